"""Models: geometry with its materials, which any number of objects can share."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _files, _native, _trimesh
from ._arrays import Floats
from ._files import Files
from ._handle import Handle
from ._mesh import Mesh

Shape = Literal["plane", "cube", "sphere", "torus", "cylinder", "knot"]

# The colour space of a scene that does not ask for linear lighting.
STORED = "stored"


@dataclass(frozen=True)
class _Shape:
    name: str
    segments: int | None


class Model(Handle[dict[str, _native.Model]]):
    """Geometry with its materials. Objects that share a model share its memory.

    Args:
        parts: Meshes, each alone or as `(mesh, matrix)`. Each has its own ID in the `part` mask.
    """

    _source: Files | _Shape | list[tuple[Mesh, Floats]]
    _node_names: tuple[str, ...] = ()

    def __init__(self, parts: Iterable[Mesh | tuple[Mesh, ArrayLike]]) -> None:
        self._source = []
        for part in parts:
            mesh, matrix = part if isinstance(part, tuple) else (part, np.eye(4))
            if not isinstance(mesh, Mesh):
                raise TypeError(f"a part must be an edgewalk.Mesh, not {type(mesh).__name__}")
            self._source.append((mesh, _arrays.matrix("a part's matrix", matrix)))

    @classmethod
    def _of(cls, source: Files | _Shape) -> "Model":
        model = cls([])
        model._source = source
        return model

    @classmethod
    def load(cls, path: _files.Path) -> "Model":
        """Reads an OBJ, STL, PLY or glTF file, with its materials and textures."""
        name = _files.existing(path)
        loaded = _native.Scene.load_model(name, None, STORED)
        _files.warn(loaded.warnings)
        model = cls._of(Files.of(name, loaded))
        model._native[STORED] = loaded.models[0]
        return model

    @classmethod
    def shape(cls, name: Shape, segments: int | None = None) -> "Model":
        """A built-in shape, within -1 and 1 on every axis. The plane lies at y = 0."""
        model = cls._of(
            _Shape(_arrays.word("name", name), _arrays.optional_whole("segments", segments))
        )
        model._in_space(STORED)
        return model

    @classmethod
    def from_trimesh(cls, source: Any) -> "Model":
        """Copies a `Trimesh`, a `PointCloud`, a `Path` or a `Scene`, with colours and textures.

        Both sides are drawn, and textures repeat. For all that a glTF file says, use `load`.

        A mesh keeps its `vertex_normals` if it has them: from its file, or because they were set or
        read. A scene's nodes are numbered in the `node` mask as in `graph.nodes_geometry`.
        """
        if not _trimesh.is_trimesh(source):
            raise TypeError(f"expected one of trimesh's objects, not {type(source).__name__}")
        model = cls(_trimesh.meshes(source))
        model._node_names = _trimesh.node_names(source)
        return model

    def _build(self) -> dict[str, _native.Model]:
        return {}

    def _in_space(self, space: str) -> _native.Model:
        """A file's colours are converted for the scene's lighting, so it is read for each space."""
        if space not in self._native:
            self._native[space] = self._read(space)
        return self._native[space]

    def _read(self, space: str) -> _native.Model:
        source = self._source
        if isinstance(source, Files):
            return _native.Scene.load_model(source.path, source.contents, space).models[0]
        if isinstance(source, _Shape):
            return _native.Model.from_shape(source.name, source.segments)
        parts = [(mesh._native, matrix.tolist()) for mesh, matrix in source]
        return _native.Model.join(parts, self._node_names)

    def __repr__(self) -> str:
        source = self._source
        if isinstance(source, list):
            return f"<edgewalk.Model: {len(source)} parts>"
        return f"<edgewalk.Model: {source.path if isinstance(source, Files) else source.name}>"


def as_model(value: object) -> Model:
    if isinstance(value, Model):
        return value
    if isinstance(value, Mesh):
        return Model([value])
    if isinstance(value, str | os.PathLike):
        return Model.load(value)
    if _trimesh.is_trimesh(value):
        return Model.from_trimesh(value)
    expected = "a Mesh, a Model, a file's path or one of trimesh's objects"
    raise TypeError(f"expected {expected}, not {type(value).__name__}")
