from collections.abc import Mapping
from collections.abc import Sequence as _Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import NDArray

_Rows: TypeAlias = _Sequence[_Sequence[float]]
_Files: TypeAlias = _Sequence[tuple[str, bytes]]
_Description: TypeAlias = Mapping[str, object]

__all__ = [
    "VERSION",
    "Camera",
    "FileError",
    "Material",
    "Model",
    "Scene",
    "Sequence",
    "Texture",
    "compare_files",
    "encode_png",
    "encode_srgb",
    "load_image",
    "load_poses",
    "matrix_from_quaternion",
    "preview",
    "set_threads",
]

VERSION: str

class FileError(OSError): ...

@final
class Camera:
    def __new__(cls, description: _Description) -> Camera: ...

@final
class Texture:
    def __new__(cls, rgba: NDArray[np.uint8], filter: str, wrap: str) -> Texture: ...

@final
class Material:
    def __new__(cls, description: _Description) -> Material: ...

@final
class Model:
    @staticmethod
    def from_arrays(arrays: _Description) -> Model: ...
    @staticmethod
    def from_shape(name: str, segments: int | None) -> Model: ...
    @staticmethod
    def join(models: _Sequence[tuple[Model, _Rows]], node_names: _Sequence[str]) -> Model: ...
    @property
    def name(self) -> str | None: ...
    @property
    def pose(self) -> _Rows: ...

@final
class Scene:
    @staticmethod
    def load(path: str, files: _Files | None) -> Scene: ...
    @staticmethod
    def load_model(path: str, files: _Files | None, space: str) -> Scene: ...
    @property
    def size(self) -> tuple[int, int]: ...
    @property
    def space(self) -> str: ...
    @property
    def files(self) -> list[Path]: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def models(self) -> list[Model]: ...

class _Rendered(TypedDict):
    buffers: list[tuple[str, str, NDArray[Any]]]
    camera: str
    parts: str

@final
class Sequence:
    def __new__(cls, description: _Description) -> Sequence: ...
    @property
    def frames(self) -> int: ...
    def render(self, frame: int, kinds: list[str]) -> _Rendered: ...
    def explain(self, frame: int, x: int, y: int) -> tuple[str, str]: ...
    def why_blank(self, frame: int) -> str | None: ...
    def summary(self, frame: int) -> str: ...

class _Pose(TypedDict):
    name: str
    intrinsics: str
    pose: _Rows

def load_poses(path: str, size: tuple[int, int] | None) -> tuple[list[_Pose], list[str]]: ...
def matrix_from_quaternion(
    scale: _Sequence[float], xyzw: _Sequence[float], position: _Sequence[float]
) -> _Rows: ...
def encode_srgb(colors: _Rows) -> list[list[float]]: ...
def load_image(path: str) -> NDArray[np.uint8]: ...
def encode_png(rgba: NDArray[np.uint8]) -> bytes: ...
def preview(kind: str, values: NDArray[Any], space: str) -> NDArray[np.uint8]: ...
def compare_files(
    first: str, second: str, tolerance: float
) -> tuple[str, str, NDArray[np.uint8]]: ...
def set_threads(count: int | None) -> None: ...
