"""What a gauge, a file and its rows share: a name for messages, the user's options, and notes."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from analysis.errors import Message, SurgeError, warn
from surge.reading.options import ReadOptions
from surge.reading.spelling import words


class NoTableError(SurgeError):
    """A file with no dated rows. A folder may hold such files, if they are unlike its records."""


class NoRowsError(NoTableError):
    """A file that is in order but empty, as REFMAR gives for a year without levels."""


@dataclass
class Origin:
    """Whatever is being read. Its refusals and warnings begin with its `label`.

    Their `advice` may name options, as in ``Set {--unit}.`` The `notes` say what was understood,
    such as the station, the datum and the latitude.
    """

    label: str
    options: ReadOptions
    notes: dict[str, str] = field(default_factory=dict, kw_only=True)

    def at(self, line: int) -> "Origin":
        """Return the same, with a row's place in its label, as nearly as that is known."""
        return Origin(f"{self.label}, line {line}", self.options)

    def _message(self, code: str, text: str, advice: str) -> Message:
        return Message(code, f"{{text}} {advice}".strip(), {"text": f"{self.label}: {text}"})

    def warn(self, code: str, text: str, advice: str = "") -> None:
        """Warn of something that does not stop the reading."""
        warn(self._message(code, text, advice))

    def error(self, cause: str, advice: str = "", kind: type = SurgeError) -> SurgeError:
        """Return a refusal. Its code tells whether a reading option would settle it."""
        return kind(self._message("reading_option" if "{--" in advice else "other", cause, advice))

    def predictions_error(self, advice: str = "") -> SurgeError:
        """Return the refusal of predicted tides."""
        cause = "these are tide predictions, not observations, so they hold no surge."
        advice = f"Download the observed levels. {advice}"
        return SurgeError(self._message("predictions", cause, advice))

    def means_error(self, period: str) -> SurgeError:
        """Return the refusal of daily, monthly or yearly values."""
        return self.error(
            f"these are {period} values. Every tide is needed: {period} means hold no high waters, "
            "and extremes too few. Download the hourly levels, or every high water."
        )

    def only_one(self, what: str, texts: Iterable[str]) -> str:
        """Return what all parts of a record say of its station or its datum, if they agree."""
        texts = list(dict.fromkeys(texts))
        if len(set(map(words, texts))) > 1:
            raise self.error(
                f"there is more than one {what} ({', '.join(texts[:5])}). A file, folder or "
                "archive is read as one gauge on one datum: keep the others apart."
            )
        return texts[0] if texts else ""

    def choose_station(self, stations: list[str]) -> str:
        """Return the one station of a file, or the one of several that the user asks for."""
        wanted = self.options.station
        stations = sorted({words(name): name for name in reversed(stations)}.values())
        asked = [name for name in stations if words(name) == words(wanted or name)]
        if len(asked) != 1:
            cause = "more than one station or sensor" if asked else f"no station {wanted!r}"
            cause = f"the file holds {cause}, among {', '.join(stations[:10])}."
            raise self.error(cause, "Set {--station} to one of them.")
        return asked[0]


def quoted(cell: str) -> str:
    """Quote a cell in a message, shortened if need be."""
    cell = cell.strip()
    return repr(cell if len(cell) <= 50 else cell[:47] + "...")
