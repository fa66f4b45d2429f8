"""Pictures that show themselves in a notebook."""

import os
import pathlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _files, _native


class Picture:
    """An 8-bit RGBA picture. A notebook shows it, and `numpy.asarray` gives its pixels.

    Args:
        image: A file, or an array of shape (H, W) or (H, W, 1 to 4). Floats go from 0 to 1.
    """

    def __init__(self, image: _files.Path | ArrayLike) -> None:
        if isinstance(image, str | os.PathLike):
            image = _native.load_image(_files.existing(image))
        self._pixels = _arrays.rgba("image", image)

    def save(self, path: _files.Path) -> None:
        """Writes a PNG file."""
        file = pathlib.Path(path)
        if file.suffix.lower() != ".png":
            raise ValueError(f"{file}: the name must end in .png")
        file.write_bytes(self._repr_png_())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return (np.array if copy else np.asarray)(self._pixels, dtype)

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self._pixels)

    def __repr__(self) -> str:
        height, width, _ = self._pixels.shape
        return f"<edgewalk.Picture: {width}x{height}>"
