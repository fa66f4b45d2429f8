"""Captures frames of real programs, and compares each replay with what the program read or showed."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
SECONDS = 120
HISTORIES = 8

Picture = NDArray[np.uint8]


def output_of(*command: str | Path) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=SECONDS).stdout


def replay(edgewalk: Path, capture: Path) -> Picture:
    width, height = json.loads(output_of(edgewalk, "info", capture, "--json"))["size"]
    pixels = output_of(edgewalk, "render", capture, "-o", "-", "--simd=scalar", "--strict")
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 4)[..., :3]


def compare(edgewalk: Path, capture: Path, expected: Picture) -> list[str]:
    """Returns the ways in which a capture's replay and its histories differ from a picture."""
    if not np.array_equal(replay(edgewalk, capture), expected):
        return [f"the replay of {capture.name} differs"]
    faults = []
    drawn = np.argwhere((expected != expected[0, 0]).any(axis=2))
    for y, x in np.random.default_rng(0).choice(drawn, HISTORIES):
        history = json.loads(output_of(edgewalk, "pixel", capture, f"{x},{y}", "--json"))
        last = history["samples"][-1]["finished"]["color"][:3]
        if not (history["fragments"] and history["color"] == last == expected[y, x].tolist()):
            faults.append(f"the history of {x},{y} in {capture.name} ends in another colour")
    return faults


def check_mujoco(edgewalk: Path, folder: Path) -> list[str]:
    capture, arrays = folder / "mujoco.capture", folder / "mujoco.npz"
    program = [sys.executable, str(HERE / "draw.py"), str(arrays)]
    output_of("env", "MUJOCO_GL=egl", edgewalk, "run", "--capture", capture, "--", *program)
    return compare(edgewalk, capture, np.load(arrays)["color"])


def wait_until(what: str, holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + SECONDS
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"{what} never came")
        time.sleep(0.1)


@contextmanager
def window_of(edgewalk: Path, capture: Path, program: str | Path, title: str) -> Iterator[str]:
    """Runs a program until it has shown its first frame, and yields its window."""
    command = [str(edgewalk), "run", "--capture", str(capture), "--", str(program)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(f"the first frame of {title}", capture.exists)
            found = output_of("xdotool", "search", "--sync", "--onlyvisible", "--name", title)
            window = found.decode().strip()
            # Only a window that lies wholly on the screen can be read, and keys follow the pointer.
            output_of("xdotool", "windowmove", "--sync", window, "9", "9", "mousemove", "50", "50")
            yield window
        finally:
            process.kill()


def on_screen(window: str, like: Picture) -> Picture:
    display = os.environ["DISPLAY"]
    source = ["-f", "x11grab", "-draw_mouse", "0", "-window_id", window, "-i", display]
    raw = ["-frames:v", "1", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    pixels = output_of("ffmpeg", "-nostdin", "-v", "error", *source, *raw)
    return np.frombuffer(pixels, np.uint8).reshape(like.shape)


def press_f12(capture: Path) -> None:
    capture.unlink()
    output_of("xdotool", "keydown", "F12", "sleep", "0.5", "keyup", "F12")
    wait_until(f"{capture.name}, after F12,", capture.exists)


def check_gears(edgewalk: Path, folder: Path) -> list[str]:
    capture = folder / "gears.capture"
    with window_of(edgewalk, capture, "glxgears", "glxgears") as window:
        first = replay(edgewalk, capture)
        # The first key stops the gears, and the second turns the view.
        output_of("xdotool", "key", "a", "Left")
        wait_until(
            "a still picture",
            lambda: np.array_equal(on_screen(window, first), on_screen(window, first)),
        )
        press_f12(capture)
        shown = on_screen(window, first)
    unmoved = ["glxgears did not move"] if np.array_equal(shown, first) else []
    return unmoved + compare(edgewalk, capture, shown)


def check_example(edgewalk: Path, folder: Path) -> list[str]:
    """It draws only when it must, so F12 has to save a frame that has ended already."""
    capture, program = folder / "shadow.capture", folder / "shadow_map"
    source = HERE.parents[1] / "examples/shadow_map.c"
    warnings = ["-Wall", "-Wextra", "-Werror"]
    output_of("cc", *warnings, source, "-o", program, "-lglut", "-lGLU", "-lGL", "-lm")
    with window_of(edgewalk, capture, program, "shadow map") as window:
        press_f12(capture)
        shown = on_screen(window, replay(edgewalk, capture))
    # The manual's pixel.
    is_shadowed = b" 0 (stored " in output_of(edgewalk, "pixel", capture, "370,360")
    return compare(edgewalk, capture, shown) + ([] if is_shadowed else ["370,360 is not in shadow"])


def check_captures(edgewalk: Path) -> list[str]:
    checks = [check_mujoco, check_gears, check_example]
    with tempfile.TemporaryDirectory() as folder:
        faults = [fault for check in checks for fault in check(edgewalk, Path(folder))]
    print(f"captures: {len(checks)} programs, {len(faults)} faults")
    return faults
