"""Writing a file so that a failure leaves the earlier one whole."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

StrPath = str | os.PathLike[str]


@contextmanager
def atomic_write(path: StrPath, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a draft that replaces ``path`` once the block has ended without an error.

    Text is UTF-8, and line ends are written as given. An ``OSError`` names ``path``.
    """
    options: dict[str, Any] = {} if binary else {"encoding": "utf-8", "newline": ""}
    mode = "b" if binary else ""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:40]}.{os.urandom(6).hex()}.tmp"
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device must be written to, not replaced.
            with open(path, "w" + mode, **options) as stream:
                yield stream
            return
        with open(draft, "x" + mode, **options) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft), draft):
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
