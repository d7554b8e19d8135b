import re
import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from analysis.errors import SurgeError
from surge.reading.options import ReadOptions
from surge.report.folder import staged
from surge.report.outputs import _write_csv, write_results
from surge.studies.study import Gauge, Study


@pytest.fixture(scope="module")
def written(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    write_results(results, folder)
    return folder


def contents(folder):
    return {path.name: path.is_file() and path.read_text("utf-8") for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "columns"),
    {
        "scores": "method n rmse mae rmse_ext mae_ext crps coverage rmse_top coverage_top",
        "reconstruction": "time method surge surge_lower surge_upper level level_lower level_upper",
        "return_levels": "record period_years surge lower upper",
        "design_levels": "record period_years base_year level lower upper",
        "flags": "gauge time value action reason",
    }.items(),
)
def test_each_table_has_its_columns_and_no_hole(written, name, columns):
    table = pd.read_csv(written / f"{name}.csv")
    assert set(columns.split()) <= set(table)
    assert len(table)
    assert table.notna().all(axis=None)
    assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    for time in table.get("time", []):
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", time)


def test_the_level_is_tide_trend_and_surge(written):
    tides = pd.read_csv(written / "reconstruction.csv")
    for end in ["", "_lower", "_upper"]:
        total = tides["tide"] + tides["trend"] + tides[f"surge{end}"]
        np.testing.assert_allclose(tides[f"level{end}"], total, atol=2e-5)


def test_a_spreadsheet_would_not_run_a_name(written):
    assert set(pd.read_csv(written / "flags.csv")["gauge"]) == {
        "'=1+1 $x^{$",
        "<script>alert(1)</script> 東京",
        '\'@"Quay" & <b>pier</b>',
    }


def test_a_table_is_spelt_as_pandas_spells_it(tmp_path):
    words = ["a, b", 'the "Quay"', "two\nlines", None, "nan"]
    numbers = [-0.0, 1 / 3, np.nan, np.inf, -1e-9]
    table = pd.DataFrame({"status": words, "surge": numbers, "n": range(5), "top": True})
    for rows in (table, table[:0]):
        _write_csv(rows, tmp_path / "table.csv")
        expected = rows.to_csv(index=False, float_format="%.5f", lineterminator="\n")
        assert (tmp_path / "table.csv").read_bytes() == expected.encode()


def test_a_new_folder_appears_only_when_it_is_whole(tmp_path):
    out = tmp_path / "deep" / "out"
    with staged(out) as folder:
        (folder / "a").write_text("new")
        assert not out.parent.exists()
    assert contents(out) == {"a": "new"}
    assert list(contents(tmp_path)) == ["deep"]


@pytest.fixture(params=["with checksums", "as versions 0.1 and 0.2 wrote it"])
def used(written, tmp_path, request):
    shutil.copytree(written, tmp_path, dirs_exist_ok=True)
    if request.param != "with checksums":
        study = tmp_path / "study.toml"
        study.write_bytes(re.sub(rb"(?m)^#.*\n", b"", study.read_bytes()))
    return tmp_path


def test_a_second_run_replaces_the_whole_of_the_first_and_nothing_else(used):
    for name in ["notes", "skew_surges.csv"]:
        (used / name).write_text("mine")
    with staged(used, unused=["skew_surges.csv"]) as folder:
        (folder / "flags.csv").write_text("new")
    assert contents(used) == {"flags.csv": "new", "notes": "mine", "skew_surges.csv": "mine"}


@pytest.mark.parametrize("name", ["flags.csv", "report.html", "study.toml", "skew_surges.csv"])
def test_a_file_of_the_users_is_never_overwritten(used, name):
    (used / name).write_text("mine")
    before = contents(used)
    with pytest.raises(SurgeError, match="Rename it"), staged(used):
        pass
    assert contents(used) == before


@pytest.mark.parametrize("name", ["scores.csv", "study.toml"])
def test_an_edited_result_is_the_users_unless_it_is_the_study_being_run(written, tmp_path, name):
    shutil.copytree(written, tmp_path, dirs_exist_ok=True)
    with (tmp_path / name).open("a") as file:
        file.write("# checked\n")
    with pytest.raises(SurgeError, match=name), staged(tmp_path, unused=["scores.csv"]):
        pass
    if name == "study.toml":
        with staged(tmp_path, source=tmp_path / name):
            assert "# checked" in (tmp_path / name).read_text("utf-8")


@pytest.mark.parametrize("out", [".", "new/out"])
def test_a_failure_leaves_things_as_they_were(tmp_path, out):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / out) as folder:
        (folder / "a").write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"a": "old"}


def test_a_failure_between_two_moves_is_undone(used, monkeypatch):
    before, move = contents(used), Path.replace

    def move_unless_full(source, target):
        if source.name == "z":
            raise OSError("no room")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", move_unless_full)
    with pytest.raises(OSError, match="no room"), staged(used) as folder:
        for name in ["a", "flags.csv", "z"]:
            (folder / name).write_text("new")
    assert contents(used) == before


@pytest.mark.parametrize("out", ["file", "file/out"])
def test_an_impossible_folder_is_refused_before_any_work(tmp_path, out):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(SurgeError, match="--out"):
        staged(tmp_path / out).__enter__()
    assert contents(tmp_path) == {"file": "mine"}


def test_the_manual_explains_every_file_column_and_key(written):
    manual = (Path(__file__).parents[3] / "book/reference/command.py").read_text("utf-8")
    names = [path.name for path in written.iterdir()]
    names += [column for path in written.glob("*.csv") for column in pd.read_csv(path)]
    names += [field.name for kind in (Study, Gauge, ReadOptions) for field in fields(kind)]
    missing = {name for name in names if not re.search(rf"`\[?{name}\]?`", manual)}
    assert missing == {"inputs", "options", "decisions"}  # written as [[input]], and key by key
