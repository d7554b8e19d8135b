"""The manual's page on file layouts says what the readers do."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from surge.reading import files
from surge.reading.formats import File
from surge.reading.layouts import LAYOUTS, read_layout
from surge.reading.options import ReadOptions

PAGE = re.sub(
    r"(?m)^# ?", "", (Path(__file__).parents[3] / "book/reference/command.py").read_text("utf-8")
)


def table_under(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [row.split(" | ") for row in re.findall(r"^\| (.*) \|$", section, re.MULTILINE)][2:]


def test_every_layout_is_listed():
    listed = [row[0] for row in table_under("Layouts")]
    assert sorted(listed) == sorted(LAYOUTS)


@pytest.mark.filterwarnings("ignore:.*levels are raw")
def test_the_layouts_said_to_have_met_a_real_file_have(real_data):
    met = set()
    for folder in ("formats", "north_sea", "refmar", "thames/Coryton.txt"):
        loader = files.Loader(real_data / folder)
        found = [File(label, ReadOptions(), content, loader) for label, content in loader.load()]
        met |= {read_layout(file)[0] for file in found}
    assert met == {row[0] for row in table_under("Layouts") if row[-1].startswith("tests")}


def test_every_option_is_listed():
    listed = [row[0].strip("`") for row in table_under("Reading options")]
    assert listed == [option.name for option in fields(ReadOptions)]
