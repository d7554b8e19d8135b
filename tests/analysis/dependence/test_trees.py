import warnings

import numpy as np
import pandas as pd
import pytest

import analysis as an

EDGES = {(0, 1): 0.3, (1, 2): 0.2, (1, 3): 0.5, (3, 4): 0.25}


@pytest.fixture(scope="module")
def truth():
    known = np.full((5, 5), np.nan)
    for (i, j), length in EDGES.items():
        known[i, j] = known[j, i] = length
    return an.HuslerReiss(an.tree_variogram(known))


@pytest.fixture(scope="module")
def danube(real_data):
    rdata = pytest.importorskip("rdata")
    with warnings.catch_warnings(action="ignore"):  # of R classes that we do not read
        floods = rdata.read_rda(real_data / "danube/danube.rda")["danube"]["data_clustered"]
    return pd.DataFrame(floods.to_numpy(), columns=range(1, 32))


def test_agrees_with_graphical_extremes(danube, reference):
    pairs = reference("danube_pairs")
    at = pairs.i - 1, pairs.j - 1
    for statistic in (an.variogram, an.chi):
        expected = pairs[statistic.__name__]
        np.testing.assert_allclose(statistic(danube, 0.8, ties="first").to_numpy()[at], expected)
        np.testing.assert_allclose(
            statistic(danube, 0.8, ties="average").to_numpy()[at], expected, atol=0.03
        )
    river = set(pairs.query("river == 1")[["i", "j"]].itertuples(index=False, name=None))
    assert len(river & set(an.extremal_tree(an.variogram(danube, 0.8)))) == 24


@pytest.mark.parametrize("tree", [True, "complete"])
def test_all_of_the_danube_is_fitted_and_predicted(danube, tree):
    model = an.HuslerReissPred(tree=tree).fit(danube.drop(columns=4)[::2], danube[4][::2])
    X, y = danube.drop(columns=4)[1::2], danube[4][1::2]
    assert y.between(*model.predict_quantiles(X, [0.025, 0.975]).T).mean() > (
        0.85 if tree is True else 0.8
    )
    assert model.score(X, y) > 0.9


def test_the_tree_and_its_variogram_are_recovered_through_gaps(truth):
    assert truth.variogram[0, 4] == pytest.approx(0.3 + 0.5 + 0.25)
    data = truth.rvs(30_000, random_state=0)
    data[np.random.default_rng(0).random(data.shape) < 0.2] = np.nan
    assert an.extremal_tree(an.variogram(data, 0.95)) == list(EDGES)
    gamma = an.variogram(data, 0.95)
    for fitted in map(an.HuslerReiss, [gamma, an.tree_variogram(gamma)]):
        np.testing.assert_allclose(fitted.variogram, truth.variogram, rtol=0.12)


def test_a_copy_of_a_variable_is_its_neighbour_and_a_stranger_is_refused(truth):
    data = pd.DataFrame(truth.rvs(2000, random_state=0), columns=list("abcde"))
    assert ("c", "f") in an.extremal_tree(an.variogram(data.assign(f=data.c), 0.9))
    data.iloc[:1000, 0], data.iloc[1000:, 1:] = np.nan, np.nan
    with pytest.raises(an.SurgeError, match="too few extreme rows"):
        an.extremal_tree(an.variogram(data, 0.9))


def test_a_site_is_predicted_from_whichever_others_have_a_value(truth):
    rng = np.random.default_rng(0)
    training, test = truth.rvs(8000, rng), truth.rvs(40_000, rng)
    training[np.arange(8000), np.arange(8000) % 5] = np.nan  # no row is complete
    model = an.HuslerReissPred(tree=True, body="empirical", threshold_quantile=0.95).fit(
        training[:, :4], training[:, 4]
    )
    widths = []
    for absent, present in [([], 3), ([0, 1, 2], 3), ([3], 1), ([1, 2, 3], 0)]:
        rows = test[test[:, present] > 3]
        rows[:, absent] = np.nan
        lower, upper = model.predict_quantiles(rows[:, :4], [0.05, 0.95]).T
        assert np.mean((lower < rows[:, 4]) & (rows[:, 4] < upper)) == pytest.approx(0.9, abs=0.05)
        widths.append(np.mean(upper - lower))
    assert widths[0] == pytest.approx(widths[1])  # the neighbour screens off the rest
    assert widths[1] < widths[2] < widths[3]
    rows = [[np.nan] * 4, [2, np.nan, 2, 2]]
    assert np.isnan(model.predict(rows)).tolist() == [True, False]
    assert model.predict_flags(rows).tolist() == ["no answer", "ok"]
