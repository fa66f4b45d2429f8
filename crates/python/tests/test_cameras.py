"""Calibrated cameras, against OpenCV and pyrender."""

import json

import cv2
import numpy as np
import pytest
import trimesh

import edgewalk
from support import SIZE, VASE, K, opencv_pose, python

POSE = opencv_pose((2.0, 1.5, 3.0))
CAMERA = edgewalk.Camera(intrinsics=K, pose=POSE, convention="opencv")


def project(points, intrinsics, pose):
    extrinsics = np.linalg.inv(pose)
    rotation, _ = cv2.Rodrigues(extrinsics[:3, :3])
    points = np.asarray(points, float)
    return cv2.projectPoints(points, rotation, extrinsics[:3, 3], intrinsics, None)[0][:, 0]


def reprojection_error(buffers, intrinsics, pose):
    rows, columns = np.nonzero(np.isfinite(buffers["distance"]))
    assert len(rows) > 1000
    pixels = project(buffers["position"][rows, columns], intrinsics, pose)
    return np.hypot(pixels[:, 0] - columns, pixels[:, 1] - rows).max()


@pytest.mark.parametrize("renderer", ["raster", "ray", "radiosity"])
def test_surfaces_reproject_by_opencv(renderer):
    scene = edgewalk.Scene()
    scene.add(edgewalk.Model.shape("torus", 12))
    buffers = scene.render(
        size=SIZE, camera=CAMERA, buffers=["position", "distance"], renderer=renderer
    )
    assert reprojection_error(buffers, K, POSE) < 0.02


def test_points_land_in_the_pixels_that_opencv_gives():
    points = np.random.default_rng(1).uniform(-0.8, 0.8, (2000, 3))
    scene = edgewalk.Scene()
    scene.add(edgewalk.Mesh(points))
    drawn = scene.render(size=SIZE, camera=CAMERA, buffers="triangle")["triangle"]
    rows, columns = np.nonzero(drawn >= 0)
    offsets = project(points[drawn[rows, columns]], K, POSE) - np.column_stack([columns, rows])
    assert len(rows) > 1000
    # Of so many, some lie at each edge of their pixels.
    assert np.abs(offsets.max(axis=0) - 0.5).max() < 0.02
    assert np.abs(offsets.min(axis=0) + 0.5).max() < 0.02


def test_a_fitted_camera_is_reported_and_can_be_used_again():
    scene = edgewalk.Scene.load(VASE)
    names = ["position", "distance"]
    buffers = scene.render(size=SIZE, buffers=names)
    camera = buffers.camera
    assert (camera.size, camera.convention) == (SIZE, "opencv")
    assert reprojection_error(buffers, camera.intrinsics, camera.pose) < 0.02
    again = scene.render(camera=camera, buffers=names)
    assert edgewalk.diff(buffers["distance"], again["distance"], tolerance=1e-4).same


def test_the_conventions_differ_by_a_half_turn_about_x():
    scene = edgewalk.Scene.load(VASE)
    flipped = CAMERA.replace(pose=POSE @ np.diag([1, -1, -1, 1]), convention="opengl")
    assert scene.render(size=SIZE, camera=flipped) == scene.render(size=SIZE, camera=CAMERA)
    assert scene.why_blank(size=SIZE, camera=CAMERA) is None
    assert "convention" in scene.why_blank(size=SIZE, camera=CAMERA.replace(convention="opengl"))


PYRENDER = """
import numpy as np, pyrender, trimesh
given = np.load("given.npz")
(fx, _, cx), (_, fy, cy), _ = given["K"]
scene = pyrender.Scene()
scene.add(pyrender.Mesh.from_trimesh(trimesh.Trimesh(given["vertices"], given["faces"])))
# Its principal point is measured from the corner of the picture.
camera = pyrender.IntrinsicsCamera(fx, fy, cx + 0.5, cy + 0.5, znear=1, zfar=10)
scene.add(camera, pose=given["pose"] @ np.diag([1, -1, -1, 1]))
np.save("depth.npy", pyrender.OffscreenRenderer(*given["size"]).render(scene)[1])
"""


def test_depth_agrees_with_pyrenders():
    torus = trimesh.creation.torus(1.0, 0.4)
    np.savez("given.npz", K=K, pose=POSE, size=SIZE, vertices=torus.vertices, faces=torus.faces)
    python(PYRENDER, PYOPENGL_PLATFORM="osmesa")
    theirs = np.load("depth.npy")
    scene = edgewalk.Scene()
    scene.add(torus)
    ours = scene.render(size=SIZE, camera=CAMERA, buffers="distance")["distance"]
    both = np.isfinite(ours) & (theirs > 0)
    assert both.sum() > 3000 and (np.isfinite(ours) != (theirs > 0)).sum() <= 3
    assert np.percentile(np.abs(ours[both] / theirs[both] - 1), 99.5) < 1e-4


def test_a_pose_file_gives_named_cameras_with_their_sizes(tmp_path):
    matrix = (POSE @ np.diag([1, -1, -1, 1])).tolist()
    frames = [{"file_path": name, "transform_matrix": matrix} for name in ("a.png", "b.png")]
    lens = {"fl_x": 170.3, "fl_y": 151.7, "cx": 73.9, "cy": 65.4, "w": 160, "h": 120, "k1": 0.1}
    (tmp_path / "transforms.json").write_text(json.dumps({**lens, "frames": frames}))
    with pytest.warns(edgewalk.FileWarning, match="distortion"):
        cameras = edgewalk.Camera.load_all(tmp_path)
    assert [camera.name for camera in cameras] == ["a.png", "b.png"]
    buffers = edgewalk.Scene.load(VASE).render(camera=cameras[1], buffers=["position", "distance"])
    assert buffers["distance"].shape == (120, 160)
    assert reprojection_error(buffers, K, POSE) < 0.02


def test_the_camera_that_was_used_does_not_clip_what_has_moved():
    scene = edgewalk.Scene.load(VASE)
    used = scene.render(size=(32, 32)).camera
    scene[0].place(used.pose[:3, 2] * used.far)
    assert scene.render(camera=used, buffers="distance")["distance"].min() > used.far < np.inf
    assert scene.why_blank(camera=used) is None


def test_a_replaced_argument_takes_the_place_of_its_alternatives():
    camera = edgewalk.Camera(eye=(0, 0, 4), target=(0, 0, 0), fov=40, near=1)
    posed = camera.replace(pose=POSE, intrinsics=K)
    assert (camera.fov, posed.fov, posed.near) == (40, None, 1)
    assert np.array_equal(posed.pose, POSE) and posed.replace(eye=(1, 2, 3)).pose is None
    aimed = edgewalk.Scene.load(VASE).render(size=SIZE, camera=posed.replace(target=(0, 0, 0)))
    assert np.allclose(aimed.camera.pose[:3, 3], POSE[:3, 3])
