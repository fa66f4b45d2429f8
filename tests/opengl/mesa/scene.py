"""The part of the scene format that these tests use. An unknown key raises `TypeError`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, Literal

import numpy as np
import tomllib

import matrices
import mesh
from matrices import Array

Vector = Sequence[float]
Filter = Literal["nearest", "bilinear", "mipmap", "trilinear"]
Wrap = Literal["repeat", "mirror", "clamp"]
Combine = Literal["modulate", "replace", "decal", "add"]
Blend = Literal["alpha", "add", "multiply"]
Cull = Literal["back", "front", "none"]
FogMode = Literal["linear", "exp", "exp2"]


class Shading(Enum):
    UNLIT = "unlit"
    FLAT = "flat"
    GOURAUD = "gouraud"
    PHONG = "phong"


@dataclass(frozen=True)
class Camera:
    eye: Vector
    target: Vector
    near: float
    far: float
    up: Vector = (0, 1, 0)
    fov: float = 0
    ortho_height: float | None = None

    def view(self) -> Array:
        return matrices.look_at(np.array(self.eye, float), np.array(self.target, float), self.up)

    def projection(self, aspect: float) -> Array:
        if self.ortho_height is None:
            return matrices.perspective(self.fov, aspect, self.near, self.far)
        corner = np.array([aspect, 1]) * self.ortho_height / 2
        return matrices.orthographic(-corner, corner, self.near, self.far)


@dataclass(frozen=True)
class Lighting:
    ambient: Vector = (0.2, 0.2, 0.2)
    highlight: Literal["blinn", "phong"] = "blinn"


@dataclass(frozen=True)
class Shadow:
    size: int
    filter: Literal["bilinear"]


@dataclass(frozen=True)
class Light:
    kind: Literal["directional", "point", "spot"]
    color: Vector = (1, 1, 1)
    direction: Vector = (0, 0, -1)
    position: Vector = (0, 0, 0)
    attenuation: Vector = (1, 0, 0)
    cutoff: float = 180
    exponent: float = 0
    shadow: Shadow | None = None


@dataclass(frozen=True)
class Fog:
    mode: FogMode
    color: Vector
    start: float = 0
    end: float = 1
    density: float = 1


@dataclass(frozen=True)
class Texture:
    file: str
    filter: Filter = "trilinear"
    wrap: Wrap = "repeat"


@dataclass(frozen=True)
class Environment:
    faces: Sequence[str]
    skybox: Literal[False]
    filter: Filter = "trilinear"


@dataclass(frozen=True)
class Material:
    diffuse: Vector
    ambient: Vector
    specular: Vector = (0, 0, 0)
    emission: Vector = (0, 0, 0)
    shininess: float = 32
    opacity: float = 1
    texture: str | None = None
    combine: Combine = "modulate"
    blend: Blend | None = None
    alpha_cutoff: float | None = None
    reflectivity: float = 0


@dataclass(frozen=True)
class Object:
    mesh: mesh.Mesh
    material: Material
    shading: Shading
    cull: Cull
    transform: Array


@dataclass(frozen=True)
class Scene:
    folder: Path
    size: tuple[int, int]
    background: Vector
    camera: Camera
    lighting: Lighting
    lights: Sequence[Light]
    fog: Fog | None
    environment: Environment | None
    textures: Mapping[str, Texture]
    objects: Sequence[Object]


def read_light(shadow: Mapping[str, Any] | None = None, **keys: Any) -> Light:
    return Light(shadow=Shadow(**shadow) if shadow else None, **keys)


def read_material(diffuse: Vector = (0.8, 0.8, 0.8), **keys: Any) -> Material:
    keys.setdefault("ambient", diffuse)
    if keys.get("opacity", 1) < 1:
        keys.setdefault("blend", "alpha")
    return Material(diffuse=diffuse, **keys)


def load(path: Path) -> Scene:
    tables = tomllib.loads(path.read_text())

    def read_object(
        mesh_file: str,
        material: str,
        shading: str = "phong",
        cull: Cull = "back",
        scale: float | Vector = 1,
        rotate: Vector = (0, 0, 0),
        translate: Vector = (0, 0, 0),
        crease: Literal[180] = 180,
    ) -> Object:
        if crease != 180:
            raise ValueError(f"{path}: normals are averaged only across all edges")
        return Object(
            mesh=mesh.load(path.parent / mesh_file, flat=Shading(shading) is Shading.FLAT),
            material=read_material(**tables["material"][material]),
            shading=Shading(shading),
            cull=cull,
            transform=matrices.model_matrix(scale, rotate, translate),
        )

    return Scene(
        folder=path.parent,
        size=tuple(tables["image"]["size"]),
        background=tables["image"].get("background", (0, 0, 0)),
        camera=Camera(**tables["camera"]),
        lighting=Lighting(**tables.get("lighting", {})),
        lights=[read_light(**keys) for keys in tables.get("light", [])],
        fog=Fog(**tables["fog"]) if "fog" in tables else None,
        environment=Environment(**tables["environment"]) if "environment" in tables else None,
        textures={name: Texture(**keys) for name, keys in tables.get("texture", {}).items()},
        objects=[read_object(keys.pop("mesh"), **keys) for keys in tables["object"]],
    )
