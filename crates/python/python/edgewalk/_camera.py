"""Cameras."""

import json
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _files, _native
from ._arrays import Floats, Size
from ._handle import Handle

Convention = Literal["opengl", "opencv"]

# Each pair of argument sets says the same thing in two ways.
_ALTERNATIVES = [
    ({"pose"}, {"eye", "target", "up"}),
    ({"intrinsics"}, {"fov", "ortho_height"}),
    ({"fov"}, {"ortho_height"}),
]


class Camera(Handle[_native.Camera]):
    """A camera. Whatever is left out is fitted to the scene.

    Args:
        intrinsics: OpenCV's 3x3 matrix K, or `(fx, fy, cx, cy)`, in pixels. (0, 0) is the centre
            of the top left pixel.
        pose: The 4x4 matrix from camera space to world space. OpenCV's extrinsics are its inverse.
        convention: The axes of `pose`. In "opengl" the camera looks along -z with y up, and in
            "opencv" along +z with y down.
        size: The `(width, height)` that `intrinsics` were calibrated at. It is the picture's size
            by default, and they are scaled for any other.
        eye, target, up: The camera's position, look-at point and up vector, in place of `pose`.
        fov: The vertical field of view in degrees, in place of `intrinsics`.
        ortho_height: The height of an orthographic view volume, in place of either.
        near, far: The distances to the clip planes.
        name: A name for the caller's own use.
    """

    # The clip planes that a render used. They are only reported, since objects may have moved.
    _used_near: float | None = None
    _used_far: float | None = None

    def __init__(
        self,
        *,
        intrinsics: ArrayLike | None = None,
        pose: ArrayLike | None = None,
        convention: Convention = "opengl",
        size: Size | None = None,
        eye: ArrayLike | None = None,
        target: ArrayLike | None = None,
        up: ArrayLike | None = None,
        fov: float | None = None,
        ortho_height: float | None = None,
        near: float | None = None,
        far: float | None = None,
        name: str | None = None,
    ) -> None:
        look_at = {"eye": eye, "target": target, "up": up}
        if pose is not None and any(value is not None for value in look_at.values()):
            raise ValueError("give either pose, or eye, target and up")
        if sum(lens is not None for lens in (intrinsics, fov, ortho_height)) > 1:
            raise ValueError("give only one of intrinsics, fov and ortho_height")
        lengths = {"fov": fov, "ortho_height": ortho_height, "near": near, "far": far}
        self._settings: dict[str, Any] = {
            "intrinsics": None if intrinsics is None else _parameters(intrinsics),
            "pose": None if pose is None else _arrays.matrix("pose", pose).tolist(),
            "convention": _arrays.word("convention", convention),
            "size": _arrays.size("size", size),
            **{key: None if v is None else _arrays.vector(key, v) for key, v in look_at.items()},
            **{key: _arrays.optional_number(key, value) for key, value in lengths.items()},
            "name": _arrays.optional_word("name", name),
        }
        self._built = self._build()

    def _build(self) -> _native.Camera:
        return _native.Camera(self._settings)

    @classmethod
    def load_all(cls, path: _files.Path, *, size: Size | None = None) -> "list[Camera]":
        """Reads NeRF's `transforms.json`, COLMAP's text model, or the folder of either.

        Each camera has its image's name and size. `size` is for a `transforms.json` that gives
        none and whose images are not there.
        """
        poses, warnings = _native.load_poses(_files.existing(path), _arrays.size("size", size))
        _files.warn(warnings)
        return [
            cls(pose=pose["pose"], name=pose["name"], **_lens(json.loads(pose["intrinsics"])))
            for pose in poses
        ]

    @classmethod
    def _from_calibration(cls, calibration: dict[str, Any]) -> "Camera":
        keys = ("pose", "convention", "size", "ortho_height")
        lens = _lens(calibration["intrinsics"]) if calibration["intrinsics"] else {}
        camera = cls(**lens | {key: calibration[key] for key in keys})
        camera._used_near, camera._used_far = calibration["near"], calibration["far"]
        return camera

    def replace(self, **changes: Any) -> "Camera":
        """A copy with some arguments changed, such as `camera.replace(pose=T)`.

        A new argument also replaces those that it contradicts, as `pose` does `eye`. `size` does
        not scale the intrinsics; to do that, give it to `Scene.render`.
        """
        given = {key for key, value in changes.items() if value is not None}
        pairs = [*_ALTERNATIVES, *(pair[::-1] for pair in _ALTERNATIVES)]
        dropped: dict[str, Any] = {key: None for new, old in pairs if new & given for key in old}
        if self.pose is not None and "pose" in dropped:
            dropped["eye"] = self.pose[:3, 3]
        return Camera(**self._settings | dropped | changes)

    @property
    def intrinsics(self) -> Floats | None:
        """The 3x3 matrix K."""
        if self._settings["intrinsics"] is None:
            return None
        fx, fy, cx, cy = self._settings["intrinsics"]
        return _arrays.frozen(np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]]), np.float64)

    @property
    def pose(self) -> Floats | None:
        """The 4x4 matrix from camera space to world space, in the axes of `convention`."""
        pose = self._settings["pose"]
        return None if pose is None else _arrays.frozen(np.array(pose), np.float64)

    @property
    def convention(self) -> Convention:
        """The axes of `pose`."""
        return cast(Convention, self._settings["convention"])

    @property
    def size(self) -> Size | None:
        """The width and height of its picture."""
        return cast(Size | None, self._settings["size"])

    @property
    def fov(self) -> float | None:
        """The vertical field of view in degrees, if that is how it was given."""
        return cast(float | None, self._settings["fov"])

    @property
    def ortho_height(self) -> float | None:
        """The height of its view volume, if it is orthographic."""
        return cast(float | None, self._settings["ortho_height"])

    @property
    def near(self) -> float | None:
        """The distance to the near clip plane."""
        given: float | None = self._settings["near"]
        return self._used_near if given is None else given

    @property
    def far(self) -> float | None:
        """The distance to the far clip plane."""
        given: float | None = self._settings["far"]
        return self._used_far if given is None else given

    @property
    def name(self) -> str | None:
        """Its name, which is that of its image if it came from a pose file."""
        return cast(str | None, self._settings["name"])

    def __repr__(self) -> str:
        given = [f"{key}={value!r}" for key, value in self._settings.items() if value is not None]
        return f"Camera({', '.join(given)})"


def _parameters(intrinsics: ArrayLike) -> list[float]:
    """fx, fy, cx and cy."""
    values = _arrays.floats("intrinsics", intrinsics, (3, 3), (4,))
    if values.ndim == 1:
        return list(map(float, values))
    (fx, skew, cx), (below, fy, cy), last = values.tolist()
    if below != 0 or last != [0, 0, 1]:
        raise ValueError(
            "intrinsics must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]; "
            "if the last row holds cx and cy, transpose the matrix"
        )
    # A matrix that was decomposed from a projection has a skew of rounding error.
    if abs(skew) > 1e-6 * abs(fx):
        raise ValueError(f"intrinsics with a skew are not supported: K[0, 1] is {skew}")
    return [fx, fy, cx, cy]


def _lens(intrinsics: dict[str, Any]) -> dict[str, Any]:
    parameters = [intrinsics[key] for key in ("fx", "fy", "cx", "cy")]
    return {"intrinsics": parameters, "size": intrinsics.get("size")}
