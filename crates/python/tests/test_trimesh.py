"""trimesh's objects as models."""

import numpy as np
import PIL.Image
import pytest
import trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial, SimpleMaterial

from support import (
    BLUE,
    FACES,
    GREEN,
    RED,
    SQUARE,
    TEXCOORDS,
    TEXELS,
    head_on,
    quadrants,
    translation,
)

IMAGE = PIL.Image.fromarray(TEXELS.repeat(8, 0).repeat(8, 1))


def show(source):
    scene = head_on()
    scene.add(source)
    return scene


def test_faces_vertices_and_points_keep_their_colours():
    faceted = quadrants(show(trimesh.Trimesh(SQUARE, FACES, face_colors=[RED, BLUE])))
    assert [faceted[0][0], faceted[1][1]] == [BLUE, RED]
    assert quadrants(show(trimesh.Trimesh(SQUARE, FACES, vertex_colors=[GREEN] * 4)))[0][0] == GREEN
    assert quadrants(show(trimesh.PointCloud([[0.55, 0.45, 0]], colors=[RED])))[0][1] == RED


@pytest.mark.parametrize("material", [SimpleMaterial(IMAGE), PBRMaterial(baseColorTexture=IMAGE)])
def test_a_texture_is_upright(material):
    mesh = trimesh.Trimesh(SQUARE, FACES, visual=TextureVisuals(TEXCOORDS, material))
    assert quadrants(show(mesh)) == TEXELS.tolist()


@pytest.mark.parametrize(
    ("name", "material"),
    [
        ("a.glb", PBRMaterial(baseColorFactor=[51, 128, 255, 255])),
        ("a.obj", SimpleMaterial(IMAGE, diffuse=[51, 102, 255, 255])),
        ("bare.obj", None),
    ],
)
def test_a_file_has_the_same_colours_through_trimesh(name, material, tmp_path):
    trimesh.Trimesh(SQUARE, FACES, visual=TextureVisuals(TEXCOORDS, material)).export(name)
    if material is None:
        lines = (tmp_path / name).read_text().splitlines(keepends=True)
        (tmp_path / name).write_text("".join(line for line in lines if "mtl" not in line))
    scenes = [show(name), show(trimesh.load(name))]
    for scene in scenes:
        scene[0].shading = "unlit"
    assert quadrants(scenes[0]) == quadrants(scenes[1])


def test_normals_are_kept_only_if_the_mesh_has_them():
    def normal(mesh):
        return show(mesh).render(buffers="normal")["normal"][5, 5]

    assert np.allclose(normal(trimesh.creation.box()), [0, 0, 1])
    tilted = trimesh.Trimesh(SQUARE, FACES, vertex_normals=[[0.6, 0, 0.8]] * 4)
    assert np.allclose(normal(tilted), [0.6, 0, 0.8], atol=1e-4)


def test_a_scenes_nodes_keep_their_names_and_may_hold_paths():
    graph = trimesh.Scene()
    for name, x in (("left", -0.5), ("right", 0.5)):
        square = trimesh.Trimesh(SQUARE / 4, FACES)
        graph.add_geometry(square, node_name=name, transform=translation(x, 0, 0))
    assert show(graph).render(buffers="part")["part"][8, 4::4].tolist() == [0, -1, 1]
    graph.add_geometry(trimesh.load_path([[0.05, -1, 0], [0.05, 0.5, 0], [1, 1, 0]]), "wire")
    buffers = show(graph).render(buffers="node")
    names = {part.node: part.node_name for part in buffers.parts}
    assert [names[node] for node in buffers["node"][8, 4::4]] == ["left", "wire", "right"]


def test_a_path_keeps_its_colours():
    path = trimesh.load_path([[-1, 0.45, 0], [1, 0.45, 0]])
    path.colors = [[*RED, 255]]
    assert quadrants(show(path))[0] == [RED, RED]
