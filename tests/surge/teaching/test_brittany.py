"""The main chapters' coast, from the simulation and from REFMAR files written out of it."""

import shutil

import numpy as np
import pandas as pd
import pytest

from analysis.errors import SurgeError, SurgeWarning
from book._tools import chapters
from surge import evaluate
from surge.simulated.coast import simulate_coast
from surge.simulated.hourly_files import write_refmar
from surge.studies.loading import StudyTides
from surge.studies.refmar import STATIONS, find_gauge
from surge.teaching import begin, open_study, simulated
from surge.teaching.notebook import _label
from surge.teaching.studies import coast_study, coast_table

pytestmark = pytest.mark.xdist_group("refmar")

SPLIT = "2022-10-01"
QUICK = {"split": SPLIT, "methods": ["linear"]}


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    """Two years of the coast: Brest in a sub-folder, the others flat under SHOM's file names."""
    root = tmp_path_factory.mktemp("refmar")
    for name, folder in write_refmar(simulate_coast(), root / "files", start="2022-01-01").items():
        if name != "Brest":
            for file in list(folder.iterdir()):
                file.rename(root / "files" / f"{STATIONS[name]}_{file.stem[-4:]}.txt")
            folder.rmdir()
    return root / "files"


@pytest.fixture
def refmar(downloads, monkeypatch):
    monkeypatch.setenv("SURGE_REFMAR", str(downloads))
    monkeypatch.setenv("SURGE_CACHE", str(downloads.parent / "cache"))
    return downloads


def test_the_coast_is_simulated_unless_a_folder_is_named(monkeypatch):
    monkeypatch.delenv("SURGE_REFMAR", raising=False)
    assert coast_study("Le Crouesty", variable="level").simulated
    pd.testing.assert_frame_equal(coast_table().surge, simulate_coast().observed.surge)


def test_the_files_give_back_the_high_waters_of_all_five_gauges(refmar):
    written, read = simulate_coast().observed.level["2022":], coast_table().level
    assert list(read) == list(written)
    read = read.reindex(written.index, method="nearest", tolerance=pd.Timedelta("2h"))
    assert (read.count() / written.count()).between(0.99, 1).all()
    assert (read - written).abs().quantile(0.99).max() < 0.02


def test_later_studies_read_nothing_again(refmar, monkeypatch):
    study = coast_study("Port Tudy", **QUICK)
    assert not study.simulated
    first = evaluate(study).scores
    for step in ["read_gauge", "prepare_inputs", "add_target"]:
        monkeypatch.setattr(f"surge.studies.refmar.{step}", None)
    pd.testing.assert_frame_equal(evaluate(study).scores, first)


def test_a_changed_test_period_is_read_afresh_and_changes_no_prediction(refmar, tmp_path):
    study = coast_study("Port Tudy", **QUICK)
    before = evaluate(study).tides["linear"]
    file = refmar / "71_2022.txt"
    kept = shutil.copy2(file, tmp_path)
    lines = file.read_text("utf-8").splitlines()
    for i, line in enumerate(lines):
        if line[2:10] in ("/02/2022", "/03/2022"):
            time, level, _ = line.split(";")
            lines[i] = f"{time};{float(level) + 0.05:.3f};5"
    try:
        file.write_text("\n".join(lines), "utf-8")
        with pytest.warns(SurgeWarning, match="levels are raw"):
            after = evaluate(study).tides["linear"]
        with pytest.warns(SurgeWarning, match="levels are raw"):  # from the cache too
            StudyTides(study)
    finally:
        shutil.copy2(kept, file)
    assert (after["observed"] - before["observed"]).max() == pytest.approx(0.05, abs=0.005)
    np.testing.assert_array_equal(after["predicted"], before["predicted"])


def test_a_missing_gauge_is_named_with_its_station(tmp_path, monkeypatch):
    for station in [3, 37, 71, 160]:
        (tmp_path / f"{station}_2015.txt").touch()
    monkeypatch.setenv("SURGE_REFMAR", str(tmp_path))
    with pytest.raises(SurgeError, match=r"no files of Le Crouesty.*185_2015\.txt"):
        coast_table()


@pytest.mark.parametrize("name", ["St-Nazaire", "SAINT_NAZAIRE", "37"])
def test_a_sub_folder_is_found_by_name_or_number(tmp_path, name):
    (tmp_path / name).mkdir()
    assert find_gauge(tmp_path, "Saint-Nazaire") == (tmp_path / name, "*")
    (tmp_path / "saint nazaire, old").mkdir()
    with pytest.raises(SurgeError, match="could both be"):
        find_gauge(tmp_path, "Saint-Nazaire")


def test_on_downloads_a_warning_goes_to_the_terminal_and_not_the_page(refmar, tmp_path, capsys):
    (tmp_path / "sample.py").write_text(
        "# %%\nimport warnings\nfrom analysis import SurgeWarning\n"
        "warnings.warn('The datum jumps.', SurgeWarning)\n"
    )
    assert chapters.run(tmp_path / "sample.py", refmar=refmar).cells[0].outputs == []
    assert "The datum jumps." in capsys.readouterr().out


def test_a_chapter_that_opens_the_papers_study_on_downloads_says_so(refmar):
    begin("coast")
    assert open_study("brittany-port-tudy", split=SPLIT).refmar == refmar
    assert not simulated()
    assert _label(None) == "REFMAR records"
