"""Bytes to text, text to lines, and words to numbers, for every reader."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from interknap._model.errors import InputError
from interknap._model.numbers import plain_number as plain_number
from interknap._model.result import Number

# UTF-32's marks come first, as one of them starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its code page was a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    encoding = encoding or _unmarked_utf16(data[:4096])
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding; try utf-8 or cp1252") from None
    except ValueError as error:
        if encoding:
            raise InputError(f"the file is not valid {encoding} text ({error})") from None
        text, guessed = _guess_code_page(data), True
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is binary data, not text in a known format or encoding")
    return text, guessed


def _guess_code_page(data: bytes) -> str:
    """Windows-1252, unless the file is UTF-8 but for a few stray bytes."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(data) - len(data.decode("utf-8", "ignore").encode())
    if len(text) - len(text.encode("ascii", "ignore")) <= 2 * stray:
        return data.decode("cp1252", "replace")
    upper_half = bytes(range(128, 256)).decode("cp1252", "replace")
    return text.translate(dict(enumerate(upper_half, 0xDC80)))


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) * 5 > len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def numbered_lines(text: str, comment: str | None = "#") -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number from 1."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        line = match[1].rstrip()
        if line and not (comment and line.lstrip().startswith(comment)):
            yield number, line


def parse_number(word: str, place: str) -> Number:
    number = plain_number(word)
    if number is None:
        raise InputError(f"{place}: {quote(word)} is not a number such as 1234 or 0.5")
    return number


def plain_wholes(words: list[str]) -> list[Number] | None:
    """The values if each word is all digits, which is the usual case and the quick one."""
    joined = "".join(words)
    if joined.isascii() and joined.isdigit():
        with suppress(ValueError):
            return list(map(int, words))
    return None


def parse_numbers(words: list[str], place: Callable[[int], str]) -> list[Number]:
    return plain_wholes(words) or [
        parse_number(word, place(index)) if (number := plain_number(word)) is None else number
        for index, word in enumerate(words)
    ]


def parse_count(word: str, place: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,100}(\.0*)?", word):
        raise InputError(f"{place}: {quote(word)} is not a whole number of at least 0")
    return int(word.partition(".")[0])


def quote(text: str) -> str:
    """A piece of a file, made short and printable for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


@contextmanager
def errors_in(name: str) -> Iterator[None]:
    """Start the message of any input error with the name of its file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
