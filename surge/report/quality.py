"""The report's account of quality control: what is large, what was decided, and the counts."""

from contextlib import suppress
from typing import Any

from analysis.errors import SurgeError, collected_messages
from surge.flags import ANALYST, with_codes
from surge.levels.pipeline import Levels, hundred_year
from surge.quality.notices import find_notices, grouped, overruling_line

#: A record full of faults must not take minutes to report.
MOST_SHOWN = 6


def quality_section(levels: Levels) -> dict[str, Any]:
    """Return what the templates ``cautions.html`` and ``record.html`` show."""
    table, flags = levels.table, with_codes(levels.table.flags)
    notices = sorted(find_notices(table), key=lambda notice: notice.peak["gauge"] != table.target)
    own = (levels.surges if levels.design.empty else levels.design).loc[("observed", 100)]
    own = own.filter(["level", "surge", "lower", "upper"]).dropna().tolist()  # [] if withheld
    large, effects = [], []
    for notice in notices[:MOST_SHOWN]:
        peak, ours, other = notice.peak, None, None
        if peak["gauge"] == table.target:
            ours, tides = own, table.overruled(notice.values)
            # The warnings of the real fit are given elsewhere.
            with collected_messages(), suppress(SurgeError):
                other = hundred_year(tides, table.target, options=levels.options, seed=levels.seed)
        effects += [abs(ours[0] - other[0])] if ours and other else []
        with_it, without = (ours, other) if peak["action"] == "doubted" else (other, ours)
        facts = {"rank": notice.rank, "tides": notice.values["time"].nunique()}
        large.append({**peak, **facts, "with_it": with_it, "without": without})
    decided = flags["code"] == ANALYST
    return {
        "notices": notices,
        "large": large,
        "effect": max(effects, default=None),
        "lines": [(gauge, overruling_line(some)) for (gauge, _), some in grouped(notices).items()],
        "decisions": flags[decided].to_dict("records"),
        "counts": flags[~decided].groupby(["gauge", "action", "reason"]).size(),
    }
