"""Loading, building and changing scenes, and what a render returns."""

import copy
import json
import subprocess

import numpy as np
import PIL.Image
import pytest

import edgewalk
from support import (
    COMMAND,
    FACES,
    GREEN,
    ROOT,
    SIZE,
    SQUARE,
    TEXCOORDS,
    TEXELS,
    VASE,
    head_on,
    quadrants,
    translation,
)


@pytest.mark.parametrize(
    ("file", "renderer", "frame"),
    [
        ("models/vase.obj", "raster", 0),
        ("scenes/glass.toml", "ray", 0),
        ("scenes/animation.toml", "raster", 9),
    ],
)
def test_the_arrays_equal_those_of_a_dump(file, renderer, frame):
    names = ["color", "depth", "distance", "normal", "object", "part", "position"]
    flags = f"--dump out --size 80x60 --renderer {renderer} --frames {frame} --buffers"
    subprocess.run([COMMAND, "render", ROOT / file, *flags.split(), ",".join(names)], check=True)
    scene = edgewalk.Scene.load(ROOT / file)
    buffers = scene.render(size=(80, 60), buffers=names, renderer=renderer, frame=frame)
    assert sorted(buffers) == names
    for name, array in buffers.items():
        dumped = np.load(f"out/{name}.npy")
        assert (array.dtype, array.shape) == (dumped.dtype, dumped.shape)
        assert array.tobytes() == dumped.tobytes() and array.flags.writeable


def test_a_pixels_history_is_that_of_the_command():
    history = edgewalk.Scene.load(VASE).explain(80, 60, size=SIZE)
    command = [COMMAND, "pixel", VASE, "80,60", "--size", "160x120"]
    assert history == json.loads(subprocess.check_output([*command, "--json"]))
    assert f"{history}\n" == subprocess.check_output(command, text=True)


def test_objects_move_hide_and_keep_their_ids():
    scene = head_on()
    small = edgewalk.Mesh(SQUARE / 4, FACES)
    left, right = (scene.add(small, pose=translation(x, 0, 0), name=f"at {x}") for x in (-0.5, 0.5))

    def row():
        return scene.render(buffers="object")["object"][8, 4::4].tolist()

    assert row() == [0, -1, 1] and scene["at 0.5"] is right is scene[1]
    right.pose = translation(0, 0, 0)
    left.visible = False
    assert row() == [-1, 1, -1]
    scene.remove(left)
    assert scene.objects == (right,) and row() == [-1, 1, -1]
    assert scene.add(small).place((0.5, 0, 0)).id == 0 and row() == [-1, 1, 0]
    for renderer in ("ray", "radiosity"):
        right.visible = False
        assert scene.render(buffers="object", renderer=renderer)["object"][8, 4::4].tolist() == [
            -1,
            -1,
            0,
        ]


def test_a_quaternion_is_given_in_a_named_order():
    item = head_on().add(edgewalk.Model.shape("cube"))
    expected = [[0, -2, 0, 1], [2, 0, 0, 2], [0, 0, 2, 3], [0, 0, 0, 1]]
    assert np.allclose(item.place((1, 2, 3), wxyz=(1, 0, 0, 1), scale=2).pose, expected)
    assert np.allclose(item.place((1, 2, 3), xyzw=(0, 0, 1, 1), scale=2).pose, expected)
    with pytest.raises(ValueError, match="read-only"):
        item.pose[0, 3] = 1


def test_a_files_object_can_be_moved_against_its_keyframes(tmp_path):
    keyframes = "[{ time = 0, translate = [0, 0, 0] }, { time = 1, translate = [9, 0, 0] }]"
    text = f"[[object]]\nname = 'box'\nshape = 'cube'\nshading = 'unlit'\nkeyframes = {keyframes}"
    (tmp_path / "a.toml").write_text(text)
    scene = edgewalk.Scene.load("a.toml")
    assert scene.info()["frames"] == len(list(scene.frames(size=(8, 8)))) == 25
    scene["box"].pose = translation(0, 5, 0)
    assert scene.info()["bounds"] == [[-1, 4, -1], [1, 6, 1]]


@pytest.mark.parametrize(
    "image",
    [
        TEXELS,
        TEXELS / 255,
        TEXELS.astype(np.uint16) * 257,
        PIL.Image.fromarray(TEXELS).quantize(),
        "a.png",
    ],
)
def test_a_texture_is_upright_whatever_it_is_made_from(image):
    edgewalk.Picture(TEXELS).save("a.png")
    material = edgewalk.Material(texture=edgewalk.Texture(image, filter="nearest"))
    scene = head_on()
    scene.add(edgewalk.Mesh(SQUARE, [[0, 1, 2, 3]], texcoords=TEXCOORDS, material=material))
    assert quadrants(scene) == TEXELS.tolist()


def test_colours_materials_and_the_background_show_as_given():
    scene = head_on()
    scene.background = (0, 0, 1, 0)
    item = scene.add(edgewalk.Mesh(SQUARE, FACES[:1], colors=[GREEN] * 4))
    color = scene.render()["color"]
    assert color[12, 12].tolist() == [*GREEN, 255] and color[2, 2, 3] == 0
    scene.background = (1, 0, 0)
    item.material = edgewalk.Material(0.8, opacity=0.25)
    assert scene.render()["color"][12, 12].tolist() == [191, 51, 0, 255]


def test_lights_follow_lamberts_law_and_cast_shadows():
    scene = head_on()
    scene.ambient = 0
    scene.add(edgewalk.Mesh(SQUARE, FACES), material=edgewalk.Material(1.0))
    scene.add(edgewalk.Mesh(SQUARE / 4, FACES), pose=translation(-0.5, 0, 0.75))
    scene.lights = [edgewalk.Light(direction=(4, 0, -3), color=(1, 0.4, 0), shadow=True)]
    color = scene.render()["color"]
    assert color[1, 8, :3].tolist() == [153, 61, 0] and color[8, 12, :3].tolist() == [0, 0, 0]


def test_without_lights_every_side_is_lit_alike():
    scene = edgewalk.Scene(size=(32, 32))
    scene.add(edgewalk.Model.shape("sphere"))
    cameras = [edgewalk.Camera(eye=(0, 0, z), target=(0, 0, 0)) for z in (4, -4)]
    front, back = (scene.render(camera=camera) for camera in cameras)
    assert edgewalk.diff(front, back, tolerance=2).same and front["color"][16, 16, 0] > 150


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.longdouble, ">f8", np.int16])
def test_any_number_type_and_stride_gives_the_same_picture(dtype):
    def render(convert, faces):
        scene = edgewalk.Scene(size=(32, 24))
        scene.add(edgewalk.Mesh(convert(SQUARE), faces), pose=convert(translation(1, 0, 0)))
        intrinsics = convert(np.array([[30, 0, 16], [0, 28, 12], [0, 0, 1]]))
        camera = edgewalk.Camera(intrinsics=intrinsics, pose=convert(translation(0, 0, 4)))
        return scene.render(camera=camera, buffers=["color", "distance"])

    def strided(array):
        return np.asfortranarray(np.repeat(array[::-1], 2, axis=1).astype(dtype))[::-1, ::2]

    assert render(strided, FACES.astype(np.uint8).T.copy().T) == render(np.ndarray.tolist, FACES)


def test_a_mesh_far_from_the_origin_keeps_its_precision():
    def render(offset):
        scene = edgewalk.Scene(size=SIZE)
        scene.add(edgewalk.Mesh(SQUARE * 0.3 + offset, FACES))
        camera = edgewalk.Camera(pose=translation(offset, offset, offset + 2), fov=40)
        return scene.render(camera=camera, buffers="object")

    assert render(0) == render(6e6)


def test_a_file_is_added_with_both_sides(tmp_path):
    (tmp_path / "a.obj").write_text("v -1 -1 0\nv 0 1 0\nv 1 -1 0\nf 1 2 3")
    scene = head_on()
    item = scene.add("a.obj")
    assert scene.render(buffers="object")["object"][8, 8] == 0
    item.cull = "back"
    assert "culled" in scene.why_blank()
    item.visible = False
    assert scene.why_blank() == "the scene has no objects"


def test_a_copy_changes_by_itself():
    scene = head_on()
    scene.add(edgewalk.Mesh(SQUARE, FACES))
    before = scene.render()
    other = copy.copy(scene)
    assert other.render() == before
    other[0].place((9, 0, 0))
    other.add(edgewalk.Model.shape("knot"))
    other.lights.append(edgewalk.Light(direction=(0, 0, -1)))
    assert scene.render() == before != other.render()


def test_a_gltf_models_animation_camera_and_nodes_are_chosen_by_name(tmp_path):
    (tmp_path / "a.bin").write_bytes(np.array([0, 1, 2, 5, 0, 0, 0, 7, 0], "<f4").tobytes())
    accessor = {"bufferView": 0, "componentType": 5126, "count": 3}
    channel = {"sampler": 0, "target": {"node": 1, "path": "translation"}}
    gltf = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": "a.bin", "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [accessor | {"type": "VEC3"}, accessor | {"type": "SCALAR"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
        "nodes": [
            {"name": "front", "camera": 0, "translation": [0, 0, 30]},
            {"name": "sail", "mesh": 0},
        ],
        "animations": [
            {"name": "drift", "samplers": [{"input": 1, "output": 0}], "channels": [channel]}
        ],
    }
    (tmp_path / "a.gltf").write_text(json.dumps(gltf))
    scene = edgewalk.Scene.load("a.gltf")
    scene[0].animation = "drift"
    scene.rate = 1
    frames = list(scene.frames(size=SIZE, camera="front", buffers=["position", "node"]))
    lowest = [np.nanmin(frame["position"][..., :2], axis=(0, 1)).round() for frame in frames]
    assert np.array_equal(lowest, [[0, 1], [5, 0], [0, 7]])
    assert frames[0].camera.pose[2, 3] == 30 and frames[0]["node"].max() == 1
    assert frames[0].parts == [edgewalk.Part(0, 0, 1, "sail", None)]


def test_results_show_themselves_as_png_files(tmp_path):
    buffers = edgewalk.Scene.load(VASE).render(size=SIZE, buffers=["distance", "color"])
    assert list(buffers) == ["distance", "color"]
    flags = ["--dump", "out", "--buffers", "distance", "--size", "160x120"]
    subprocess.run([COMMAND, "render", VASE, *flags], check=True)
    for shown, expected in [
        (buffers, buffers["color"]),
        (buffers.picture("distance"), "out/distance.png"),
    ]:
        (tmp_path / "shown.png").write_bytes(shown._repr_png_())
        assert edgewalk.diff("shown.png", expected).same


def test_diff_counts_and_locates_differences():
    first = np.zeros((4, 6, 3), np.uint8)
    second = first.copy()
    second[1, 5, 2], second[3, 0, 0] = 9, 2
    found = edgewalk.diff(first, second, tolerance=2)
    assert (found.different, found.largest, found.worst, found.same) == (1, 9, (5, 1), False)
    assert np.asarray(found.heat_map).shape == (4, 6, 4) and "5,1" in str(found)
    depths = np.array([[np.inf, np.nan, 1.0]])
    assert edgewalk.diff(depths, depths.astype(np.float32)).psnr == np.inf
    assert edgewalk.diff(depths, np.ones((1, 3))).largest == np.inf


def test_glass_may_follow_fresnels_equations():
    scene = head_on()
    scene.add(
        edgewalk.Model.shape("sphere"), material=edgewalk.Material(0, transmission=1, fresnel=True)
    )
    hit = scene.explain(10, 8, renderer="ray")["samples"][0]["ray"]["hit"]
    assert 0.04 <= hit["fresnel"] < 0.05


def test_photons_bring_the_light_of_a_glowing_room(tmp_path):
    room = tmp_path / "room.toml"
    room.write_text(
        "camera = { eye = [0, 0, 0], target = [0, 0, -1] }\n"
        "photon = { photons = 20000, passes = 2 }\n"
        "material.wall = { emission = [0.2, 0.2, 0.2], diffuse = [0.5, 0.5, 0.5] }\n"
        'object = [{ shape = "cube", cull = "front", material = "wall" }]\n'
    )
    color = edgewalk.Scene.load(room).render(size=(8, 8), renderer="photon")["color"]
    assert np.abs(color[..., :3] - 255 * 0.2 / (1 - 0.5)).max() <= 2
