"""The `surge` command. Each sub-command imports what it needs, so that `--help` is instant."""

import argparse
import json
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from analysis.errors import SurgeError, collected_messages, warn
from surge.paths import built_in_studies
from surge.reading.options import ReadOptions

if TYPE_CHECKING:
    from surge.studies.study import Study

_LEVEL_OPTIONS = ("base_year", "rise", "shape_prior", "storms_per_year", "seed")
_STUDY_OPTIONS = ("split", "variable", "methods", "origin", "threshold_quantile", "as_published")
_METHODS = "roxane-ols, roxane-rf, mgpred, husler-reiss, linear, linear-context, conditional"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parser().parse_args(_joined(sys.argv[1:] if argv is None else argv))
    # A study file's keys are spelt as in Python.
    flags = getattr(arguments, "study", None) in (None, *built_in_studies())
    flags = flags and not _is_toml(arguments)
    status = 1
    with collected_messages() as messages, ExitStack() as stack:
        # A polite kill then cleans up as Ctrl-C does. Only the main thread may ask for that.
        with suppress(ValueError):
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        try:
            status, text = 0, arguments.command(arguments)
        except SurgeError as error:
            text = error.message.worded(flags=flags)
            if error.message.code == "reading_option" and getattr(arguments, "input", None):
                text += " A flag applies to every gauge: for this one alone, use a study file."
        except OSError as error:
            text = str(error)
        except KeyboardInterrupt:
            status, text = 130, "interrupted; no output is half written."
        except Exception as error:
            if sys.flags.dev_mode:
                raise
            text = (
                f"unexpected {error!r}. This is a fault in the program: please report it, with "
                "the details that PYTHONDEVMODE=1 shows."
            )
    for words in dict.fromkeys(message.worded(flags=flags) for message in messages):
        _show(f"surge: warning: {_printable(words)}", sys.stderr)
    if status:
        _show(f"surge: {_printable(text)}", sys.stderr)
    else:
        _show(text, sys.stdout)
    return status


def _joined(words: Sequence[str]) -> list[str]:
    """Join --shape-prior to a negative mean, which argparse would take for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--shape-prior"] and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="surge",
        description="Estimate a tide gauge's extreme water levels, and reconstruct its past "
        "storms from its neighbours.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    fetch = commands.add_parser("fetch", help="download the real records and verify them")
    fetch.add_argument(
        "names", nargs="*", metavar="NAME", help="such as thames or world/Brest.nc (default: all)"
    )
    fetch.set_defaults(command=_fetch)

    inspect = commands.add_parser("inspect", help="show what is understood of a gauge's files")
    inspect.add_argument("file", type=Path, metavar="FILE", help="a file, a zip or a folder")
    inspect.add_argument("--json", action="store_true", help="print JSON")
    _add_read_options(inspect, "to settle what a file leaves open")
    inspect.set_defaults(command=_inspect)

    levels = commands.add_parser("levels", help="give one gauge's return and design levels")
    levels.add_argument(
        "file", type=Path, metavar="FILE", help="a file, a zip, a folder, or a study's TOML file"
    )
    _add_run_options(levels)
    _add_read_options(levels, "to settle what a file leaves open")
    levels.set_defaults(command=_levels)

    run = commands.add_parser("reconstruct", help="reconstruct the storms, and give the levels")
    run.add_argument(
        "study", nargs="?", metavar="STUDY", help=f"a TOML file, or {', '.join(built_in_studies())}"
    )
    run.add_argument(
        "--input", type=Path, action="append", metavar="FILE", help="a long gauge; repeat for each"
    )
    run.add_argument("--target", type=Path, metavar="FILE", help="the short gauge")
    run.add_argument(
        "--split", metavar="DATE", help="score before this date (default: mid-overlap)"
    )
    run.add_argument(
        "--variable", choices=["surge", "level"], help="what to model (default: surge)"
    )
    run.add_argument(
        "--methods",
        type=lambda text: text.replace(",", " ").split(),
        metavar="A,B",
        help=f"of {_METHODS} (default: all)",
    )
    run.add_argument("--origin", choices=["robust", "minimum"], help="the margins' lower end")
    run.add_argument(
        "--threshold-quantile", type=float, metavar="P", help="instead of the automatic threshold"
    )
    run.add_argument(
        "--as-published",
        action="store_true",
        default=None,
        help="run the paper's pipeline, unamended, and count the tides it cannot answer",
    )
    _add_run_options(run)
    _add_read_options(run, "these apply to every gauge; a study file can set them for each")
    run.set_defaults(command=_reconstruct)
    return parser


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument("--seed", type=int, help="default: 0")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    add = parser.add_argument_group("design levels", "still water: waves are not included")
    add.add_argument(
        "--base-year",
        type=int,
        metavar="Y",
        help="use this year's mean sea level (default: the record's last)",
    )
    add.add_argument("--rise", type=float, metavar="M", help="metres to add to that sea level")
    add.add_argument(
        "--shape-prior",
        type=_shape_prior,
        metavar="MEAN,SD",
        help="a normal prior for the tail's shape, or flat (default: martins-stedinger)",
    )
    add.add_argument(
        "--storms-per-year",
        type=float,
        metavar="N",
        help="fit the tail above the surge that this many storms pass (default: 3)",
    )


def _shape_prior(text: str) -> str | tuple[float, ...]:
    """Read numbers as numbers. Whether they make a prior is checked with the other options."""
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        return text


def _add_read_options(parser: argparse.ArgumentParser, description: str) -> None:
    group = parser.add_argument_group("reading options", description)
    for option in fields(ReadOptions):
        group.add_argument(f"--{option.name.replace('_', '-')}", **option.metadata)


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _read_options(arguments: argparse.Namespace) -> dict:
    return _given(arguments, [option.name for option in fields(ReadOptions)])


def _is_toml(arguments: argparse.Namespace) -> bool:
    return getattr(arguments, "file", Path()).suffix.lower() == ".toml"


def _show(text: str, stream: TextIO) -> None:
    """Print to a console that may lack the letters of a gauge's name."""
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream)


def _printable(text: str) -> str:
    """Keep a name from a file from breaking the line, or from driving the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _fetch(arguments: argparse.Namespace) -> str:
    from surge.downloads import fetch

    return f"The real records are in {fetch(*arguments.names)}, and verified."


def _inspect(arguments: argparse.Namespace) -> str:
    from surge.reading.read import read_gauge
    from surge.reading.summary import describe, describe_as_text

    record = read_gauge(arguments.file, **_read_options(arguments))
    return json.dumps(describe(record), indent=2) if arguments.json else describe_as_text(record)


def _levels(arguments: argparse.Namespace) -> str:
    from surge.reading.read import name_from
    from surge.report.folder import refuse_clash, staged
    from surge.report.outputs import write_results
    from surge.report.run import run_gauge
    from surge.report.tables import levels_as_text
    from surge.studies.level_options import LevelOptions
    from surge.studies.study import Gauge
    from surge.studies.study_file import load_target

    path = arguments.file
    if re.search("[\udc80-\udcff]", str(path.resolve())):
        raise SurgeError(f"The name of {path} is not UTF-8, as study.toml must be. Rename it.")
    alone = Gauge(name=name_from(path), path=path)
    gauge, settings = load_target(path) if _is_toml(arguments) else (alone, {})
    gauge = replace(gauge, options=replace(gauge.options, **_read_options(arguments)))
    settings |= _given(arguments, _LEVEL_OPTIONS)
    seed = settings.pop("seed", 0)
    options = LevelOptions(**settings)
    refuse_clash(gauge, arguments.out)
    with staged(arguments.out, source=path, unused=["scores.csv", "reconstruction.csv"]) as folder:
        results = run_gauge(gauge, options, seed=seed, progress=not arguments.quiet)
        warn(*results.messages)
        write_results(results, folder)
    return f"{_printable(gauge.name)}: {levels_as_text(results.levels)}\n{_closing(arguments)}"


def _closing(arguments: argparse.Namespace) -> str:
    return _printable(f"The results are in {arguments.out}: open report.html.")


def _reconstruct(arguments: argparse.Namespace) -> str:
    from surge.report.folder import refuse_clash, staged
    from surge.report.outputs import write_results
    from surge.report.run import run_study
    from surge.report.tables import levels_as_text

    study = _study(arguments)
    refuse_clash(study, arguments.out)
    source = Path(arguments.study or "")
    with staged(arguments.out, source=source, unused=["skew_surges.csv"]) as folder:
        results = run_study(study, progress=not arguments.quiet)
        warn(*results.messages)
        write_results(results, folder)
    origin = "simulated coast; errors in metres" if study.simulated else "errors in metres"
    name = _printable(study.target.name)
    columns = ["n", "rmse", "crps", "coverage", "coverage_top"]
    scores = results.evaluation.scores[columns + ["n_unanswered"] * study.as_published]
    return (
        f"{name}{' (simulated)' * study.simulated}: {levels_as_text(results.levels)}\n\n"
        f"{name}, scored before {results.study.split:%Y-%m-%d} ({origin})\n"
        f"{scores.rename_axis(None).to_string(float_format='%.3f')}\n{_closing(arguments)}"
    )


def _study(arguments: argparse.Namespace) -> "Study":
    from surge.studies.study_file import load_study, study_of_files

    files = [arguments.input, arguments.target]
    if arguments.study is not None and not any(files):
        study = load_study(arguments.study)
    elif arguments.study is None and all(files):
        study = study_of_files(arguments.input, arguments.target)
    else:
        raise SurgeError("Give either a STUDY, or one or more --input and a --target.")
    *inputs, target = (
        replace(gauge, options=replace(gauge.options, **_read_options(arguments)))
        for gauge in study.gauges
    )
    given = _given(arguments, _STUDY_OPTIONS + _LEVEL_OPTIONS)
    return replace(study, inputs=tuple(inputs), target=target, **given)
