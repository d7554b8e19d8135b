"""The `surge` command. Each sub-command imports what it needs, so that `--help` is instant."""

import argparse
import json
import re
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from analysis.errors import SurgeError, collected_messages, warn
from surge.paths import built_in_studies
from surge.reading.options import ReadOptions

if TYPE_CHECKING:
    from surge.studies.study import Gauge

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

    def command(name: str, run: Callable, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help)
        added.set_defaults(command=run)
        return added

    add = command("fetch", _fetch, "download the real records and verify them").add_argument
    add("names", nargs="*", metavar="NAME", help="such as thames or world/Brest.nc (default: all)")

    inspect = command("inspect", _inspect, "show what is understood of a gauge's files")
    inspect.add_argument("file", type=Path, metavar="FILE", help="a file, a zip or a folder")
    inspect.add_argument("--json", action="store_true", help="print JSON")
    _add_read_options(inspect, "to settle what a file leaves open")

    levels = command("levels", _levels, "give one gauge's return and design levels")
    add = levels.add_argument
    add("file", type=Path, metavar="FILE", help="a file, a zip, a folder, or a study's TOML file")
    _add_run_options(levels)
    _add_read_options(levels, "to settle what a file leaves open")

    run = command("reconstruct", _reconstruct, "reconstruct the storms, and give the levels")
    add, built_in = run.add_argument, ", ".join(built_in_studies())
    add("study", nargs="?", metavar="STUDY", help=f"a TOML file, or {built_in}")
    add("--input", type=Path, action="append", metavar="FILE", help="a long gauge; repeat for each")
    add("--target", type=Path, dest="short", metavar="FILE", help="the short gauge")
    add("--split", metavar="DATE", help="score before this date (default: mid-overlap)")
    add("--variable", choices=["surge", "level"], help="what to model (default: surge)")
    add("--methods", type=_names, metavar="A,B", help=f"of {_METHODS} (default: all)")
    add("--origin", choices=["robust", "minimum"], help="the margins' lower end")
    add("--threshold-quantile", type=float, metavar="P", help="instead of the automatic threshold")
    add(
        "--as-published",
        action="store_true",
        default=None,
        help="run the paper's pipeline, unamended, and count the tides it cannot answer",
    )
    _add_run_options(run)
    _add_read_options(run, "these apply to every gauge; a study file can set them for each")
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


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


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


def _given(arguments: argparse.Namespace, kind: type) -> dict[str, Any]:
    """Return those fields of a dataclass that the user gave as flags."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}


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

    record = read_gauge(arguments.file, **_given(arguments, ReadOptions))
    return json.dumps(describe(record), indent=2) if arguments.json else describe_as_text(record)


def _levels(arguments: argparse.Namespace) -> str:
    from surge.reading.read import name_from
    from surge.report.run import run_gauge
    from surge.studies.level_options import LevelOptions
    from surge.studies.study import Gauge, Study
    from surge.studies.study_file import load_target

    path = arguments.file
    alone = Gauge(name=name_from(path), path=path)
    gauge, settings = load_target(path) if _is_toml(arguments) else (alone, {})
    settings |= _given(arguments, Study)
    seed = settings.pop("seed", 0)
    run = partial(run_gauge, options=LevelOptions(**settings), seed=seed)
    return _report(run, _with_flags(gauge, arguments), path, arguments)


def _reconstruct(arguments: argparse.Namespace) -> str:
    from surge.report.run import run_study
    from surge.studies.study_file import load_study, study_of_files

    files = [arguments.input, arguments.short]
    if arguments.study is not None and not any(files):
        study = load_study(arguments.study)
    elif arguments.study is None and all(files):
        study = study_of_files(*files)
    else:
        raise SurgeError("Give either a STUDY, or one or more --input and a --target.")
    *inputs, target = (_with_flags(gauge, arguments) for gauge in study.gauges)
    study = replace(study, inputs=tuple(inputs), target=target, **_given(arguments, type(study)))
    return _report(run_study, study, Path(arguments.study or ""), arguments)


def _with_flags(gauge: "Gauge", arguments: argparse.Namespace) -> "Gauge":
    return replace(gauge, options=replace(gauge.options, **_given(arguments, ReadOptions)))


def _report(run: Callable, subject: Any, source: Path, arguments: argparse.Namespace) -> str:
    """Run a study or a gauge, write the results, and return their summary."""
    from surge.report.folder import refuse_clash, staged
    from surge.report.outputs import write_results
    from surge.report.tables import summary

    refuse_clash(subject, arguments.out)
    is_alone = arguments.command is _levels
    unused = ["scores.csv", "reconstruction.csv"] if is_alone else ["skew_surges.csv"]
    with staged(arguments.out, source=source, unused=unused) as folder:
        results = run(subject, progress=not arguments.quiet)
        warn(*results.messages)
        write_results(results, folder)
    closing = _printable(f"The results are in {arguments.out}: open report.html.")
    return f"{summary(results, _printable(results.levels.table.target))}\n{closing}"
