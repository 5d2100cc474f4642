"""Fetching the bytes of a file, and of the other half of an MPS and aux pair."""

from __future__ import annotations

import gzip
import io
import os
import re
import zlib
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from interknap._formats.files import size_limits
from interknap._formats.files.atomic_write import StrPath
from interknap._formats.files.parse_text import decode, errors_in, numbered_lines
from interknap._model.errors import InputError

File = StrPath | IO[Any]

_CHUNK = 2**20
_HEAD = 2**16
_FOREIGN = {
    b"\xfd7zXZ\x00": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"%PDF-": "a PDF document; save the table as .xlsx or CSV",
}
_AUX_KEYWORD = r"@(?:NUM|VARS|CONST|NAME|MPS|OBJSENSE)[A-Z]*\b"
_AUX_KEY = r"(?:N|M|LC|LR|LO|OS|IC|IB)\s"
_AUX_START = re.compile(
    rf"{_AUX_KEYWORD}|{_AUX_KEY}\s*\S+\s+(?:{_AUX_KEY}|{_AUX_KEYWORD})", re.IGNORECASE
)


class Source(NamedTuple):
    """All that reading needs, so that another machine can do it. The names are for messages.

    Of an MPS and aux pair, ``data`` is the MPS file, whichever of the two was asked for.
    """

    name: str
    data: bytes
    aux: Source | None = None


def fetch(file: File, aux: File | None = None, format: str | None = None) -> Source:
    """Load a file or a stream, with the other half of its pair if it has one."""
    source = load(file)
    if aux is not None:
        return source._replace(aux=load(aux))
    if not isinstance(file, str | os.PathLike) or format not in (None, "mps"):
        return source
    with errors_in(source.name):
        head = _head(source.data)
        if is_aux(head):
            return load(_find_mps(Path(file), source))._replace(aux=source)
        if format == "mps" or is_mps(head):
            stem = pair_stem(Path(file))
            found = _first_file(Path(file), stem, (".aux", ".aux.gz", ".txt", ".txt.gz"))
            if found is None:
                raise InputError(
                    f"an MPS file needs its aux file, but there is no {stem}.aux or {stem}.txt "
                    "beside it; name one with --aux (aux= in Python)"
                )
            return source._replace(aux=load(found))
    return source


def load(file: File) -> Source:
    """Load one file or stream, up to the limit on size."""
    if isinstance(file, str | os.PathLike):
        with open(file, "rb") as stream, errors_in(os.fspath(file)):
            size_limits.check_file_size(os.fstat(stream.fileno()).st_size)
            return Source(os.fspath(file), _drain(stream))
    if not hasattr(file, "read"):
        raise TypeError(f"expected a path, an open file or a DataFrame, not {type(file).__name__}")
    name = str(getattr(file, "name", "the input")).replace("<stdin>", "standard input")
    with errors_in(name):
        return Source(name, _drain(file))


def _drain(stream: IO[Any]) -> bytes:
    data = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            if isinstance(chunk, str):
                # The mark keeps an `encoding` from being applied to the text a second time.
                chunk = (chunk if data.tell() else "\ufeff" + chunk).encode()
            size_limits.check_file_size(data.tell() + len(chunk))
            data.write(chunk)
    except UnicodeError as error:
        raise InputError(f"{error}; open the file in binary mode") from None
    return data.getvalue()


def unpack(data: bytes, most: int = -1) -> bytes:
    """The content of a file that may be gzipped; with ``most``, only its start."""
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                # Measure first: the size that a gzip file states need not be true.
                while most < 0 and stream.read(_CHUNK):
                    size_limits.check_unpacked_size(stream.tell())
                stream.seek(0)
                data = stream.read(most)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged or truncated ({error})") from None
    for signature, what in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"this file is {what}")
    return data if most < 0 else data[:most]


def _head(data: bytes) -> str:
    """Enough text to know MPS and aux by. Their keywords are ASCII in any encoding."""
    return unpack(data, _HEAD).replace(b"\x00", b"").decode("ascii", "ignore")


def is_mps(text: str) -> bool:
    start = [line.upper().split() for _, line in islice(numbered_lines(text[:_HEAD], "*"), 8)]
    return ["ROWS"] in start and start[0][0].startswith(("NAME", "ROWS", "OBJSENS", "OBJNAME"))


def is_aux(text: str) -> bool:
    start = (line.strip() for _, line in islice(numbered_lines(text[:_HEAD]), 4))
    return bool(_AUX_START.match(" ".join(start)))


def pair_stem(path: Path) -> str:
    """The name that an MPS file and its aux file share. It may contain dots."""
    return (Path(path.stem) if path.suffix.lower() == ".gz" else path).stem


def _first_file(beside: Path, stem: str, endings: tuple[str, ...]) -> Path | None:
    paths = (beside.parent / (stem + case) for end in endings for case in (end, end.upper()))
    return next((path for path in paths if path != beside and os.path.isfile(path)), None)


def _find_mps(path: Path, aux: Source) -> Path:
    stem = pair_stem(path)
    found = _first_file(path, stem, (".mps", ".mps.gz"))
    if not found and (stated := re.search(r"@MPS\s+(\S+)", decode(unpack(aux.data))[0])):
        found = _first_file(path, Path(stated[1]).name, ("", ".gz"))
    if not found:
        raise InputError(
            f"this is an aux file, but there is no {stem}.mps or {stem}.mps.gz beside it; "
            "name the MPS file, and this one with --aux (aux= in Python)"
        )
    return found
