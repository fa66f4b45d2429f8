"""What a render returns."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._camera import Camera
from ._picture import Picture


@dataclass(frozen=True)
class Part:
    """A mesh with one material, and its values in the masks.

    Attributes:
        id: Its value in the `part` mask.
        object: Its value in the `object` mask.
        node: Its value in the `node` mask, if a glTF node draws it.
        node_name: The name of that node.
        material: The name of its material.
    """

    id: int
    object: int
    node: int | None
    node_name: str | None
    material: str | None


class Buffers(Mapping[str, NDArray[Any]]):
    """The arrays of one render by name, as `edgewalk render --dump` writes them.

    They are in the order in which they were asked for. A notebook shows the colour picture, or
    else the first buffer in false colour.
    """

    def __init__(self, rendered: "_native._Rendered", space: str) -> None:
        self._arrays = {name: array for name, _, array in rendered["buffers"]}
        self._kinds = {name: kind for name, kind, _ in rendered["buffers"]}
        self._camera = rendered["camera"]
        self._parts = rendered["parts"]
        self._space = space

    @cached_property
    def camera(self) -> Camera:
        """The camera that was used, fitted or not, with its intrinsics and its OpenCV pose.

        Its `near` and `far` are those that were used. Drawing with it fits them again.
        """
        return Camera._from_calibration(json.loads(self._camera))

    @cached_property
    def parts(self) -> list[Part]:
        """What the IDs of the `part` and `node` masks stand for, if either was asked for."""
        return [Part(**part) for part in json.loads(self._parts)]

    def picture(self, name: str = "color") -> Picture:
        """A buffer as a picture: in false colour, unless it holds colours."""
        array = np.require(self[name], requirements=["C", "A"])
        if array.dtype == np.uint8 and array.ndim == 3:
            return Picture(array)
        return Picture(_native.preview(self._kinds[name], array, self._space))

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(f"{name} is not among the buffers that were rendered: {', '.join(self)}")
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __eq__(self, other: object) -> bool:
        """Whether both have the same buffers with the same bytes."""
        if not isinstance(other, Buffers):
            return NotImplemented
        return self._contents() == other._contents()

    def _contents(self) -> dict[str, object]:
        return {name: (array.shape, array.tobytes()) for name, array in self.items()}

    def _repr_png_(self) -> bytes:
        return self.picture("color" if "color" in self else next(iter(self)))._repr_png_()

    def __repr__(self) -> str:
        arrays = [f"{name} {array.dtype}{list(array.shape)}" for name, array in self.items()]
        return f"<edgewalk.Buffers: {', '.join(arrays)}>"


class History(dict[str, Any]):
    """A pixel's history, with the fields of `edgewalk pixel --json`. It prints as a report."""

    _text: str

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return self._text
