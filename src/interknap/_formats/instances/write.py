"""Writing instances, and saying what a format cannot keep."""

from __future__ import annotations

import gzip
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, nullcontext
from pathlib import Path

from interknap._formats.files.atomic_write import StrPath, atomic_write
from interknap._formats.files.fetch import pair_stem
from interknap._formats.instances.as_json import render_json
from interknap._formats.instances.format_names import WRITE_FORMATS
from interknap._formats.instances.number_lines import ki_omissions, render_ki
from interknap._formats.mps.render import mps_omissions, render_aux, render_mps
from interknap._formats.tables.render import render_csv
from interknap._model.errors import InputError
from interknap._model.instance import Instance

RENDERERS = {"ki": render_ki, "csv": render_csv, "json": render_json}


def write(path: StrPath, instance: Instance, *, format: str | None = None) -> None:
    """Write an instance. A failure leaves any earlier file whole.

    Parameters
    ----------
    path
        Where to write. A name that ends in ``.gz`` is gzipped. An MPS file gets an ``.aux``
        file beside it.
    instance
        What to write.
    format
        One of ``ki``, ``csv``, ``json`` and ``mps``; by default the ending of ``path``.

    Warns
    -----
    UserWarning
        For each thing that the format cannot keep, such as names in a ``.ki`` file.

    Raises
    ------
    InputError
        If the format is unknown, or would change the problem.
    """
    if not isinstance(instance, Instance):
        raise TypeError("write takes the path first, and then the instance")
    path = Path(path)
    format = choose_format(path, format)
    files = _mps_pair(path, instance) if format == "mps" else {path: RENDERERS[format](instance)}
    for omission in omissions(instance, format):
        warnings.warn(omission, stacklevel=2)
    # No draft replaces its file until all of them are written out.
    with ExitStack() as drafts:
        for target, pieces in files.items():
            stream = drafts.enter_context(atomic_write(target, binary=True))
            zipped = target.suffix.lower() == ".gz"
            with gzip.GzipFile("", "wb", 6, stream, 0) if zipped else nullcontext(stream) as out:
                out.writelines(piece.encode() for piece in pieces)
            stream.flush()


def choose_format(path: Path, format: str | None) -> str:
    known = ", ".join(WRITE_FORMATS)
    if format is None:
        format = path.name.lower().removesuffix(".gz").rpartition(".")[2]
        if format not in WRITE_FORMATS:
            raise InputError(
                f"{path}: the name does not end in a format that can be written ({known}); "
                "rename it, or choose one with --to (format= in Python)"
            )
    if format not in WRITE_FORMATS:
        raise InputError(f"format must be one of {known}, not {format!r}")
    return format


def omissions(instance: Instance, format: str) -> Iterator[str]:
    """What would differ on reading the file back. A renderer refuses what changes the problem."""
    if format == "mps":
        yield from mps_omissions(instance)
    elif format == "ki":
        yield from ki_omissions(instance)
    elif instance._model_names is not None:
        yield "the items keep the names of the follower's columns; the model's other names are lost"
    if format == "csv" and not instance:
        yield "a table with no rows has no place for the capacity and the budget, so they are lost"


def _mps_pair(path: Path, instance: Instance) -> dict[Path, Iterable[str]]:
    stem = pair_stem(path)
    aux_path = path.parent / f"{stem}.aux"
    if path.name.lower().removesuffix(".gz").endswith(".aux"):
        raise InputError(f"{path}: name the MPS file; its aux file is written beside it")
    aux = "".join(render_aux(instance, stem, path.name.removesuffix(".gz")))
    for other in (path.parent / f"{stem}.mps", path.parent / f"{stem}.mps.gz"):
        shared = other != path and os.path.isfile(other) and os.path.isfile(aux_path)
        if shared and aux_path.read_bytes() != aux.encode():
            raise InputError(f"{path}: {aux_path.name} belongs to {other.name}; use another name")
    return {path: render_mps(instance, stem), aux_path: [aux]}
