"""Threads, signals, forks, pickles and Dask."""

import copy
import multiprocessing
import pickle
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import edgewalk
from support import FACES, ROOT, SIZE, SQUARE, K, opencv_pose, python, translation

CAMERAS = [
    edgewalk.Camera(intrinsics=K, pose=opencv_pose((x, 2, 5)), convention="opencv", size=SIZE)
    for x in range(-3, 3)
]


def view(scene, camera):
    return scene.render(camera=camera, buffers=["color", "distance", "object"])


@pytest.fixture
def scene():
    """It has something of each kind, and its files are gone."""
    for folder in ("scenes", "models", "textures"):
        shutil.copytree(ROOT / folder, folder)
    scene = edgewalk.Scene.load("scenes/textures.toml")
    scene.objects[0].pose = translation(0, -1, 0)
    scene.add("models/vase.obj", pose=translation(1, 0, 2))
    scene.add(edgewalk.Model.shape("knot"), material=edgewalk.Material((1, 0, 0)), name="knot")
    material = edgewalk.Material(texture=np.random.default_rng(1).random((8, 8, 3)))
    scene.add(edgewalk.Mesh(SQUARE, FACES, texcoords=SQUARE[:, :2], material=material))
    scene.lights.append(edgewalk.Light(position=(2, 5, 4), shadow=True, shadow_size=128))
    for folder in ("scenes", "models", "textures"):
        shutil.rmtree(folder)
    return scene


def test_a_copy_draws_the_same_bytes_and_changes_apart(scene):
    expected = view(scene, CAMERAS[0])
    assert len(np.unique(expected["object"])) > 4
    for other in (pickle.loads(pickle.dumps(scene)), copy.deepcopy(scene)):
        assert view(other, CAMERAS[0]) == expected
        other["knot"].visible = False
        assert view(other, CAMERAS[0]) != expected == view(scene, CAMERAS[0])


def test_a_dask_cluster_draws_the_bytes_of_one_process(scene):
    options = {
        "n_workers": 2,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        shared = client.scatter(scene, broadcast=True)
        views = client.gather([client.submit(view, shared, camera) for camera in CAMERAS])
    assert views == [view(scene, camera) for camera in CAMERAS]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_draws_after_its_parent_has(scene, method):
    expected = [view(scene, camera) for camera in CAMERAS]
    with multiprocessing.get_context(method).Pool(2) as pool:
        views = pool.starmap_async(view, [(scene, camera) for camera in CAMERAS])
        assert views.get(timeout=60) == expected


def test_threads_share_a_scene_and_their_number_changes_nothing(scene):
    expected = [view(scene, camera) for camera in CAMERAS]
    for count in (1, 3, None):
        edgewalk.set_threads(count)
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(view, [scene] * len(CAMERAS), CAMERAS)) == expected


# The signal is sent by a Python thread, which can run only if the render has released the GIL.
INTERRUPTED = """
import os, signal, sys, threading, edgewalk
scene = edgewalk.Scene.load(sys.argv[1])
before = scene.render(size=(40, 30))
scene.samples = 256
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    scene.render(size=(6000, 4000))
except KeyboardInterrupt:
    scene.samples = None
    print(scene.render(size=(40, 30)) == before)
"""


def test_a_render_that_would_take_an_hour_releases_the_gil_and_answers_ctrl_c():
    assert python(INTERRUPTED, ROOT / "scenes/glass.toml") == "True\n"


def test_a_fork_during_another_threads_render_can_draw(scene):
    expected = view(scene, CAMERAS[0])
    is_done = threading.Event()

    def keep_drawing():
        while not is_done.is_set():
            view(scene, CAMERAS[1])

    def check():
        assert view(scene, CAMERAS[0]) == expected

    with ThreadPoolExecutor(1) as pool:
        pool.submit(keep_drawing)
        children = [
            multiprocessing.get_context("fork").Process(target=check, daemon=True) for _ in range(8)
        ]
        for child in children:
            child.start()
        for child in children:
            child.join(30)
        is_done.set()
    assert [child.exitcode for child in children] == [0] * 8
