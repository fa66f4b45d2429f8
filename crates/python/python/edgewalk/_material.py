"""Materials and textures."""

import os
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _files, _native
from ._handle import Handle

Wrap = Literal["repeat", "mirror", "clamp"]
Blend = Literal["alpha", "add", "multiply"]


class Texture(Handle[_native.Texture]):
    """An image, and how it is sampled.

    Args:
        image: A file, a Pillow image, or an array of shape (H, W) or (H, W, 1 to 4) with the top
            row first. Floats go from 0 to 1. The texture coordinate (0, 0) is its bottom left.
        filter: "nearest", "bilinear", "trilinear", "anisotropic", or another of a scene file's.
        wrap: What lies outside the coordinates 0 to 1.
    """

    def __init__(
        self, image: _files.Path | ArrayLike, *, filter: str = "trilinear", wrap: Wrap = "repeat"
    ) -> None:
        if isinstance(image, str | os.PathLike):
            self._texels = _native.load_image(_files.existing(image))
        else:
            self._texels = _arrays.rgba("a texture's image", image)
        self._filter = _arrays.word("filter", filter)
        self._wrap = _arrays.word("wrap", wrap)
        self._built = self._build()

    def _build(self) -> _native.Texture:
        return _native.Texture(np.ascontiguousarray(self._texels), self._filter, self._wrap)

    def __repr__(self) -> str:
        height, width, _ = self._texels.shape
        return f"<edgewalk.Texture: {width}x{height}, {self._filter}>"


TextureLike = Texture | _files.Path | ArrayLike


class Material(Handle[_native.Material]):
    """A Phong material. A colour is a gray level, or red, green and blue, from 0 to 1.

    Args:
        diffuse: Its colour, which multiplies its texture. White with a texture, and else 0.8.
        specular, shininess: The colour and the exponent of its highlights.
        emission: The colour that it has without any light.
        opacity: Below 1, it is blended with what lies behind it.
        texture, normal_map, emission_map: Each is a `Texture`, or what one is made from.
        blend: How it is blended. A texture's alpha is used only with this or `alpha_cutoff`.
        alpha_cutoff: Where its alpha is lower, it has holes, also in depth and masks.
        reflectivity, transmission, refractive_index: For mirrors and glass in the ray tracer.
        fresnel: Whether traced glass reflects a part of its `transmission`, most at grazing angles.
        name: The name that `Buffers.parts` reports.
    """

    def __init__(
        self,
        diffuse: ArrayLike | None = None,
        *,
        specular: ArrayLike = 0.0,
        shininess: float = 32.0,
        emission: ArrayLike = 0.0,
        opacity: float = 1.0,
        texture: TextureLike | None = None,
        normal_map: TextureLike | None = None,
        emission_map: TextureLike | None = None,
        blend: Blend | None = None,
        alpha_cutoff: float | None = None,
        reflectivity: float = 0.0,
        transmission: float = 0.0,
        refractive_index: float = 1.5,
        fresnel: bool = False,
        name: str | None = None,
    ) -> None:
        if diffuse is None:
            diffuse = 0.8 if texture is None else 1.0
        maps = {"texture": texture, "normal_map": normal_map, "emission_map": emission_map}
        self._maps = {
            key: map if map is None or isinstance(map, Texture) else Texture(map)
            for key, map in maps.items()
        }
        self._settings: dict[str, Any] = {
            "diffuse": _arrays.color("diffuse", diffuse),
            "specular": _arrays.color("specular", specular),
            "shininess": _arrays.number("shininess", shininess),
            "emission": _arrays.color("emission", emission, most=np.inf),
            "opacity": _arrays.number("opacity", opacity),
            "blend": _arrays.optional_word("blend", blend),
            "alpha_cutoff": _arrays.optional_number("alpha_cutoff", alpha_cutoff),
            "reflectivity": _arrays.number("reflectivity", reflectivity),
            "transmission": _arrays.number("transmission", transmission),
            "refractive_index": _arrays.number("refractive_index", refractive_index),
            "fresnel": bool(fresnel),
            "name": _arrays.optional_word("name", name),
        }
        self._built = self._build()

    def _build(self) -> _native.Material:
        maps = {key: map and map._native for key, map in self._maps.items()}
        return _native.Material(self._settings | maps)

    @property
    def _has_maps(self) -> bool:
        return any(self._maps.values())

    def __repr__(self) -> str:
        return f"<edgewalk.Material: diffuse {self._settings['diffuse']}>"


def optional_material(value: Material | None) -> Material | None:
    if not isinstance(value, Material | None):
        raise TypeError(f"material must be an edgewalk.Material, not {type(value).__name__}")
    return value
