"""Programs written against a release's modules run, and get today's objects."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import analysis
import surge
from analysis.moved import MOVED


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


@pytest.mark.parametrize(("old", "homes"), MOVED.items())
def test_every_entry_forwards_what_its_homes_define(old, homes):
    if ":" in old:
        (module, name), (home, new) = old.split(":"), homes.split(":")
        found = getattr(import_module(f"analysis.{module}"), name)
        assert found is getattr(import_module(home), new)
        return
    module = import_module(f"analysis.{old}")
    for home in map(import_module, homes.split()):
        for name, value in vars(home).items():
            own = getattr(value, "__module__", None) == home.__name__ and not name.startswith("_")
            if own and f"{old}:{name}" not in MOVED:
                assert getattr(module, name) is value


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("analysis", "read_gauge"),
        ("analysis.records", "Record"),
        ("analysis.records.reading.read", "read_gauge"),
        ("analysis.records.quality.decisions", "Decisions"),
        ("analysis.records.pairing", "skew_surges"),
        ("analysis.predictors.conditional.context", "with_context"),
        ("analysis.predictors.context", "with_context"),
        ("analysis.predictors.linear", "LinearContext"),
        ("analysis.studies.water_levels", "design_levels"),
    ],
)
def test_a_star_import_and_a_pickle_give_the_new_object(old, name):
    names = {}
    exec(f"from {old} import *", names)
    assert names[name] is getattr(surge, name)
    assert pickle.loads(f"c{old}\n{name}\n.".encode()) is getattr(surge, name)


def test_a_file_taken_from_its_folder_has_its_old_names_whatever_was_imported_before():
    script = "import surge.report.tables; from analysis.report import tables; print(tables.REACH)"
    assert python("-c", script).stdout == "4\n"


def test_an_unknown_name_is_refused():
    with pytest.raises(ImportError):
        from analysis.records.pairing import nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("analysis.records.nothing")
    assert not hasattr(analysis, "nothing")


def test_the_command_runs_under_both_packages():
    assert python("-m", "analysis", "--help").stdout == python("-m", "surge", "--help").stdout


def test_the_methods_load_nothing_of_the_tool():
    script = """
import pkgutil, sys, analysis
for module in pkgutil.walk_packages(analysis.__path__, "analysis."):
    if module.name != "analysis.__main__":
        __import__(module.name)
print([name for name in sys.modules if name.split(".")[0] == "surge"])
"""
    assert python("-c", script).stdout == "[]\n"
