"""Scenes."""

import copy
import heapq
import json
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _files, _native
from ._arrays import Size
from ._camera import Camera
from ._files import Files
from ._handle import Handle
from ._light import Light
from ._material import Material, optional_material
from ._model import as_model
from ._object import Object
from ._results import Buffers, History

Renderer = Literal["raster", "ray", "radiosity", "photon"]
CameraChoice = Camera | str | int | None


class _Base(Handle[tuple[_native.Scene, list[_native.Model], str]]):
    """The scene as its file has it, with its objects and the colour space of its lighting."""

    def __init__(self, files: Files | None = None) -> None:
        self._files = files

    def _build(self) -> tuple[_native.Scene, list[_native.Model], str]:
        files = self._files
        return _unpack(_native.Scene.load(files.path, files.contents) if files else _native.Scene())


def _unpack(scene: _native.Scene) -> tuple[_native.Scene, list[_native.Model], str]:
    return scene, scene.models, json.loads(scene.space)


class Scene:
    """Objects, lights and a camera. Its attributes can be set, and it can be pickled.

    Where an attribute is `None`, what the scene's file says holds, or else the default.

    Attributes:
        size: The picture's `(width, height)`. 1024 by 768 by default.
        camera: A `Camera`, or the name or index of a glTF model's own. By default it frames the
            objects.
        background: A gray level, RGB or RGBA, from 0 to 1. Black by default.
        ambient: The ambient light. 0.2 by default.
        lights: If there are any, they replace the file's. A scene that was not loaded and has
            none is lit by three that move with the camera. Those of a loaded model stay fixed.
        renderer: "raster" by default, "ray", "radiosity" or "photon".
        samples: Samples per pixel, for supersampling: 1, 4, 9, 16, ...
        msaa: Samples per pixel, for multisample anti-aliasing: 1, 2, 4 or 8.
        rate: The frames per second of its animation. 24 by default.
    """

    __slots__ = (
        "_base",
        "_free_ids",
        "_objects",
        "ambient",
        "background",
        "camera",
        "lights",
        "msaa",
        "rate",
        "renderer",
        "samples",
        "size",
    )

    def __init__(
        self,
        *,
        size: Size | None = None,
        camera: CameraChoice = None,
        background: ArrayLike | None = None,
        ambient: ArrayLike | None = None,
        lights: Iterable[Light] = (),
    ) -> None:
        self._base = _Base()
        # By ID. A removed object leaves `None`.
        self._objects: list[Object | None] = []
        self._free_ids: list[int] = []
        self.size: Size | None = size
        self.camera: CameraChoice = camera
        self.background: ArrayLike | None = background
        self.ambient: ArrayLike | None = ambient
        self.lights: list[Light] = list(lights)
        self.renderer: Renderer | None = None
        self.samples: int | None = None
        self.msaa: int | None = None
        self.rate: float | None = None

    @classmethod
    def load(cls, path: _files.Path) -> "Scene":
        """Reads a scene file (.toml), or shows a model (.obj, .stl, .ply, .gltf, .glb) by itself.

        It raises `FileError` for a mistake in a file, and warns with `FileWarning`.
        """
        name = _files.existing(path)
        loaded = _native.Scene.load(name, None)
        _files.warn(loaded.warnings)
        scene = cls()
        scene._base = _Base(Files.of(name, loaded))
        scene._base._built = _unpack(loaded)
        for id, model in enumerate(scene._base._native[1]):
            item = Object(id, None, model.pose)
            item.name = model.name
            scene._objects.append(item)
        return scene

    @property
    def objects(self) -> tuple[Object, ...]:
        """The objects, in the order of their IDs."""
        return tuple(item for item in self._objects if item is not None)

    def __getitem__(self, key: str | int) -> Object:
        """The first object that has this name, or the one that has this ID in the mask."""
        if isinstance(key, str):
            named = [item for item in self.objects if item.name is not None]
            for item in named:
                if item.name == key:
                    return item
            raise KeyError(f"no object is named {key!r}; the names are {[o.name for o in named]}")
        id = _arrays.whole("an object's ID", key, error=IndexError)
        found = self._objects[id] if id < len(self._objects) else None
        if found is None:
            raise IndexError(f"no object has the ID {id}")
        return found

    def __iter__(self) -> Iterator[Object]:
        return iter(self.objects)

    def __copy__(self) -> "Scene":
        """A copy whose objects and lights change independently. It shares the immutable meshes."""
        other = Scene()
        for name in self.__slots__:
            setattr(other, name, getattr(self, name))
        other._objects = list(map(copy.copy, self._objects))
        other._free_ids, other.lights = list(self._free_ids), list(self.lights)
        return other

    def add(
        self,
        model: Any,
        *,
        pose: ArrayLike | None = None,
        name: str | None = None,
        material: Material | None = None,
    ) -> Object:
        """Adds a `Mesh`, a `Model`, a model's file or one of trimesh's objects, and returns it.

        Its ID in the `object` mask is the lowest that is free.
        """
        id = self._free_ids[0] if self._free_ids else len(self._objects)
        item = Object(id, as_model(model), np.eye(4))
        if pose is not None:
            item.pose = pose
        item.name = _arrays.optional_word("name", name)
        item.material = optional_material(material)
        if self._free_ids:
            self._objects[heapq.heappop(self._free_ids)] = item
        else:
            self._objects.append(item)
        return item

    def remove(self, item: Object | str | int) -> None:
        """Removes an object. The others keep their IDs."""
        found = item if isinstance(item, Object) else self[item]
        if found.id >= len(self._objects) or self._objects[found.id] is not found:
            raise ValueError(f"{found!r} is not in this scene")
        self._objects[found.id] = None
        # The file's keyframes refer to its objects by ID, so those IDs are not used again.
        if found._model is not None:
            heapq.heappush(self._free_ids, found.id)

    def render(
        self,
        *,
        size: Size | None = None,
        camera: CameraChoice = None,
        buffers: str | Iterable[str] = ("color",),
        renderer: Renderer | None = None,
        frame: int = 0,
    ) -> Buffers:
        """Draws the scene, and does no more work than the `buffers` need.

        The usual buffers are "color" (RGBA, `uint8`), "distance" (planar depth in scene units,
        `float32`, infinite where empty), "normal", "position", and the masks "object", "part",
        "node" and "triangle" (`int32`, -1 where empty). Rows go from the top down.

        `size`, `camera` and `renderer` replace the scene's own for this call. `frame` is that of
        its animation.
        """
        sequence = self._sequence(size, camera, renderer)
        return _render(sequence, _frame(sequence, frame), _kinds(buffers), self._base._native[2])

    def frames(
        self,
        *,
        size: Size | None = None,
        camera: CameraChoice = None,
        buffers: str | Iterable[str] = ("color",),
        renderer: Renderer | None = None,
    ) -> Iterator[Buffers]:
        """Draws each frame of the animation in turn, of the scene as it is now. See `render`."""
        sequence = self._sequence(size, camera, renderer)
        kinds = _kinds(buffers)
        space = self._base._native[2]
        return (_render(sequence, frame, kinds, space) for frame in range(sequence.frames))

    def explain(
        self,
        x: int,
        y: int,
        *,
        size: Size | None = None,
        camera: CameraChoice = None,
        renderer: Renderer | None = None,
        frame: int = 0,
    ) -> History:
        """The history of the pixel in column `x` and row `y`: each fragment or ray, and its fate."""
        sequence = self._sequence(size, camera, renderer)
        frame = _frame(sequence, frame)
        column, row = (_arrays.whole(*named, error=IndexError) for named in (("x", x), ("y", y)))
        width, height = json.loads(sequence.summary(frame))["camera"]["size"]
        if column >= width or row >= height:
            raise IndexError(f"the pixel {column},{row} is outside the picture of {width}x{height}")
        fields, text = sequence.explain(frame, column, row)
        history = History(json.loads(fields))
        history._text = text
        return history

    def why_blank(
        self,
        *,
        size: Size | None = None,
        camera: CameraChoice = None,
        renderer: Renderer | None = None,
        frame: int = 0,
    ) -> str | None:
        """The likely reason why the picture shows no object, or `None` if it shows one."""
        sequence = self._sequence(size, camera, renderer)
        return sequence.why_blank(_frame(sequence, frame))

    def info(self) -> dict[str, Any]:
        """The fields of `edgewalk info --json`, such as "bounds", "animations" and "cameras".

        "frames" is the number of frames in its animation.
        """
        sequence = self._sequence(None, None, None)
        return {**json.loads(sequence.summary(0)), "frames": sequence.frames}

    def _sequence(
        self, size: Size | None, camera: CameraChoice, renderer: Renderer | None
    ) -> _native.Sequence:
        base, models, space = self._base._native
        camera = self.camera if camera is None else camera
        if not isinstance(camera, Camera | str | int | np.integer | None):
            raise TypeError(f"camera must be an edgewalk.Camera, not {type(camera).__name__}")
        if not all(isinstance(light, Light) for light in self.lights):
            raise TypeError("lights must be a list of edgewalk.Light")
        size = self.size if size is None else size
        if size is None and isinstance(camera, Camera):
            size = camera.size

        def describe(item: Object | None) -> dict[str, object] | None:
            if item is None or not item.visible:
                return None
            return item._describe(item._model._in_space(space) if item._model else models[item.id])

        background, ambient = self.background, self.ambient
        return _native.Sequence(
            {
                "base": base,
                "objects": list(map(describe, self._objects)),
                "lights": [light._settings for light in self.lights],
                "has_default_lights": not self.lights and self._base._files is None,
                "size": _arrays.size("size", size),
                "background": (
                    None
                    if background is None
                    else _arrays.color("background", background, alpha=True)
                ),
                "ambient": None
                if ambient is None
                else _arrays.color("ambient", ambient, most=np.inf),
                "camera": camera._native if isinstance(camera, Camera) else None,
                "model_camera": None
                if isinstance(camera, Camera)
                else _arrays.selector("camera", camera),
                "renderer": _arrays.optional_word("renderer", renderer or self.renderer),
                "samples": _arrays.optional_whole("samples", self.samples, 1),
                "msaa": _arrays.optional_whole("msaa", self.msaa, 1),
                "rate": _arrays.optional_number("rate", self.rate),
            }
        )

    def __repr__(self) -> str:
        source = f" from {self._base._files.path}" if self._base._files else ""
        return f"<edgewalk.Scene{source}: {len(self.objects)} objects>"


def _frame(sequence: _native.Sequence, frame: int) -> int:
    number = _arrays.whole("frame", frame, error=IndexError)
    if number >= sequence.frames:
        raise IndexError(f"there is no frame {number}: the last is {sequence.frames - 1}")
    return number


def _kinds(buffers: str | Iterable[str]) -> list[str]:
    names = [buffers] if isinstance(buffers, str) else buffers
    kinds = [_arrays.word("each of buffers", name) for name in names]
    if not kinds:
        raise ValueError("buffers must name at least one buffer")
    return kinds


def _render(sequence: _native.Sequence, frame: int, kinds: list[str], space: str) -> Buffers:
    rendered = sequence.render(frame, kinds)
    found = {kind for _, kind, _ in rendered["buffers"]}
    if absent := [kind for kind in kinds if kind not in found]:
        if absent == ["node"]:
            raise ValueError("only glTF models and trimesh's scenes have nodes; try `part`")
        raise ValueError(f"under this renderer, the scene has no {' or '.join(absent)}")
    rendered["buffers"].sort(key=lambda buffer: kinds.index(buffer[1]))
    return Buffers(rendered, space)
