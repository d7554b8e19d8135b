"""The folder of results holds one whole run, and the user's own files are left as they are."""

import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from analysis.errors import SurgeError
from surge.studies.study import Gauge, Study

# What a run may write. The patterns tell our files in a folder that has no checksums.
_RESULTS = {
    "scores.csv": rb"\Amethod,n,",
    "reconstruction.csv": rb"\Atime,method,",
    "skew_surges.csv": rb"\Atime,(level,|tide,)*surge\b",
    "return_levels.csv": rb"\Arecord,period_years,",
    "design_levels.csv": rb"\Arecord,period_years,",
    "flags.csv": rb"\Agauge,time,value,action,reason",
    "report.html": rb"<code>surge \w+ study\.toml",
    "study.toml": rb"\[versions\]",
}
_CHECKSUM = re.compile(rb"(?m)^# sha256 (\S+) (\w+)\n")


def write_signed_study(text: str, folder: Path) -> None:
    """Write the study file, with the checksums by which a later run knows this one's files."""
    (folder / "study.toml").write_text(text, encoding="utf-8", newline="\n")
    files = [folder / name for name in _RESULTS if (folder / name).is_file()]
    text += "".join(f"# sha256 {path.name} {_checksum(path).decode()}\n" for path in files)
    (folder / "study.toml").write_text(text, encoding="utf-8", newline="\n")


def refuse_clash(study: Study | Gauge, folder: Path) -> None:
    """Refuse gauges' files that the results could not name, would overwrite, or would pass for."""
    gauges = [study] if isinstance(study, Gauge) else study.gauges
    for name, path in {gauge.name: gauge.path for gauge in gauges if gauge.path}.items():
        # Python keeps the bytes of a name in another encoding as lone surrogates.
        if re.search("[\udc80-\udcff]", str(path.resolve())):
            raise SurgeError(f"The name of {path} is not UTF-8, as study.toml must be. Rename it.")
        if folder.resolve().is_relative_to(path.resolve()):
            raise SurgeError(
                f"{folder} is among the files of {name}, so the results would be read as its "
                "levels next time. Give another --out."
            )
        if path.resolve() in [(folder / result).resolve() for result in _RESULTS]:
            raise SurgeError(f"The results would overwrite {path}. Give another --out.")


@contextmanager
def staged(folder: Path, *, source: Path = Path(), unused: Collection[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files replace an earlier run's only if the block succeeds.

    A folder that cannot be used is refused on entry, before any long work. If the `source` of
    the run is the folder's own study file, its settings live on, and so it may have been edited.
    The user may have files of the names that this run leaves `unused`.
    """
    existed = folder.is_dir()
    if folder.exists() and not existed:
        raise SurgeError(f"{folder} is a file. Give --out a folder.")
    _earlier_run(folder, source, unused)
    # Staging on the same file system makes each move a rename, which cannot be half done.
    home = folder if existed else next(path for path in folder.absolute().parents if path.exists())
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".surge-", dir=home)
    except OSError as error:
        cause = f"Cannot write to {folder}: {error.strerror}"
        raise SurgeError(f"{cause}. Give another --out.") from None
    with scratch as root:
        new = Path(root, "new")
        new.mkdir()
        yield new
        if existed:
            leaving = [
                (path, Path(root, path.name)) for path in _earlier_run(folder, source, unused)
            ]
            _move_all(leaving + [(path, folder / path.name) for path in sorted(new.iterdir())])
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)


def _earlier_run(folder: Path, source: Path, unused: Collection[str]) -> list[Path]:
    """Return an earlier run's files. Refuse a file of the user's that is in the way."""
    study = folder / "study.toml"
    text = study.read_bytes() if study.is_file() else b""
    checksums = dict(_CHECKSUM.findall(text))
    ours = []
    for path in filter(Path.exists, (folder / name for name in _RESULTS)):
        if not (path.is_file() and re.search(_RESULTS["study.toml"], text)):
            is_ours = False
        elif checksums and not (path == study and source.resolve() == study.resolve()):
            is_ours = checksums.get(path.name.encode()) == _checksum(path)
        else:
            is_ours = bool(re.search(_RESULTS[path.name], path.read_bytes()))
        if is_ours:
            ours.append(path)
        elif path.name not in unused or path.name.encode() in checksums:
            raise SurgeError(
                f"{path} is not as an earlier run left it, and would be overwritten or pass for a "
                "new result. Rename it, or give another --out."
            )
    return ours


def _checksum(path: Path) -> bytes:
    data = path.read_bytes()
    return sha256(_CHECKSUM.sub(b"", data) if path.suffix == ".toml" else data).hexdigest().encode()


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        raise
