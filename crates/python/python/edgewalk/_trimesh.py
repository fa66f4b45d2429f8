"""Converts trimesh's objects. They are known by their attributes, so trimesh is never imported."""

from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _native
from ._arrays import Floats
from ._material import Material
from ._mesh import Mesh

# What trimesh puts in the place of a missing colour, and of a missing image.
_DEFAULT_COLOR = (102, 102, 102)
_DEFAULT_IMAGE = np.full((2, 2, 3), 100)


def is_trimesh(value: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "trimesh" for kind in type(value).__mro__)


def meshes(source: Any) -> list[tuple[Mesh, Floats]]:
    """The meshes of a `Trimesh`, a `PointCloud`, a `Path` or a `Scene`, each with its matrix."""
    materials: dict[int, Material] = {}
    if not hasattr(source, "graph"):
        return [(_mesh(source, materials), np.eye(4))]
    nodes = [source.graph[node] for node in source.graph.nodes_geometry]
    converted = {name: _mesh(source.geometry[name], materials) for name in {n for _, n in nodes}}
    return [(converted[name], np.array(matrix, np.float64)) for matrix, name in nodes]


def node_names(source: Any) -> tuple[str, ...]:
    """The name of the node that draws each of `meshes(source)`, if it is a `Scene`."""
    return tuple(map(str, source.graph.nodes_geometry)) if hasattr(source, "graph") else ()


def _mesh(source: Any, materials: dict[int, Material]) -> Mesh:
    if hasattr(source, "faces"):
        return _surface(source, materials)
    if hasattr(source, "entities"):
        return _lines(source)
    if not hasattr(source, "vertices"):
        raise TypeError(f"trimesh's {type(source).__name__} cannot be drawn; give a Trimesh")
    colors = source.colors if len(source.colors) == len(source.vertices) else None
    return Mesh(source.vertices, colors=colors)


def _lines(path: Any) -> Mesh:
    curves = [np.asarray(entity.discrete(path.vertices)) for entity in path.entities]
    segments = [np.repeat(curve, 2, axis=0)[1:-1] for curve in curves]
    ends = np.concatenate(segments) if segments else np.zeros((0, 3))
    in_space = np.pad(ends, [(0, 0), (0, 3 - ends.shape[1])])
    given = [entity.color for entity in path.entities]
    has_colors = any(color is not None for color in given)
    colors = np.repeat(path.colors, list(map(len, segments)), axis=0) if has_colors else None
    return Mesh(in_space, np.arange(len(ends)).reshape(-1, 2), colors=colors)


def _surface(source: Any, materials: dict[int, Material]) -> Mesh:
    visual = source.visual
    # Asking for normals that it lacks would make them, and round off every edge. trimesh's own
    # exporters use this test too.
    normals = source.vertex_normals if "vertex_normals" in source._cache else None
    if visual.kind == "face":
        # Each face gets vertices of its own, to carry its colour.
        corners = source.faces.ravel()
        colors = np.repeat(visual.face_colors, 3, axis=0)
        return Mesh(
            source.vertices[corners],
            np.arange(len(corners)).reshape(-1, 3),
            normals=None if normals is None else normals[corners],
            colors=colors,
            material=_for(colors),
        )
    mesh = partial(Mesh, source.vertices, source.faces, normals=normals)
    if visual.kind == "vertex":
        return mesh(colors=visual.vertex_colors, material=_for(visual.vertex_colors))
    if visual.kind != "texture":
        return mesh()
    texcoords = visual.uv if np.shape(visual.uv) == (len(source.vertices), 2) else None
    key = id(visual.material)
    if texcoords is not None and key not in materials:
        materials[key] = _material(visual.material, has_texcoords=True)
    material = _material(visual.material, False) if texcoords is None else materials[key]
    # trimesh keeps the vertex colours of a glTF file in one place, and those of an OBJ in another.
    linear = getattr(visual, "vertex_attributes", {}).get("color")
    colors = source.vertex_attributes.get("color") if linear is None else _encoded(linear)
    return mesh(texcoords=texcoords, colors=colors, material=material)


def _encoded(colors: Any) -> Floats:
    """glTF's colours are in linear light, and those of a `Mesh` or a `Material` are in sRGB."""
    values = np.array(_arrays.unit_channels("colors", np.asarray(colors)), np.float64, ndmin=2)
    values[:, :3] = np.clip(_native.encode_srgb(values[:, :3].tolist()), 0, 1)
    return values.reshape(np.shape(colors))


def _for(colors: Any) -> Material:
    return Material(1.0, blend="alpha" if (colors[:, 3] < 255).any() else None)


def _material(source: Any, has_texcoords: bool) -> Material:
    """Of a PBR material, only the base colour, the emission, the normal map and the alpha mode."""

    def texture(name: str) -> Any:
        return getattr(source, name, None) if has_texcoords else None

    if not hasattr(source, "baseColorFactor"):
        image = texture("image")
        if image is not None and image.size == (2, 2):
            image = None if (np.asarray(image.convert("RGB")) == _DEFAULT_IMAGE).all() else image
        rgb = tuple(source.main_color[:3])
        # As in an MTL file, black with a texture means that no colour was given.
        has_no_color = rgb == _DEFAULT_COLOR or (image is not None and not any(rgb))
        color = np.asarray(source.main_color) / 255
        diffuse = None if has_no_color else color[:3]
        return Material(diffuse, opacity=color[3], texture=image, name=source.name)
    color = np.ones(4) if source.baseColorFactor is None else _encoded(source.baseColorFactor)
    cutoff = 0.5 if source.alphaCutoff is None else source.alphaCutoff
    has_lost_emission = source.emissiveTexture is not None and not has_texcoords
    return Material(
        color[:3],
        opacity=color[3] if source.alphaMode in ("BLEND", "MASK") else 1.0,
        emission=0.0
        if source.emissiveFactor is None or has_lost_emission
        else _encoded(np.clip(source.emissiveFactor, 0.0, 1.0)),
        texture=texture("baseColorTexture"),
        normal_map=texture("normalTexture"),
        emission_map=texture("emissiveTexture"),
        blend="alpha" if source.alphaMode == "BLEND" else None,
        alpha_cutoff=cutoff if source.alphaMode == "MASK" else None,
        name=source.name,
    )
