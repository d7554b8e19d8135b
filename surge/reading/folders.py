"""Read every file of a gauge, and see that they belong together and that none is lost."""

import re
from dataclasses import replace
from pathlib import Path, PurePath

import pandas as pd

from analysis.errors import Message, SurgeError, collected_messages, warn
from surge.reading.files import Loader
from surge.reading.formats import File
from surge.reading.layouts import read_layout
from surge.reading.levels import standardise
from surge.reading.options import ReadOptions
from surge.reading.origin import NoRowsError, NoTableError, Origin
from surge.reading.spelling import MONTH_NUMBER, words
from surge.reading.times import ORDER_NAMES, DateOrderError

_DOCUMENT = re.compile("(?i)readme|lisez|licen")
_NO_DATA = (".pdf", ".jpg", ".jpeg", ".png", ".gif", ".doc", ".docx", ".md")


def read_files(gauge: Origin, pattern: str) -> pd.DataFrame:
    """Return the rows of all files in order of time, and note what was understood of them."""
    loader = Loader(Path(gauge.label))
    files = [File(label, gauge.options, content, loader) for label, content in loader.load(pattern)]
    with collected_messages() as messages:
        read, unread = _read_each(files)
    for code in dict.fromkeys(message.code for message in messages):  # one warning of each kind
        first, *more = (message for message in messages if message.code == code)
        counted = f" The same goes for {len(more)} more." if more else ""
        warn(replace(first, template=first.template + counted))
    if not read:
        raise min(unread, key=lambda pair: bool(_DOCUMENT.match(pair[0].name)))[1]

    files, parts = map(list, zip(*read, strict=True))
    _skip_or_stop(unread, files)
    _merge_notes(gauge, [file.notes for file in files])
    if len(parts) > 1 and not {"station", "station number"} & gauge.notes.keys():
        _check_one_station(gauge, parts, sorted(set(map(_title, files))))
    if len(parts) > 1 or unread:
        gauge.notes["files"] = f"{len(parts)} read, {len(unread)} skipped"
    return pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)


def _read_each(files: list[File]) -> tuple[list[tuple], list[tuple[File, SurgeError]]]:
    """Return each file with its rows, and apart from them each file with its refusal."""
    read, unread = [], []
    for file in files:
        try:
            read.append((file, _read_file(file, file.options)))
        except SurgeError as error:
            if not (_DOCUMENT.match(file.name) or isinstance(error, NoTableError | DateOrderError)):
                raise
            unread.append((file, error))
    dates = {file.notes.get("dates") for file, _ in read}
    orders = [order for order, name in ORDER_NAMES.items() if name in dates]
    for file, refusal in [pair for pair in unread if isinstance(pair[1], DateOrderError)]:
        if len(orders) != 1:  # or else another file has settled the order
            raise refusal
        unread.remove((file, refusal))
        options = replace(file.options, date_order=orders[0])
        read.append((file, _read_file(file, options)))
    return read, unread


def _read_file(file: File, options: ReadOptions) -> pd.DataFrame:
    copy = replace(file, options=options, notes={})  # so that its text and table are soon freed
    layout, rows = read_layout(copy)
    part = standardise(rows)
    file.notes = {"layout": layout} | rows.notes | copy.notes
    return part


def _look(file: File) -> tuple[PurePath, list[str]]:
    """Return a file's name and first lines, with every number as 0."""
    name = re.sub(r"\d+", "0", file.name.lower().removesuffix(".gz"))
    head = re.sub(r"\d+", "0", file.content[:8000].decode("latin-1"))
    return PurePath(name), [" ".join(line.split()) for line in head.splitlines() if line.strip()]


def _title(file: File) -> str:
    """Return the words of a file's path and of its title, which may name the station."""
    first = [line for line in _look(file)[1][:1] if not re.search(r"[,;|{\[]|^\W*0", line)]
    path = re.sub(r"\.\w+", "", file.label.removeprefix(str(file.loader.root)))
    named = re.findall("[a-z]{3,}", words(" ".join([path, *first])))
    return " ".join(word for word in named if word not in MONTH_NUMBER)


def _skip_or_stop(unread: list[tuple[File, SurgeError]], read: list[File]) -> None:
    """Skip notes, pictures and years without rows. Stop at what may be a lost part."""
    looks = [_look(file) for file in read]
    kinds: dict[str, list[str]] = {}
    for file, refusal in unread:
        if _DOCUMENT.match(file.name) and not re.search(r"\d", file.name):
            continue
        name, lines = _look(file)
        numeric = [line for line in lines if re.match(r"\W*0.*0", line)]
        is_prose = 2 * len(numeric) < len(lines) and re.match(r"[#\w]", lines[0])
        is_alike = any(name == other or lines[:1] == start[:1] for other, start in looks)
        is_same_kind = not is_prose and any(name.suffix == other.suffix for other, _ in looks)
        if (is_alike or is_same_kind) and not isinstance(refusal, NoRowsError):
            raise SurgeError(
                f"{refusal} It looks like the files beside it, so a part of the record would be "
                "lost: mend it, or move it out of the folder."
            )
        kinds.setdefault(name.suffix, [str(refusal)]).append(file.name)
    for suffix, (refusal_of_first, _, *others) in kinds.items():
        more = f" Also skipped: {', '.join(others)}." if others else ""
        more = f" So were {len(others)} more files like it." if len(others) > 5 else more
        code = "file_skipped" if suffix in _NO_DATA else "file_lost"
        warn(Message(code, "Skipped {text}", {"text": refusal_of_first + more}))


def _check_one_station(gauge: Origin, parts: list[pd.DataFrame], titles: list[str]) -> None:
    """Files that cover the same days are of one gauge only if they repeat each other."""
    rows = pd.concat(parts, keys=range(len(parts)), names=["file"]).reset_index("file")
    rows = rows[(rows["code"] == "") & (rows["source"] == 0) & (rows["high"] != 0)]
    days = rows["time"].dt.floor("D").to_numpy()
    is_shared = rows["file"].groupby(days).transform("nunique").to_numpy() > 1
    repeats = rows[is_shared].duplicated(["time", "value"])
    # A file may end on the day on which the next begins.
    if len(set(days[is_shared])) > len(parts) and repeats.mean() < 0.02:
        cause = "the files give different levels for the same days, as of two stations."
        raise gauge.error(cause, "Give one gauge at a time.")
    if len(titles) > 1:
        text = f"the files' names or titles differ ({', '.join(titles[:5])})."
        gauge.warn("files_differ", text, "They are read as one gauge: check that they are.")


def _merge_notes(gauge: Origin, notes: list[dict[str, str]]) -> None:
    numbered = all("station number" in note for note in notes)  # a name may be respelled
    advice = "Check that they share a gauge, a datum, a unit and a clock."
    for key in dict.fromkeys(key for note in notes for key in note):
        texts = list(dict.fromkeys(note[key] for note in notes if key in note))
        if key in ("station number", "datum") or (key == "station" and not numbered):
            gauge.only_one(key, texts)
        merged = "; ".join(texts[: 1 if key in ("station", "datum", "latitude") else 5])
        gauge.notes[key] = merged
        if key == "layout" and len(texts) > 1:
            gauge.warn("files_differ", "the files' layouts differ.", advice)
        if "(assumed)" in merged and len({text.split()[0] for text in texts}) > 1:
            gauge.warn("files_differ", f"only some files state their {key}: {merged}.", advice)
