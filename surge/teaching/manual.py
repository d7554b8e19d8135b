"""What the manual's chapters show of the tool: its command, its messages and its limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace

from analysis.errors import collected_messages
from surge.cli import main
from surge.levels import withholding
from surge.paths import DATA
from surge.reading import files
from surge.report import cautions, choice
from surge.studies import evaluation, preparation

__all__ = ["DATA", "LIMITS", "collected_warnings", "main"]

LIMITS = SimpleNamespace(
    bytes=files.MAX_BYTES,
    rows=files.MAX_ROWS,
    training_tides=preparation.MIN_TRAINING_TIDES,
    test_tides=evaluation.MIN_TEST_TIDES,
    few_test_tides=choice.FEW_TEST_TIDES,
    coverage=choice.MIN_COVERAGE,
    top_coverage=cautions.MIN_TOP_COVERAGE,
    correlation=cautions.WEAK_CORRELATION,
    overlap_years=cautions.SHORT_OVERLAP_YEARS,
    reach=withholding.REACH,
    short_years=withholding.SHORT_YEARS,
    ratio=withholding.MAX_RATIO,
)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the words of each distinct message. The list is filled when the block ends."""
    texts: list[str] = []
    with collected_messages() as messages:
        try:
            yield texts
        finally:
            texts += dict.fromkeys(map(str, messages))
