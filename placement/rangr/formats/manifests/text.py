"""Reads and decodes users' files. It is the one place where they become text."""

import codecs
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rangr.base import limits
from rangr.base.errors import InputError

PathName = str | PathLike[str]

_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([-\w]+)""")
_GZIP = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MANIFEST_ENDINGS = tuple(ending + packed for ending in (".yaml", ".yml", ".json") for packed in ("", ".gz"))


@dataclass(frozen=True)
class Source:
    """The name of a file, for messages, and its text."""

    name: str
    text: str


def manifest_files(paths: Sequence[PathName]) -> Iterator[PathName]:
    """Yields each file once. A folder gives its own manifests, not its subfolders', as in kubectl."""
    seen: set[Path] = set()
    for given in paths:
        for path in _folder_files(Path(given)) if given != "-" and Path(given).is_dir() else [given]:
            if (resolved := Path(path).absolute()) not in seen:
                seen.add(resolved)
                yield path


def _folder_files(folder: Path) -> list[Path]:
    try:
        names = sorted(path for path in folder.iterdir() if path.name.lower().endswith(_MANIFEST_ENDINGS))
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    files = [path for path in names if path.is_file() and not path.name.startswith(".")]
    if not files:
        raise InputError(f"{folder}: the folder holds no .yaml, .yml or .json file")
    return files


def read_source(path: PathName, encoding: str | None = None, advice: str = "save it as UTF-8") -> Source:
    return decoded(*read_bytes(path), encoding, advice)


def read_bytes(path: PathName) -> tuple[str, bytes]:
    """Returns the name and content of a file, or of standard input for `-`. Gzipped content is unpacked."""
    name = "<stdin>" if path == "-" else str(path)
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    if data.startswith(_GZIP) and len(data) <= limits.FILE_BYTES:
        data = _gunzip(name, data)
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{name}: over the limit of {limits.FILE_BYTES // 2**20} MiB for one file: split it")
    return name, data


def _gunzip(name: str, data: bytes) -> bytes:
    import gzip
    import io
    import zlib

    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: damaged gzip data: {error}") from None


def decoded(name: str, data: bytes, encoding: str | None, advice: str) -> Source:
    encoding = _marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte {data[error.start]:#04x} is not {encoding.upper()} text: {advice}"
        raise InputError(f"{name}:{line}: {cause}") from None
    # Files joined with `cat` each carry a byte order mark, and DOS ends a file with Ctrl-Z.
    return Source(name, text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").removesuffix("\x1a"))


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if (declared := _XML_ENCODING.match(data)) and declared[1].lower() in (b"iso-8859-1", b"windows-1252"):
        return declared[1].decode()
    # Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None
