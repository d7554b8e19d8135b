"""Load a gauge's files from a path, a folder or an archive, within a limit on their size."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from analysis.errors import Message, SurgeError, warn

# For one gauge, after decompression. 180 years of hourly levels are 1.6 million rows, which
# take from 35 MB (CSV) to 160 MB (indented JSON).
MAX_BYTES = 400_000_000
MAX_ROWS = 8_000_000

_MAX_NESTING = 3
_GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
NETCDF = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_DAMAGED = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, UnicodeDecodeError)


def _is_clutter(path: PurePath) -> bool:
    return any(part.lower().startswith(_CLUTTER) for part in path.parts)


@dataclass
class Loader:
    """Keeps count of the bytes and rows of one gauge, and refuses more than the limits."""

    root: Path
    size: int = 0
    rows: int = 0

    def load(self, pattern: str = "*") -> list[tuple[str, bytes]]:
        """Return the name and the decompressed content of every file under the root."""
        root, files = self.root, list[tuple[str, bytes]]()
        try:
            paths = sorted(root.rglob(pattern)) if root.is_dir() else [root]
            for path in (path for path in paths if not _is_clutter(path.relative_to(root))):
                if path == root or path.is_file():
                    with path.open("rb") as stream:
                        files += self.unpack(str(path), stream)
                elif path.is_symlink() or not os.access(path, os.R_OK):
                    text = "Skipped {path}: a link to no file, or unreadable."
                    warn(Message("file_lost", text, {"path": str(path)}))
        except FileNotFoundError:
            raise SurgeError(f"{root}: there is no such file or folder. Check the path.") from None
        except OSError as error:
            raise SurgeError(f"{error.filename or root}: unreadable ({error.strerror}).") from error
        if not files:
            raise SurgeError(f"{root}: holds no files. Give a file of levels, or a folder of them.")
        return files

    def check(self, more_bytes: int = 0) -> None:
        if self.size + more_bytes > MAX_BYTES or self.rows > MAX_ROWS:
            raise SurgeError(
                f"{self.root}: too large. The limit for one gauge is {MAX_BYTES / 1e6:g} MB and "
                f"{MAX_ROWS:,} rows after decompression. Thin the record to hourly levels."
            )

    def spend(self, *, size: int = 0, rows: int = 0) -> None:
        self.size, self.rows = self.size + size, self.rows + rows
        self.check()

    def unpack(self, label: str, stream: Any, depth: int = 0) -> Iterator[tuple[str, bytes]]:
        if depth > _MAX_NESTING:
            raise SurgeError(f"{label}: archives are nested too deeply. Unpack them first.")
        try:
            content = self._read(stream)
            if content.startswith(_GZIP):
                yield from self.unpack(label, gzip.open(io.BytesIO(content)), depth + 1)  # noqa: SIM115
            elif content.startswith(ZIP):
                yield from self._unzip(label, content, depth)
            else:
                self.spend(size=len(content), rows=_count_rows(content))
                yield label, content
        except _DAMAGED as error:
            cause = f"{label}: the archive is damaged or cut short ({error})"
            raise SurgeError(f"{cause}. Download it again.") from error
        except RuntimeError as error:  # a password, or a method that zipfile lacks
            raise SurgeError(f"{label}: cannot be unpacked ({error}). Unpack it first.") from error

    def _read(self, stream: Any) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(1 << 22):
            self.check(content.tell() + len(chunk))
            content.write(chunk)
        return content.getvalue()

    def _unzip(self, label: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never yields more than a member's declared size, so the sum can be trusted.
            size = sum(member.file_size for member in archive.infolist())
            self.check(size)
            names = sorted(archive.namelist())
            if "[Content_Types].xml" in names or "mimetype" in names:  # an office document
                self.size += size
                yield label, content
                return
            for name in names:
                if not name.endswith("/") and not _is_clutter(PurePath(name)):
                    with archive.open(name) as stream:
                        yield from self.unpack(f"{label}/{name}", stream, depth + 1)


def _count_rows(content: bytes) -> int:
    if content.startswith(NETCDF):
        return 0  # its layout counts them
    if content[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")):
        return content.count(b"{") + content.count(b"[")
    return max(content.count(b"\n"), content.count(b"\r"))
