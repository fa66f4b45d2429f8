"""Runs OpenGL programs on a built edgewalk: piglit's tests, MuJoCo, GLX windows and captures."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from captures import check_captures

HERE = Path(__file__).resolve().parent
PIGLIT_PLATFORMS = {"egl": "surfaceless_egl", "glx": "glx"}
SECONDS = 300


@dataclass(frozen=True)
class PiglitTest:
    platform: str
    command: list[str]
    should_pass: bool

    def passes(self, edgewalk: Path) -> bool:
        [piglit] = Path("/usr/lib").glob("*/piglit")
        program, *arguments = self.command
        variables = {
            "PIGLIT_PLATFORM": PIGLIT_PLATFORMS[self.platform],
            "PIGLIT_NO_WINDOW": "1",
            "PIGLIT_SOURCE_DIR": str(piglit),
        }
        with tempfile.TemporaryDirectory() as scratch:
            done = subprocess.run(
                [edgewalk, "run", "--", piglit / "bin" / program, *arguments, "-auto"],
                cwd=scratch,
                env=os.environ | variables,
                capture_output=True,
                check=False,
                timeout=SECONDS,
            )
        results = re.findall(rb'PIGLIT: \{"result": "(\w+)"', done.stdout)
        return results[-1:] == [b"pass"]


def read_piglit_tests() -> list[PiglitTest]:
    tests = []
    for line in (HERE / "piglit.txt").read_text().splitlines():
        if not line.startswith("#"):
            platform, *command = line.removeprefix("!").split()
            tests.append(PiglitTest(platform, command, not line.startswith("!")))
    return tests


def check_piglit(edgewalk: Path, every: int) -> list[str]:
    """Returns the results that are not the expected ones. All of GLX's few tests are run."""
    numbered = enumerate(read_piglit_tests())
    tests = [test for index, test in numbered if index % every == 0 or test.platform == "glx"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda test: test.passes(edgewalk), tests))
    print(f"piglit: {sum(results)} of {len(tests)} pass")
    return [
        f"{' '.join(test.command)} {'passes, but is marked' if passes else 'fails'}"
        for test, passes in zip(tests, results, strict=True)
        if passes != test.should_pass
    ]


def draw_with_mujoco(launcher: list[str | Path], backend: str) -> dict[str, np.ndarray]:
    with tempfile.NamedTemporaryFile(suffix=".npz") as output:
        subprocess.run(
            [*launcher, sys.executable, HERE / "draw.py", output.name],
            # The second turns off llvmpipe's approximations in filtering.
            env=os.environ | {"MUJOCO_GL": backend, "GALLIVM_PERF": "no_quad_lod,no_aos_sampling"},
            check=True,
            timeout=SECONDS,
        )
        return dict(np.load(output.name))


def check_mujoco(edgewalk: Path) -> list[str]:
    """Returns the ways in which our pictures differ from Mesa's, or from each other."""
    mesa = draw_with_mujoco([], "osmesa")
    ours = draw_with_mujoco([edgewalk, "run", "--"], "egl")
    plain = draw_with_mujoco([edgewalk, "run", "--simd=scalar", "--threads=1", "--"], "osmesa")
    differing = {
        "color": (abs(ours["color"].astype(int) - mesa["color"]) > 8).any(axis=2).mean(),
        "depth": (~np.isclose(ours["depth"], mesa["depth"], rtol=1e-3)).mean(),
        "object": (ours["object"] != mesa["object"]).mean(),
    }
    print("MuJoCo, off from Mesa:", *(f"{name} {part:.3%}" for name, part in differing.items()))
    faults = [f"{name} is not Mesa's" for name, part in differing.items() if part > 0.005]
    faults += [f"{name} varies" for name in ours if not np.array_equal(ours[name], plain[name])]
    if ours["renderer"] != "edgewalk" or mesa["renderer"] == "edgewalk":
        faults.append(f"the renderers were {ours['renderer']} and {mesa['renderer']}")
    return faults


def check_swaps(edgewalk: Path) -> list[str]:
    def fails(threads: int) -> bool:
        command = [edgewalk, "run", f"--threads={threads}", "--", sys.executable, HERE / "swap.py"]
        return subprocess.run(list(map(str, command)), check=False, timeout=SECONDS).returncode != 0

    return [f"a swap on {threads} threads is wrong" for threads in [1, 3] if fails(threads)]


def check_rebinding(edgewalk: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/rebind"
        subprocess.run(["gcc", HERE / "rebind.c", "-o", program, "-lGL", "-lX11"], check=True)
        result = subprocess.run([edgewalk, "run", "--", program], check=False, timeout=SECONDS)
    return ["GLX's drawables or visuals are wrong"] if result.returncode else []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edgewalk", type=Path, help="the command, with the driver beside it")
    parser.add_argument("--every", type=int, default=1, help="run only every Nth test of piglit")
    arguments = parser.parse_args()
    if "DISPLAY" not in os.environ:
        # A server that resets after its last client would turn the next test away.
        server = "--server-args=-noreset -screen 0 1280x1024x24"
        os.execvp("xvfb-run", ["xvfb-run", "-a", server, sys.executable, *sys.argv])
    edgewalk = arguments.edgewalk.resolve()
    faults = check_piglit(edgewalk, arguments.every) + check_mujoco(edgewalk)
    faults += check_swaps(edgewalk) + check_rebinding(edgewalk) + check_captures(edgewalk)
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
