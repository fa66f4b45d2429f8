"""The objects of a scene."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._material import Material, optional_material
from ._model import Model

Shading = Literal["unlit", "flat", "gouraud", "phong"]
Cull = Literal["none", "back", "front"]


class Object:
    """A model that is placed in a scene. `Scene.add` makes one, and its attributes can be set.

    Attributes:
        name: The name by which `scene[name]` finds it.
        visible: Whether it is drawn.
        material: Replaces all the materials of its model. Vertex colours still multiply it.
        shading: Whether it is unlit, or lit per face, per vertex or per pixel.
        cull: Which of its faces are not drawn.
        point_size: The size of its points, in pixels.
        casts_shadow: Whether it casts shadows.
        animation: The glTF animation that it plays: a name, an index, or "all".

    Where one is `None`, the model's own setting holds.
    """

    __slots__ = (
        "_has_moved",
        "_id",
        "_model",
        "_pose",
        "animation",
        "casts_shadow",
        "cull",
        "material",
        "name",
        "point_size",
        "shading",
        "visible",
    )

    def __init__(self, id: int, model: Model | None, pose: ArrayLike) -> None:
        self._id = id
        # `None` for one that came with the scene's file.
        self._model = model
        self._pose = _arrays.matrix("pose", pose)
        self._has_moved = False
        self.name: str | None = None
        self.visible: bool = True
        self.material: Material | None = None
        self.shading: Shading | None = None
        self.cull: Cull | None = None
        self.point_size: float | None = None
        self.casts_shadow: bool | None = None
        self.animation: str | int | None = None

    @property
    def id(self) -> int:
        """Its value in the `object` mask. It never changes."""
        return self._id

    @property
    def pose(self) -> Floats:
        """The 4x4 matrix from its model's space to world space. Assign a new one to move it."""
        return _arrays.frozen(self._pose, np.float64)

    @pose.setter
    def pose(self, value: ArrayLike) -> None:
        self._pose = _arrays.matrix("pose", value)
        self._has_moved = True

    def place(
        self,
        position: ArrayLike = (0.0, 0.0, 0.0),
        *,
        wxyz: ArrayLike | None = None,
        xyzw: ArrayLike | None = None,
        scale: ArrayLike = 1.0,
    ) -> "Object":
        """Sets its whole pose: it is scaled, rotated by a quaternion, and moved to `position`.

        The quaternion is `wxyz` in the order of MuJoCo and COLMAP, or `xyzw` in that of SciPy, ROS
        and glTF. It returns the object.
        """
        if wxyz is not None and xyzw is not None:
            raise ValueError("give the quaternion either as wxyz or as xyzw")
        if wxyz is not None:
            xyzw = np.roll(_arrays.floats("wxyz", wxyz, (4,)), -1)
        rotation = _arrays.floats("xyzw", (0, 0, 0, 1) if xyzw is None else xyzw, (4,))
        scales = np.broadcast_to(_arrays.floats("scale", scale, (), (3,)), 3)
        translation = _arrays.vector("position", position)
        self.pose = _native.matrix_from_quaternion(scales.tolist(), rotation.tolist(), translation)
        return self

    def _describe(self, model: _native.Model) -> dict[str, object]:
        material = optional_material(self.material)
        return {
            "model": model,
            "name": _arrays.optional_word("name", self.name),
            "pose": self._pose.tolist() if self._has_moved else None,
            "material": material and material._native,
            "shading": _arrays.optional_word("shading", self.shading),
            "cull": _arrays.optional_word("cull", self.cull),
            "point_size": _arrays.optional_number("point_size", self.point_size),
            "casts_shadow": None if self.casts_shadow is None else bool(self.casts_shadow),
            "animation": _arrays.selector("animation", self.animation),
        }

    def __repr__(self) -> str:
        return f"<edgewalk.Object {self._id}{'' if self.name is None else f': {self.name}'}>"
