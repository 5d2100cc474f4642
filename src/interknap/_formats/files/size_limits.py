"""How much a file may hold. Each limit is checked before the memory is taken."""

from interknap._model.errors import InputError

MAX_FILE_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_ITEMS = 5_000_000
MAX_CELLS = 100_000_000


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the file unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
        )


def check_item_count(count: int, what: str = "items") -> None:
    if count > MAX_ITEMS:
        raise InputError(f"{count:,} {what} are more than the limit of {MAX_ITEMS:,}")


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the file has more than the limit of {MAX_CELLS:,} cells or entries")
