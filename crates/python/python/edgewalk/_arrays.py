"""Checks and converts arguments. Each error names its argument."""

import operator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Size = tuple[int, int]
_Scalar = TypeVar("_Scalar", bound=np.generic)

# A side of a shape: its length, the lengths that it may have, or a letter for any length.
_Side = int | tuple[int, ...] | str


def numbers(name: str, value: ArrayLike, *shapes: tuple[_Side, ...]) -> NDArray[Any]:
    """An array of real numbers in one of these shapes. It may share memory with `value`."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.dtype.kind not in "iuf":
        found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} must hold real numbers, not {found}")
    if not any(_has_shape(array, shape) for shape in shapes):
        expected = " or ".join(map(_describe, shapes))
        raise ValueError(f"{name} must have the shape {expected}, not {array.shape}")
    return array


def _has_shape(array: NDArray[Any], shape: tuple[_Side, ...]) -> bool:
    return array.ndim == len(shape) and all(
        isinstance(side, str) or length in (side if isinstance(side, tuple) else (side,))
        for length, side in zip(array.shape, shape, strict=True)
    )


def _describe(shape: tuple[_Side, ...]) -> str:
    sides = [
        " or ".join(map(str, side)) if isinstance(side, tuple) else str(side) for side in shape
    ]
    return f"({', '.join(sides)}{',' * (len(sides) == 1)})"


def frozen(array: NDArray[Any], dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A contiguous, read-only copy."""
    copy = np.array(array, dtype=dtype, order="C")
    copy.flags.writeable = False
    return copy


def floats(name: str, value: ArrayLike, *shapes: tuple[_Side, ...]) -> Floats:
    """A read-only copy of an array of finite numbers."""
    array = frozen(numbers(name, value, *shapes), np.float64)
    # The pipeline computes in single precision.
    if not (np.abs(array) < 3e38).all():
        raise ValueError(f"{name} must be finite, and below 3e38")
    return array


def number(name: str, value: float) -> float:
    return float(floats(name, value, ()))


def optional_number(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value)


def vector(name: str, value: ArrayLike) -> list[float]:
    return list(map(float, floats(name, value, (3,))))


def matrix(name: str, value: ArrayLike) -> Floats:
    """An affine 4x4 matrix, whose last row may be left out."""
    rows = floats(name, value, (4, 4), (3, 4))
    if len(rows) == 3:
        return frozen(np.vstack([rows, [0, 0, 0, 1]]), np.float64)
    if np.abs(rows[3] - [0, 0, 0, 1]).max() > 1e-5:
        raise ValueError(
            f"the last row of {name} must be 0, 0, 0, 1; "
            "if it holds the translation, transpose the matrix"
        )
    return rows


def whole(name: str, value: int, least: int = 0, error: type[Exception] = ValueError) -> int:
    """A whole number that fits into 32 bits."""
    try:
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}") from None
    if result < least:
        raise error(f"{name} must be at least {least}, not {result}")
    if result >= 2**32:
        raise error(f"{name} is too large: {result}")
    return result


def optional_whole(name: str, value: int | None, least: int = 0) -> int | None:
    return None if value is None else whole(name, value, least)


def size(name: str, value: ArrayLike | None) -> Size | None:
    """A width and a height."""
    if value is None:
        return None
    width, height = numbers(name, value, (2,))
    return whole(f"the width in {name}", width, 1), whole(f"the height in {name}", height, 1)


def word(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def optional_word(name: str, value: str | None) -> str | None:
    return None if value is None else word(name, value)


def selector(name: str, value: str | int | None) -> str | None:
    """One of a model's animations or cameras, by name or by index."""
    return value if value is None or isinstance(value, str) else str(whole(name, value))


def color(name: str, value: ArrayLike, *, most: float = 1.0, alpha: bool = False) -> list[float]:
    """Red, green and blue from a gray level, from floats, or from a `uint8` array."""
    array = numbers(name, value, (), ((3, 4),) if alpha else (3,))
    values = array / 255 if array.dtype == np.uint8 else array.astype(np.float64)
    if not (np.isfinite(values) & (values >= 0) & (values <= most)).all():
        limits = "finite and not negative" if most == np.inf else "from 0 to 1, or a uint8 array"
        raise ValueError(f"{name} must be {limits}, not {array.tolist()}")
    channels = list(map(float, np.broadcast_to(values, 3) if values.ndim == 0 else values))
    return channels + [1.0] * (alpha and len(channels) == 3)


def unit_channels(name: str, array: NDArray[Any]) -> Floats:
    """Channels from 0 to 1, given as floats in that range or as whole numbers up to 255.

    A `uint16` array goes up to 65535.
    """
    white = 1 if array.dtype.kind == "f" else 65535 if array.dtype == np.uint16 else 255
    values = np.asarray(array, np.float64) / white
    # Arithmetic on colours leaves them slightly out of range.
    if not ((values >= -1e-3) & (values <= 1 + 1e-3)).all():
        raise ValueError(f"{name} must be from 0 to {white} in an array of {array.dtype}")
    return np.clip(values, 0, 1)


def rgba(name: str, value: ArrayLike) -> NDArray[np.uint8]:
    """A read-only picture with four channels, from one in gray, gray and alpha, RGB or RGBA."""
    convert = getattr(value, "convert", None)
    # Pillow's palette images would give their indices.
    if convert and getattr(value, "mode", "") not in ("I;16", "F"):
        value = convert("RGBA")
    array = numbers(name, value, ("H", "W"), ("H", "W", (1, 2, 3, 4)))
    if array.size == 0:
        raise ValueError(f"{name} must have at least one pixel")
    if array.dtype != np.uint8:
        array = np.rint(unit_channels(name, array) * 255)
    array = np.atleast_3d(array)
    channels = array.shape[2]
    pixels = np.full((*array.shape[:2], 4), 255, np.uint8)
    pixels[..., :3] = array[..., : 3 if channels > 2 else 1]
    if channels in (2, 4):
        pixels[..., 3] = array[..., -1]
    pixels.flags.writeable = False
    return pixels
