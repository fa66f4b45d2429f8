"""Converts trimesh's objects. They are known by their attributes, so trimesh is never imported."""

from typing import Any

import numpy as np

from ._arrays import Floats
from ._material import Material
from ._mesh import Mesh


def is_trimesh(value: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "trimesh" for kind in type(value).__mro__)


def meshes(source: Any) -> list[tuple[Mesh, Floats]]:
    """The meshes of a `Trimesh`, a `PointCloud` or a `Scene`, each with its matrix."""
    materials: dict[int, Material] = {}
    if not hasattr(source, "graph"):
        return [(_mesh(source, materials), np.eye(4))]
    nodes = [source.graph[node] for node in source.graph.nodes_geometry]
    converted = {name: _mesh(source.geometry[name], materials) for name in {n for _, n in nodes}}
    return [(converted[name], np.array(matrix, np.float64)) for matrix, name in nodes]


def _mesh(source: Any, materials: dict[int, Material]) -> Mesh:
    if hasattr(source, "faces"):
        return _surface(source, materials)
    if hasattr(source, "entities") or not hasattr(source, "vertices"):
        raise TypeError(f"trimesh's {type(source).__name__} cannot be drawn; give a Trimesh")
    colors = source.colors if len(source.colors) == len(source.vertices) else None
    return Mesh(source.vertices, colors=colors)


def _surface(source: Any, materials: dict[int, Material]) -> Mesh:
    visual = source.visual
    if visual.kind == "face":
        # Each face gets vertices of its own, to carry its colour.
        corners = np.arange(3 * len(source.faces)).reshape(-1, 3)
        colors = np.repeat(visual.face_colors, 3, axis=0)
        return Mesh(source.triangles.reshape(-1, 3), corners, colors=colors, material=_for(colors))
    if visual.kind == "vertex":
        colors = visual.vertex_colors
        return Mesh(source.vertices, source.faces, colors=colors, material=_for(colors))
    if visual.kind != "texture":
        return Mesh(source.vertices, source.faces)
    texcoords = visual.uv if np.shape(visual.uv) == (len(source.vertices), 2) else None
    key = id(visual.material)
    if texcoords is not None and key not in materials:
        materials[key] = _material(visual.material, has_texcoords=True)
    material = _material(visual.material, False) if texcoords is None else materials[key]
    tint = getattr(visual, "vertex_attributes", {}).get("color")
    return Mesh(source.vertices, source.faces, texcoords=texcoords, colors=tint, material=material)


def _for(colors: Any) -> Material:
    return Material(1.0, blend="alpha" if (colors[:, 3] < 255).any() else None)


def _material(source: Any, has_texcoords: bool) -> Material:
    """Of a PBR material, only the base colour, the emission, the normal map and the alpha mode."""

    def texture(name: str) -> Any:
        return getattr(source, name, None) if has_texcoords else None

    if not hasattr(source, "baseColorFactor"):
        image = texture("image")
        # trimesh gives a material without a colour a dark gray, which would dim its texture.
        color = np.asarray(source.main_color) / 255
        diffuse = color[:3] if image is None else None
        return Material(diffuse, opacity=color[3], texture=image, name=source.name)
    color = np.ones(4) if source.baseColorFactor is None else source.baseColorFactor / 255
    cutoff = 0.5 if source.alphaCutoff is None else source.alphaCutoff
    has_lost_emission = source.emissiveTexture is not None and not has_texcoords
    return Material(
        color[:3],
        opacity=color[3] if source.alphaMode in ("BLEND", "MASK") else 1.0,
        emission=0.0
        if source.emissiveFactor is None or has_lost_emission
        else source.emissiveFactor,
        texture=texture("baseColorTexture"),
        normal_map=texture("normalTexture"),
        emission_map=texture("emissiveTexture"),
        blend="alpha" if source.alphaMode == "BLEND" else None,
        alpha_cutoff=cutoff if source.alphaMode == "MASK" else None,
        name=source.name,
    )
