"""What a study says when its overlap is short."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.distributions.egp import convexity_threshold
from analysis.errors import SurgeError
from surge import load_study, prepare
from surge.records import TideTable
from surge.teaching import collected_warnings


@pytest.mark.parametrize(
    "tides, advice", [(180, "The whole overlap has 180"), (300, "Choose an earlier split\\.")]
)
def test_an_earlier_split_is_advised_only_if_one_could_help(tides, advice):
    times = pd.date_range("2001-01-01", periods=tides, freq="44714s")
    surge = pd.DataFrame(np.random.default_rng(1).normal(size=(tides, 2)), times, ["Far", "Quay"])
    study = replace(load_study("brittany-port-tudy"), split=times[tides // 2])
    with pytest.raises(SurgeError, match=advice):
        prepare(study, TideTable(surge, 0 * surge))


def test_two_fits_with_no_threshold_for_one_reason_give_one_warning():
    with collected_warnings() as messages:
        convexity_threshold(0.1, -0.40, 0.94)
        convexity_threshold(0.1, -0.27, 0.98)
    assert len(set(messages)) == 1
