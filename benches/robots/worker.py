"""Draws a moving MuJoCo scene on the OpenGL that it is given, and prints what that took as JSON."""

import argparse
import importlib.util
import json
import re
import statistics
import time
from dataclasses import asdict
from pathlib import Path

import mujoco
import numpy as np
from OpenGL import GL

from records import Measurement, Scene, read_scenes


def load(scene: Scene) -> mujoco.MjModel:
    package, inside = scene.model.split("/", 1)
    # Importing the package would need its dependencies.
    found = importlib.util.find_spec(package)
    if found is None or found.origin is None:
        raise SystemExit(f"{package} is not installed")
    model = mujoco.MjModel.from_xml_path(str(Path(found.origin).parent / inside))
    model.vis.quality.offsamples = 4
    model.vis.global_.offwidth, model.vis.global_.offheight = np.maximum(scene.size, [640, 480])
    return model


def camera(scene: Scene) -> int | mujoco.MjvCamera:
    if scene.look is None:
        return scene.camera
    free = mujoco.MjvCamera()
    *free.lookat[:], free.distance, free.azimuth, free.elevation = scene.look
    return free


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+) kB", status)[0]) / 1024


def measure(scene: Scene, frames: int, picture: Path) -> Measurement:
    model, view, random = load(scene), camera(scene), np.random.default_rng(1)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    # This resets the peak, which loading the model has raised.
    Path("/proc/self/clear_refs").write_text("5")
    resident, start = megabytes("VmRSS"), time.perf_counter()
    with mujoco.Renderer(model, width=scene.size[0], height=scene.size[1]) as renderer:
        renderer.update_scene(data, view)
        color = renderer.render()
        first_seconds, seconds = time.perf_counter() - start, []
        for _ in range(frames):
            data.ctrl[:] = random.uniform(-0.5, 0.5, model.nu)
            mujoco.mj_step(model, data, 4)
            renderer.update_scene(data, view)
            start = time.perf_counter()
            color = renderer.render()
            seconds.append(time.perf_counter() - start)
        measurement = Measurement(
            renderer=GL.glGetString(GL.GL_RENDERER).decode(),
            version=GL.glGetString(GL.GL_VERSION).decode(),
            frame_ms=statistics.median(seconds) * 1000,
            first_frame_ms=first_seconds * 1000,
            added_mb=megabytes("VmHWM") - resident,
        )
    np.save(picture, color)
    return measurement


def main() -> None:
    scenes = read_scenes()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", choices=scenes)
    parser.add_argument("frames", type=int)
    parser.add_argument("picture", type=Path, help="a .npy file for the last frame")
    arguments = parser.parse_args()
    # Otherwise MuJoCo writes its warnings about the models to a file.
    mujoco.set_mju_user_warning(lambda _: None)
    print(json.dumps(asdict(measure(scenes[arguments.scene], arguments.frames, arguments.picture))))


if __name__ == "__main__":
    main()
