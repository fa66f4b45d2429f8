"""What the tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import edgewalk

ROOT = Path(__file__).parents[3]
VASE = ROOT / "models/vase.obj"
COMMAND = Path(sys.executable).with_name("edgewalk")

SIZE = (160, 120)
K = np.array([[170.3, 0, 73.4], [0, 151.7, 64.9], [0, 0, 1]])
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
TEXCOORDS = SQUARE[:, :2] / 2 + 0.5
RED, GREEN, BLUE, WHITE = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]
TEXELS = np.array([[RED, GREEN], [BLUE, WHITE]], np.uint8)


def translation(x, y, z):
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def opencv_pose(eye):
    """A camera that looks at the origin, and is rolled."""
    forward = -np.array(eye) / np.linalg.norm(eye)
    right = np.cross(forward, [0.2, 1, 0])
    right /= np.linalg.norm(right)
    pose = translation(*eye)
    pose[:3, :3] = np.column_stack([right, np.cross(forward, right), forward])
    return pose


def head_on():
    """An empty scene that shows x and y from -1 to 1, in which materials show their colours."""
    camera = edgewalk.Camera(eye=(0, 0, 5), target=(0, 0, 0), ortho_height=2)
    dark = edgewalk.Light(direction=(0, 0, -1), color=0)
    return edgewalk.Scene(size=(16, 16), camera=camera, ambient=1, lights=[dark])


def quadrants(scene):
    return scene.render()["color"][4::8, 4::8, :3].tolist()


def python(code, *arguments, **variables):
    """Runs code in a new interpreter that has no display, and returns what it printed."""
    unset = ("DISPLAY", "LD_LIBRARY_PATH", "MUJOCO_GL", "PYOPENGL_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, *(["-c", code] if isinstance(code, str) else [code]), *arguments]
    done = subprocess.run(
        command,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
