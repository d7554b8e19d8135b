"""Study files: the built-in studies, and reading and writing TOML."""

import tomllib
from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from analysis.errors import SurgeError, about
from surge.paths import built_in_studies
from surge.quality.decisions import Decisions, read_toml
from surge.reading.options import ReadOptions
from surge.reading.read import name_from
from surge.studies.study import Gauge, Study

FORMAT = 1
#: The keys that `surge levels` uses, beside the [target].
LEVEL_KEYS = ("base_year", "rise", "shape_prior", "storms_per_year", "seed")


def load_study(source: str | Path) -> Study:
    """Load a built-in study by name, or a study file. Its paths are relative to the file.

    Examples
    --------
    >>> study = load_study("thames-walton")
    >>> [gauge.name for gauge in study.gauges], study.split.year
    (['Southend', 'London Bridge', 'Walton'], 1982)
    """
    path = built_in_studies().get(str(source), Path(source))
    if not path.is_file():
        raise SurgeError(
            f"There is no study {str(source)!r}. Give a TOML file, or one of "
            f"{', '.join(built_in_studies())}."
        )
    with about(path.name):
        settings: dict[str, Any] = {"name": path.stem} | _read_settings(path)
        if not {"input", "target"} <= settings.keys():
            raise SurgeError("Gauges are missing. Give an [[input]] table or more, and a [target].")
        inputs = tuple(_gauge(table, path.parent) for table in settings.pop("input"))
        target = _gauge(settings.pop("target"), path.parent)
        if "refmar" in settings:
            settings["refmar"] = path.parent / Path(settings["refmar"]).expanduser()
        return Study(inputs=inputs, target=target, **settings)


def load_target(path: Path) -> tuple[Gauge, dict[str, Any]]:
    """Return a study file's target and whichever of `LEVEL_KEYS` it sets. It needs no inputs."""
    with about(path.name):
        settings = _read_settings(path)
        target = _gauge(settings.get("target", {}), path.parent)
        if (target.path is None) == (target.real is None):
            raise SurgeError("The gauge needs one source. Give a [target] table and its `path`.")
        return target, {key: settings[key] for key in LEVEL_KEYS if key in settings}


def study_of_files(inputs: Sequence[Path], target: Path) -> Study:
    """Describe a study of these files or folders, with each gauge named after its own."""
    paths = [*inputs, target]
    for path in paths:
        if [other.resolve() for other in paths].count(path.resolve()) > 1:
            raise SurgeError(f"{path} is given twice. Give each gauge its own file or folder.")
    names = [name_from(path) for path in paths]
    *gauges, short = (
        Gauge(name=name if names.count(name) == 1 else str(path), path=path)
        for name, path in zip(names, paths, strict=True)
    )
    return Study(name=short.name, inputs=tuple(gauges), target=short)


def study_toml(study: Study, versions: dict[str, str]) -> str:
    """Return the text of a study file that repeats this study from any folder."""
    settings = dict(vars(study))
    if study.split is not None:
        settings["split"] = study.split.to_pydatetime(warn=False)
    if study.refmar is not None:
        settings["refmar"] = str(study.refmar.resolve())
    return target_toml(settings.pop("target"), settings, versions)


def target_toml(target: Gauge, settings: dict[str, Any], versions: dict[str, str]) -> str:
    """Return the text of a study file. With no `inputs` among the settings, it is one gauge's."""
    top = _present({"format": FORMAT, **settings})
    inputs = top.pop("inputs", ())
    # Each input gets a heading, under which a decision can be pasted. A list would go on one line.
    tables = [tomli_w.dumps({"input": _gauge_settings(gauge)}) for gauge in inputs]
    headed = [table.replace("[input]", "[[input]]", 1) for table in tables]
    last = {"target": _gauge_settings(target), "versions": versions}
    return "\n".join([tomli_w.dumps(top), *headed, tomli_w.dumps(last)])


# A key takes values of the kind of its default, unless it is listed.
_STUDY_KEYS: dict[str, Any] = {
    **{item.name: type(item.default) for item in fields(Study) if item.name != "inputs"},
    "format": int,
    "name": str,
    "input": list,
    "target": dict,
    "refmar": str,
    "split": (date, str),
    "methods": list,
    "threshold_quantile": float,
    "base_year": int,
    "rise": (int, float),
    "shape_prior": (str, list),
    "storms_per_year": (int, float),
    "versions": dict,
}
_GAUGE_KEYS: dict[str, Any] = {
    **dict.fromkeys(["name", "path", "real", *(item.name for item in fields(ReadOptions))], str),
    **{item.name: (int, float) for item in fields(ReadOptions) if item.metadata["type"] is float},
    **dict.fromkeys(Decisions.KEYS, (list, dict, date, str)),
    "automatic_rules": bool,
    **dict.fromkeys(["column", "time_column", "sheet", "good_flags", "station"], (str, int)),
}


def _read_settings(path: Path) -> dict[str, Any]:
    try:
        settings = read_toml(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise SurgeError(f"This is not TOML in UTF-8: {error}. Correct the file.") from None
    if settings.get("format", FORMAT) != FORMAT:
        raise SurgeError(f"The format is {settings['format']!r}, not {FORMAT}. Upgrade `surge`.")
    _check_keys(settings, _STUDY_KEYS)
    # A line pasted at the end of a run's study.toml lands in this table, which nothing reads.
    if stray := settings.pop("versions", {}).keys() & (_STUDY_KEYS | _GAUGE_KEYS):
        _, place = _home(key := min(stray))
        raise SurgeError(f"The key {key!r} has no effect under [versions]. Move it {place}.")
    settings.pop("format", None)
    return settings


def _home(key: str) -> tuple[str, str]:
    if key in _GAUGE_KEYS:
        return "one gauge", "under its gauge's [[input]] or [target]"
    return "the whole study", "to the top"


def _gauge(table: Any, folder: Path) -> Gauge:
    if not isinstance(table, dict):
        raise SurgeError(f"The input {table!r} is not a table. Write [[input]] and its `path`.")
    _check_keys(table, _GAUGE_KEYS)
    path = folder / Path(table.pop("path")).expanduser() if "path" in table else None
    real = table.pop("real", None)
    name = table.pop("name", None) or name_from(path or Path(real or "unnamed"))
    with about(name):
        decided = {key: table.pop(key) for key in Decisions.KEYS if key in table}
        decisions = Decisions.from_settings(decided)
    return Gauge(name=name, path=path, real=real, options=ReadOptions(**table), decisions=decisions)


def _gauge_settings(gauge: Gauge) -> dict[str, Any]:
    path = None if gauge.path is None else str(gauge.path.resolve())
    source = {"name": gauge.name, "path": path, "real": gauge.real}
    return _present(source | asdict(gauge.options) | gauge.decisions.to_settings())


def _present(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def _check_keys(table: dict[str, Any], kinds: dict[str, Any]) -> None:
    for key, value in table.items():
        if key not in kinds and key in _STUDY_KEYS | _GAUGE_KEYS:
            raise SurgeError("The key {!r} belongs to {}. Move it {}.".format(key, *_home(key)))
        if key not in kinds:
            close = get_close_matches(key, kinds, n=1)
            advice = f"Did you mean {close[0]!r}?" if close else f"Use {', '.join(kinds)}."
            raise SurgeError(f"The key {key!r} is unknown. {advice}")
        if not isinstance(value, kinds[key]) or (type(value) is bool) != (kinds[key] is bool):
            raise SurgeError(
                f"{key} = {value!r} is the wrong kind of value. See the study file in the "
                "chapter 'The command and its files'."
            )
