"""Wrong arguments raise exceptions that say what is wrong."""

import numpy as np
import pytest

from edgewalk import (
    Camera,
    FileError,
    FileWarning,
    Light,
    Material,
    Mesh,
    Model,
    Scene,
    Texture,
    diff,
    set_threads,
)
from support import FACES, SQUARE, K, translation


def square(**attributes):
    scene = Scene(size=(8, 8))
    item = scene.add(Mesh(SQUARE, FACES))
    for name, value in attributes.items():
        setattr(item if hasattr(item, name) else scene, name, value)
    return scene


CASES = [
    (
        lambda: Mesh(SQUARE.T, FACES),
        ValueError,
        r"vertices must have the shape \(N, 3\), not \(3, 4\)",
    ),
    (lambda: Mesh([[0, 0, 0], [1, 1]]), ValueError, "rectangular"),
    (lambda: Mesh(SQUARE.astype(complex)), TypeError, "real numbers, not complex128"),
    (lambda: Mesh("a.obj"), TypeError, "real numbers, not str"),
    (lambda: Mesh(SQUARE * np.nan, FACES), ValueError, "vertices must be finite"),
    (lambda: Mesh(SQUARE * 1e300, FACES), ValueError, "vertices must be finite"),
    (lambda: Mesh(SQUARE, FACES + 1), IndexError, r"faces\[1, 2\] is 4, but there are 4"),
    (lambda: Mesh(SQUARE, FACES - 1), IndexError, r"faces\[0, 0\] is -1"),
    (lambda: Mesh(SQUARE, FACES + 2**32), IndexError, "4294967296"),
    (lambda: Mesh(SQUARE, FACES * 1.0), TypeError, "whole numbers, not float64"),
    (lambda: Mesh(SQUARE, FACES.ravel()), ValueError, "faces must have the shape"),
    (lambda: Mesh(SQUARE, FACES, normals=SQUARE[:3]), ValueError, r"normals .* \(4, 3\)"),
    (lambda: Mesh(SQUARE, FACES, colors=np.full((4, 3), 255.0)), ValueError, "from 0 to 1"),
    (lambda: Mesh(SQUARE, FACES, material=Material(texture=[[1.0]])), ValueError, "texcoords"),
    (lambda: Mesh(SQUARE, FACES, material="red"), TypeError, "edgewalk.Material, not str"),
    (lambda: Material((255, 0, 0)), ValueError, "diffuse must be from 0 to 1"),
    (lambda: Material(opacity=2), ValueError, "opacity"),
    (lambda: Material(blend="over"), ValueError, "blend: .*`alpha`"),
    (lambda: setattr(Material(), "diffuse", 1), AttributeError, "cannot be changed"),
    (lambda: Texture(np.zeros((3, 8, 8))), ValueError, "shape"),
    (lambda: Texture(np.zeros((0, 8))), ValueError, "at least one pixel"),
    (lambda: Texture(np.zeros((1, 20000))), ValueError, "16384"),
    (lambda: Texture([[0.0]], filter="cubic"), ValueError, "filter: .*`trilinear`"),
    (lambda: Camera(intrinsics=K.T), ValueError, "transpose"),
    (lambda: Camera(intrinsics=K + np.diag([1, 0], 1)), ValueError, "skew"),
    (lambda: Camera(intrinsics=(0, 1, 2, 3)), ValueError, "above 0"),
    (lambda: Camera(intrinsics=K, fov=30), ValueError, "only one of"),
    (lambda: Camera(pose=translation(1, 2, 3).T), ValueError, "transpose"),
    (lambda: Camera(pose=np.diag([2, 2, 2, 1])), ValueError, "scales"),
    (lambda: Camera(pose=np.eye(3)), ValueError, r"pose .* \(4, 4\)"),
    (lambda: Camera(pose=np.eye(4), eye=(0, 0, 1)), ValueError, "either"),
    (lambda: Camera(convention="ros"), ValueError, "convention: .*`opencv`"),
    (lambda: Camera(near=2, far=1), ValueError, "less than"),
    (lambda: Light(), ValueError, "needs a direction"),
    (lambda: Model.shape("teapot"), ValueError, "shape: .*`sphere`"),
    (lambda: Model.shape("sphere", 10**6), ValueError, "limit"),
    (lambda: Scene().add(SQUARE), TypeError, "expected a Mesh"),
    (lambda: Scene().remove(square()[0]), ValueError, "not in this scene"),
    (lambda: Scene.load("missing.obj"), FileNotFoundError, "missing.obj"),
    (lambda: square()[1], IndexError, "ID 1"),
    (lambda: square()[-1], IndexError, "at least 0"),
    (lambda: square()["cup"], KeyError, "cup"),
    (lambda: square()[0].place(wxyz=(0, 0, 0, 0)), ValueError, "not zero"),
    (lambda: square(colour=1), AttributeError, "colour"),
    (lambda: square(shading="toon").render(), ValueError, "shading: .*`phong`"),
    (lambda: square(animation="walk").render(), ValueError, "no animation"),
    (lambda: square(lights=[Light(direction=(0, 0, 0))]).render(), ValueError, "direction"),
    (lambda: square(lights=[K]).render(), TypeError, "edgewalk.Light"),
    (lambda: square(samples=3).render(), ValueError, "square"),
    (lambda: square(msaa=3).render(), ValueError, "msaa"),
    (lambda: square().render(size=(0, 8)), ValueError, "width in size must be at least 1"),
    (lambda: square().render(size=(8.5, 8)), TypeError, "whole number"),
    (lambda: square().render(size=(10**6, 8)), ValueError, "16384"),
    (lambda: square().render(camera=K), TypeError, "edgewalk.Camera, not ndarray"),
    (lambda: square().render(buffers=["mask"]), ValueError, "buffers: .*`object`"),
    (lambda: square().render(buffers=[]), ValueError, "at least one"),
    (lambda: square().render(buffers="spans"), ValueError, "table"),
    (lambda: square().render(buffers="stencil", renderer="ray"), ValueError, "has no stencil"),
    (lambda: square().render(buffers="node"), ValueError, "have nodes"),
    (lambda: square(material=Material(texture=[[1.0]])).render(), ValueError, "its mesh needs"),
    (lambda: square().render()["depth"], KeyError, "rendered: color"),
    (lambda: square().render(frame=1), IndexError, "no frame 1"),
    (lambda: square().explain(8, 0), IndexError, "outside the picture of 8x8"),
    (lambda: diff(np.zeros((2, 2)), np.zeros((2, 3))), ValueError, "sizes differ"),
    (lambda: bool(diff([[0]], [[0]])), TypeError, "same"),
    (lambda: set_threads(0), ValueError, "at least 1"),
]


@pytest.mark.parametrize(("call", "kind", "message"), CASES, ids=[case[2] for case in CASES])
def test_a_wrong_argument_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_files_mistakes_come_with_their_lines(tmp_path):
    (tmp_path / "a.toml").write_text("[image]\nsise = [8, 8]")
    with pytest.raises(FileError, match=r"a\.toml:2: .*`size`"):
        Scene.load("a.toml")
    (tmp_path / "a.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3")
    with pytest.warns(FileWarning, match="gone.mtl") as caught:
        Scene.load("a.obj")
    assert caught[0].filename == __file__


def test_an_empty_mesh_or_scene_draws_the_background():
    scene = Scene(size=(4, 4), background=1.0)
    assert (scene.render()["color"] == 255).all()
    scene.add(Mesh(np.zeros((0, 3)), np.zeros((0, 3), int)))
    scene.add(Mesh([[np.nan] * 3]))
    assert (scene.render()["color"] == 255).all()
