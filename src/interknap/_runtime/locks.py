"""A lock on an open file, between processes. The system lets go of it when its holder dies."""

import errno
import os
import sys
from contextlib import suppress
from typing import IO

# Windows locks bytes, and bars every reader from them. So lock one that no file of ours reaches.
_FAR_BYTE = 1 << 40


def try_lock(stream: IO[bytes]) -> bool:
    """Take the lock, or return False if another has it. Some network file systems have no locks,
    and there everyone gets it."""
    try:
        _set_lock(stream.fileno(), True)
    except OSError as error:
        return error.errno not in (errno.EWOULDBLOCK, errno.EACCES)
    return True


def unlock(stream: IO[bytes]) -> None:
    """Closing the file is not enough while a forked child has it open too."""
    with suppress(OSError):
        _set_lock(stream.fileno(), False)


def _set_lock(descriptor: int, locked: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        place = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, _FAR_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
        finally:
            os.lseek(descriptor, place, os.SEEK_SET)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)
