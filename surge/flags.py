"""Why a value is repaired, doubted or set aside: a code for programs, and its words for people."""

import pandas as pd

FLAG_COLUMNS = ["gauge", "time", "value", "action", "reason", "code"]
#: The code of every flag that records a decision. Its reason says which.
ANALYST = "analyst"
#: The codes of values that the water reached, and may have passed unseen: first, in a gap.
CUT_SHORT = ["gap_at_peak", "gap_in_storm", "stopped"]
LOWER_BOUNDS = [*CUT_SHORT, "flat_top", "ceiling"]

REASONS = {
    # On reading
    "missing": "missing value",
    "missing_code": "missing-value code",
    "unreadable": "not a number",
    "rejected": "bad quality flag",
    "inferred": "inferred by the agency, not measured",
    "out_of_range": "outside the file's valid range",
    "impossible": "impossible value",
    "local_time": "local time in doubt at a change of the clocks",
    "worse_source": "a better source is used",
    "repeated": "repeated row",
    "conflicting": "different values at the same time",
    # On finding each value's tide
    "gap": "gap in the samples near high water",
    "gap_at_peak": "gap in the samples near high water: the true peak may be higher",
    "gap_in_storm": "gap in the samples near high water, in a storm",
    "averaged": "the year's highest sample: its tide has the mean of a quarter of an hour",
    "adrift": "tides hours away from their predicted times",
    "late": "time 12 hours late: moved to the empty tide before",
    "early": "time 12 hours early: moved to the empty tide after",
    "crowded": "two high waters on one tide: the other is nearer the predicted time",
    "outranked": "two high waters on one tide: the other is kept",
    "stray_time": "time far from any predicted high water",
    # From the curve of regular samples
    "damped": "tide at less than half its range for days",
    "stranded": "far from mean level for all of a stretch between gaps",
    "jump": "sudden step in the level",
    "sharp": "sharp peak or dip: a small spike, or a squall",
    "stopped": "the gauge stopped as a storm rose: the true peak may be higher",
    "flat_top": "flat top in a storm: the true peak may be higher",
    "ceiling": "at the gauge's ceiling: the true peak may be higher",
    "magnified": "tide at over twice its range for days, as in another unit",
    "offset": "step: the level jumps, and later jumps back",
    "spike": "spike: one sample, or a few, far from those on either side",
    "no_tide": "vanishing tide: the level hardly moves",
    "stuck": "flat run: the gauge is stuck at one level",
    "absurd": "beyond any sea level",
    # From the other gauges, and the tides before and after
    "too_low": "far too low, and not so at the neighbouring gauges",
    "too_high": "far too high, and normal at the neighbouring gauges",
    "higher": "perhaps too high: no other gauge comes near it",
    "later": "perhaps too high: the neighbouring gauges had their storm a tide apart",
    "lower": "perhaps too low: the neighbouring gauges had a storm",
    "lone_spike": "far from the tides before and after, with no other gauge to confirm it",
    "beyond": "beyond any sea level, with no other gauge to confirm it",
    "shared": "the same far-fetched reading as at another gauge",
    "copied": "flat run: one height repeated for days",
    "held_down": "held down on a very high tide, as by a flood barrier",
}


def with_reasons(flags: pd.DataFrame) -> pd.DataFrame:
    """Add the words of each flag's ``code``."""
    return flags.assign(reason=flags["code"].map(REASONS))


def with_codes(flags: pd.DataFrame) -> pd.DataFrame:
    """Give flags that were made by hand, with no code, the code ``"other"``."""
    return flags if "code" in flags else flags.assign(code="other")


def stacked(*parts: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
    """Put tables one under another. An empty one has no say in the types of the columns."""
    return pd.concat([part for part in parts if len(part)] or parts[:1])
