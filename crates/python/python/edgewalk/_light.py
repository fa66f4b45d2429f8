"""Lights."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays

ShadowFilter = Literal["hard", "bilinear", "soft"]


class Light:
    """A light in world space.

    With only a `direction` it is directional, with only a `position` it is a point light, and with
    both and a `cutoff` it is a spot light.

    Args:
        direction: The way the light travels.
        position: Where it is.
        cutoff: A spot light's half angle, in degrees.
        color: A gray level, or red, green and blue. It may exceed 1.
        attenuation: The constant, linear and quadratic terms by which it is divided with distance.
        exponent: How quickly a spot light fades away from its axis.
        shadow: Whether it casts shadows.
        shadow_size: The side of its shadow map, in texels.
        shadow_filter: How the shadow map is sampled.
        radius: For soft shadows in the ray tracer: its radius, in degrees if it is directional.
    """

    __slots__ = ("_settings",)

    def __init__(
        self,
        *,
        direction: ArrayLike | None = None,
        position: ArrayLike | None = None,
        cutoff: float | None = None,
        color: ArrayLike = 1.0,
        attenuation: ArrayLike = (1.0, 0.0, 0.0),
        exponent: float = 0.0,
        shadow: bool = False,
        shadow_size: int = 1024,
        shadow_filter: ShadowFilter = "bilinear",
        radius: float = 0.0,
    ) -> None:
        kinds = {
            (True, False, False): "directional",
            (False, True, False): "point",
            (True, True, True): "spot",
        }
        kind = kinds.get((direction is not None, position is not None, cutoff is not None))
        if kind is None:
            raise ValueError("a light needs a direction, or a position, or both and a cutoff")
        self._settings: dict[str, Any] = {
            "kind": kind,
            "direction": _arrays.vector(
                "direction", (0, 0, -1) if direction is None else direction
            ),
            "position": _arrays.vector("position", (0, 0, 0) if position is None else position),
            "cutoff": _arrays.number("cutoff", 180 if cutoff is None else cutoff),
            "color": _arrays.color("color", color, most=np.inf),
            "attenuation": _arrays.vector("attenuation", attenuation),
            "exponent": _arrays.number("exponent", exponent),
            "shadow_size": _arrays.whole("shadow_size", shadow_size, 1) if shadow else None,
            "shadow_filter": _arrays.word("shadow_filter", shadow_filter),
            "radius": _arrays.number("radius", radius),
        }

    def __repr__(self) -> str:
        return f"<edgewalk.Light: {self._settings['kind']}, color {self._settings['color']}>"
