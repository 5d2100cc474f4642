"""The folders of compiled kernels.

Numba's own cache misses a change to a callee in another file, fails where nothing is writable,
and shares an index file between processes that race. Here each compiled signature is one file,
written atomically and named by a hash of everything that its machine code depends on.

Loading a kernel runs whatever its file holds. So a folder or a file is used only if nobody else
could have written it, but for those who could change this package's source anyway.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
SUFFIX = ".kernel"

_in_memory: dict[str, bytes] = {}


def cache_folders() -> Iterator[Path]:
    """Where kernels are looked for, in order. The first writable folder takes new ones."""
    for folder in _candidates():
        if not is_safe(folder) and hasattr(os, "getuid"):
            folder = folder / f"user-{os.getuid()}"
        if is_safe(folder):
            yield folder


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("INTERKNAP_CACHE_DIR"):
        yield Path(chosen).absolute()
        return
    if numba_folder := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(numba_folder, "interknap").absolute()
        return
    yield _PACKAGE / "__pycache__" / "kernels"
    with suppress(RuntimeError):  # there is no home folder
        chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(chosen or Path.home() / ".cache", "interknap")
    with suppress(OSError):
        user = f"-{os.getuid()}" if hasattr(os, "getuid") else ""  # Windows has one for each user
        yield Path(tempfile.gettempdir(), f"interknap{user}")


def is_safe(path: Path) -> bool:
    """Whether nobody else can write there. A folder that we have yet to make will be ours."""
    try:
        return _is_trusted(path.stat())
    except OSError:
        return True


def _is_trusted(found: os.stat_result) -> bool:
    if not hasattr(os, "getuid"):
        return True  # Windows has access lists instead, and keeps a user's own folders private
    owners = (os.getuid(), 0, os.stat(__file__).st_uid if os.path.exists(__file__) else 0)
    return found.st_uid in owners and not found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def writable_folder() -> Path | None:
    """The folder that takes new kernels, if there is one."""
    for folder in cache_folders():
        with suppress(OSError):
            folder.mkdir(mode=0o755, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if is_safe(folder):
                return folder
    return None


def holds(prefix: str = "") -> list[Path]:
    """The folders that have a kernel whose name starts so."""
    found = []
    for folder in cache_folders():
        with suppress(OSError):
            if any(x.startswith(prefix) and x.endswith(SUFFIX) for x in os.listdir(folder)):
                found.append(folder)
    return found


def read(name: str) -> bytes | None:
    """What was written under this name, unless it is missing, damaged or not to be trusted."""
    for folder in cache_folders():
        if (content := _read(folder / name)) is not None:
            return content
    return _in_memory.get(name)


def _read(path: Path) -> bytes | None:
    # The open file is judged, since its folder may have been swapped since that was.
    with suppress(OSError), open(path, "rb") as stream:
        if _is_trusted(os.fstat(stream.fileno())):
            checksum, content = stream.read(32), stream.read()
            if checksum == _checksum(path.name, content):
                return content
    return None


def write(name: str, content: bytes) -> None:
    """Keep a kernel, if there is anywhere to keep it."""
    if (folder := writable_folder()) is None:
        return
    draft = folder / f"{name}.{os.urandom(8).hex()}"
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)) as stream:
            stream.write(_checksum(name, content) + content)
        draft.replace(folder / name)
    except OSError:
        with suppress(OSError):
            draft.unlink()


def keep_in_memory(folder: Path) -> None:
    """Take over the kernels of a folder that is about to be removed."""
    for path in folder.glob(f"*{SUFFIX}"):
        if (content := _read(path)) is not None:
            _in_memory[path.name] = content


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode(sys.getfilesystemencoding()) + content).digest()
