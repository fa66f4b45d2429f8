"""Compares pictures and arrays."""

import json
import math
import os
import tempfile
from dataclasses import dataclass, field
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _files, _native
from ._picture import Picture
from ._results import Buffers

Comparable = _files.Path | Buffers | Picture | ArrayLike


@dataclass(frozen=True)
class Comparison:
    """How two pictures or arrays differ. It prints as a report, and a notebook shows its heat map.

    Attributes:
        different: The number of pixels that differ by more than the tolerance.
        largest: The largest difference, whatever the tolerance.
        worst: The `(x, y)` of the pixel that has it, or `None` if all are equal.
        psnr: The peak signal-to-noise ratio in decibels. Infinite if all are equal.
        heat_map: The pixels that differ, over a dim copy of the first picture.
    """

    different: int
    largest: float
    worst: tuple[int, int] | None
    psnr: float
    heat_map: Picture = field(repr=False, compare=False)
    _text: str = field(repr=False)

    @property
    def same(self) -> bool:
        """Whether no pixel differs by more than the tolerance."""
        return self.different == 0

    def __bool__(self) -> bool:
        # `assert diff(a, b)` could be read either way.
        raise TypeError("a Comparison is neither true nor false; use its `same`")

    def __str__(self) -> str:
        return self._text

    def _repr_png_(self) -> bytes:
        return self.heat_map._repr_png_()


def diff(first: Comparable, second: Comparable, *, tolerance: float = 0.0) -> Comparison:
    """Compares two pictures or two arrays of one size, as `edgewalk diff` does.

    Each is an array, a `Picture`, the `Buffers` of a render for its colour, or the path of an image
    or a `.npy` file. `tolerance` is in 8-bit levels for pictures, and else in the arrays' own
    units. NaN equals NaN.
    """
    sides = [first, second]
    has_npy = any(_is_path(side) and os.fspath(side).endswith(".npy") for side in sides)
    with tempfile.TemporaryDirectory() as folder:
        paths = [
            _files.existing(side) if _is_path(side) else save(side, f"{folder}/{name}", has_npy)
            for name, side in zip(("first", "second"), sides, strict=True)
        ]
        limit = _arrays.number("tolerance", tolerance)
        result, text, heat_map = _native.compare_files(paths[0], paths[1], limit)
    found = json.loads(result)
    worst = found["worst"]
    return Comparison(
        different=found["different"],
        largest=float(worst["difference"]) if worst else 0.0,
        worst=tuple(worst["pixel"]) if worst else None,
        psnr=math.inf if not worst else -math.inf if found["psnr"] is None else found["psnr"],
        heat_map=Picture(heat_map),
        _text=text,
    )


def _is_path(value: object) -> TypeGuard[_files.Path]:
    return isinstance(value, str | os.PathLike)


def as_array(value: object) -> NDArray[Any]:
    array = np.asarray(value["color"] if isinstance(value, Buffers) else value)
    array = array.astype(np.uint8) if array.dtype == bool else array
    return _arrays.numbers("a picture or buffer", array, ("H", "W"), ("H", "W", "C"))


def is_picture(array: NDArray[Any]) -> bool:
    return bool(array.dtype == np.uint8 and array.ndim == 3 and array.shape[2] in (3, 4))


def save(value: object, stem: str, as_npy: bool = False) -> str:
    """Writes a picture as a PNG file and any other array as a `.npy` file, and returns its path."""
    array = as_array(value)
    if is_picture(array) and not as_npy:
        Picture(array).save(f"{stem}.png")
        return f"{stem}.png"
    np.save(f"{stem}.npy", array)
    return f"{stem}.npy"
