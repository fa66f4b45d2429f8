"""Meshes from arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._handle import Handle
from ._material import Material, optional_material

_TOPOLOGIES = {1: "points", 2: "lines", 3: "triangles"}


class Mesh(Handle[_native.Model]):
    """Triangles, lines or points with one material. The arrays are copied.

    Args:
        vertices: (N, 3) positions. In a point cloud, those that are not finite are not drawn.
        faces: Indices into them: (F, 3) for triangles, (F, 4) for quadrilaterals, which become two
            triangles each, or (F, 2) for lines. Without it, each vertex is a point.
        normals: (N, 3). By default they are computed from the faces.
        texcoords: (N, 2), with (0, 0) at the bottom left of a texture.
        colors: (N, 3) or (N, 4), as floats from 0 to 1 or whole numbers up to 255. They multiply
            the material's colour.
        material: By default white if there are `colors`, and else light gray.
        crease: Faces that meet at a sharper angle, in degrees, do not share computed normals. 0
            shows every facet.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        texcoords: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        material: Material | None = None,
        crease: float = 60.0,
    ) -> None:
        if faces is None:
            points = _arrays.frozen(_arrays.numbers("vertices", vertices, ("N", 3)), np.float64)
        else:
            points = _arrays.floats("vertices", vertices, ("N", 3))
        count = len(points)
        self._data: dict[str, Any] = {
            "vertices": points,
            "indices": _indices(np.arange(count)[:, None] if faces is None else faces, count),
            "normals": _attribute("normals", normals, (count, 3)),
            "texcoords": _attribute("texcoords", texcoords, (count, 2)),
            "colors": None if colors is None else _colors(colors, count),
        }
        self._material = optional_material(material)
        if material is None and colors is not None:
            self._material = Material(1.0)
        if material and material._has_maps and texcoords is None:
            raise ValueError("the material has a texture, so the mesh needs texcoords")
        self._topology = _TOPOLOGIES[self._data["indices"].shape[1]]
        self._crease = _arrays.number("crease", crease)
        self._built = self._build()

    def _build(self) -> _native.Model:
        material = self._material and self._material._native
        settings = {"topology": self._topology, "crease": self._crease, "material": material}
        # An array that was unpickled from a shared buffer may not be aligned.
        arrays = {
            key: None if array is None else np.require(array, requirements=["C", "A"])
            for key, array in self._data.items()
        }
        return _native.Model.from_arrays(arrays | settings)

    def __repr__(self) -> str:
        return f"<edgewalk.Mesh: {len(self._data['indices'])} {self._topology}>"


def _indices(faces: ArrayLike, count: int) -> NDArray[np.uint32]:
    indices = _arrays.numbers("faces", faces, ("F", (1, 2, 3, 4)))
    if indices.size > 0 and indices.dtype.kind == "f":
        raise TypeError(f"faces must hold whole numbers, not {indices.dtype}")
    if indices.size > 0 and (indices.min() < 0 or int(indices.max()) >= count):
        row, column = np.argwhere((indices < 0) | (indices >= count))[0]
        raise IndexError(
            f"faces[{row}, {column}] is {indices[row, column]}, but there are {count} vertices, "
            "counted from 0"
        )
    if indices.shape[1] == 4:
        indices = indices[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return _arrays.frozen(indices, np.uint32)


def _attribute(
    name: str, value: ArrayLike | None, shape: tuple[int, int]
) -> NDArray[np.float32] | None:
    return None if value is None else _arrays.frozen(_arrays.floats(name, value, shape), np.float32)


def _colors(value: ArrayLike, count: int) -> NDArray[Any]:
    given = _arrays.unit_channels("colors", _arrays.numbers("colors", value, (count, (3, 4))))
    colors = np.ones((count, 4), np.float32)
    colors[:, : given.shape[1]] = given
    return colors
