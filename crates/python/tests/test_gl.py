"""MuJoCo and its users on the wheel's driver."""

import subprocess
import sys

import pytest

from support import COMMAND, python

INSTALL = "import edgewalk.gl; edgewalk.gl.install()\n"

CLIENTS = {
    "mujoco": """
import mujoco
body = '<light pos="0 0 3"/><geom size="0.5" rgba="1 0 0 1"/>'
model = mujoco.MjModel.from_xml_string(f"<mujoco><worldbody>{body}</worldbody></mujoco>")
data = mujoco.MjData(model)
mujoco.mj_forward(model, data)
renderer = mujoco.Renderer(model, 48, 64)
renderer.update_scene(data)
picture = renderer.render()
assert picture[24, 32, 0] > 60 > picture[24, 32, 1]
renderer.close()
""",
    "dm_control": """
from dm_control import suite
picture = suite.load("cartpole", "swingup").physics.render(48, 64)
""",
    "gymnasium": """
import gymnasium
environment = gymnasium.make("Hopper-v5", render_mode="rgb_array", width=64, height=48)
environment.reset(seed=1)
picture = environment.render()
environment.close()
""",
}

# Mesa and libglvnd are installed here. A process that maps neither would run without them.
CHECK = """
import re
assert picture.shape == (48, 64, 3) and picture.std() > 5
libraries = set(re.findall(r"/\\S*/lib(?:OSMesa|GL|EGL|OpenGL|glapi|gallium)\\S*", open("/proc/self/maps").read()))
assert [path.split("/")[-3] for path in libraries] == ["edgewalk_command"], libraries
"""


@pytest.mark.parametrize("client", CLIENTS)
def test_a_client_draws_with_the_driver_alone(client):
    python(INSTALL + CLIENTS[client] + CHECK + INSTALL)


def test_it_overrides_the_variables_and_holds_in_a_new_process():
    child = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {CLIENTS['mujoco'] + CHECK!r}], check=True)"
    python(INSTALL + child, MUJOCO_GL="egl", PYOPENGL_PLATFORM="egl")


@pytest.mark.parametrize(
    ("earlier", "words"),
    [
        ("import mujoco", "mujoco is already imported"),
        ("import OpenGL.GL", "OpenGL is already imported"),
        ("import ctypes; ctypes.CDLL('libOSMesa.so.8')", "another OSMesa"),
    ],
)
def test_it_says_when_it_is_too_late(earlier, words):
    code = f"{earlier}\ntry:\n    {INSTALL}except RuntimeError as error:\n    print(error)"
    message = python(code)
    assert "too late" in message and words in message


def test_the_command_finds_the_driver(monkeypatch):
    monkeypatch.setenv("MUJOCO_GL", "osmesa")
    code = CLIENTS["mujoco"] + CHECK + INSTALL
    subprocess.run([COMMAND, "run", "--", sys.executable, "-c", code], check=True, timeout=120)
