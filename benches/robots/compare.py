"""Times MuJoCo's renderer on edgewalk and on Mesa llvmpipe, and prints a table in Markdown."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

from chart import paired_bars
from records import Measurement, read_scenes

SECONDS = 600
# A scene counts only if at most this share of its pixels is off from Mesa's by so many levels.
MISMATCH, LEVELS = 0.02, 16


@dataclass(frozen=True)
class Driver:
    edgewalk: Path | None = None
    egl_vendor: Path | None = None
    """The file by which libglvnd finds a Mesa other than the system's."""

    def draw(self, scene: str, threads: int, frames: int) -> tuple[Measurement, np.ndarray]:
        cpus = sorted(os.sched_getaffinity(0))[:threads]
        launcher: list[str | Path] = ["taskset", "--cpu-list", ",".join(map(str, cpus))]
        if self.edgewalk:
            launcher += [self.edgewalk, "run", f"--threads={threads}", "--"]
        variables = {
            "MUJOCO_GL": "egl",
            "LIBGL_ALWAYS_SOFTWARE": "1",
            # With no threads of its own, llvmpipe draws on the caller's.
            "LP_NUM_THREADS": str(threads if threads > 1 else 0),
        }
        if self.egl_vendor:
            variables["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(self.egl_vendor)
        worker = Path(__file__).with_name("worker.py")
        with tempfile.NamedTemporaryFile(suffix=".npy") as picture:
            done = subprocess.run(
                [*launcher, sys.executable, "-B", worker, scene, str(frames), picture.name],
                env=os.environ | variables,
                capture_output=True,
                text=True,
                check=False,
                timeout=SECONDS,
            )
            if done.returncode != 0:
                hint = "" if self.edgewalk else "On Debian, Mesa is libegl1 and libgl1-mesa-dri."
                sys.exit(f"{scene} could not be drawn:\n{done.stderr}{hint}")
            measurement = Measurement(**json.loads(done.stdout))
            if ("edgewalk" if self.edgewalk else "llvmpipe") not in measurement.renderer:
                sys.exit(f"{scene} was drawn by the wrong driver, {measurement.renderer}")
            return measurement, np.load(picture.name).astype(int)


@dataclass(frozen=True)
class Rounds:
    """One scene's measurements. In each round, edgewalk's comes first and then each peer's."""

    rounds: list[list[Measurement]]
    mismatch: float

    def medians(self, figure: Callable[[Measurement], float]) -> list[float]:
        return [median(map(figure, driver)) for driver in zip(*self.rounds, strict=True)]

    def ratio(self) -> float:
        """Against the faster peer. Only times from one round are divided, since machines drift."""
        ratios = ([peer.frame_ms / ours.frame_ms for peer in peers] for ours, *peers in self.rounds)
        return float(min(map(median, zip(*ratios, strict=True))))

    def ours_and_best(self, figure: Callable[[Measurement], float]) -> list[str]:
        ours, *peers = self.medians(figure)
        return [f"{ours:.0f}", f"{min(peers):.0f}"]


def take_turns(drivers: list[Driver], scene: str, threads: int, rounds: int, frames: int) -> Rounds:
    drawn = [[driver.draw(scene, threads, frames) for driver in drivers] for _ in range(rounds)]
    (_, ours), *peers = drawn[-1]
    mismatch = min((abs(ours - theirs) > LEVELS).any(axis=2).mean() for _, theirs in peers)
    if mismatch > MISMATCH:
        sys.exit(f"{scene} does not count: {mismatch:.1%} of its pixels are not Mesa's")
    return Rounds([[measurement for measurement, _ in turn] for turn in drawn], mismatch)


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    rule = "|---" + "|--:" * (len(header) - 1) + "|"
    first, *others = (f"| {' | '.join(cells)} |" for cells in [header, *rows])
    print(first, rule, *others, "", sep="\n")


def report(threaded: dict[str, Rounds], alone: dict[str, Rounds]) -> None:
    scenes = read_scenes()
    _, *peers = next(iter(threaded.values())).rounds[0]
    names = ["edgewalk", *(f"Mesa {peer.version.split('Mesa ')[1].split()[0]}" for peer in peers)]
    rows = [
        [
            name,
            "x".join(map(str, scenes[name].size)),
            *(f"{ms:.1f}" for ms in rounds.medians(lambda each: each.frame_ms)),
            f"{rounds.ratio():.1f}x",
            f"{alone[name].ratio():.1f}x",
        ]
        for name, rounds in threaded.items()
    ]
    means = (geometric_mean(map(Rounds.ratio, runs.values())) for runs in (threaded, alone))
    rows.append(["Geometric mean", "", *[""] * len(names), *(f"{mean:.1f}x" for mean in means)])
    print_table(
        ["Scene", "Size", *(f"{name}, ms" for name in names), "Ratio", "On one thread"], rows
    )
    print_table(
        ["Scene", "First frame, ms", "On llvmpipe", "Added memory, MB", "On llvmpipe"],
        (
            [
                name,
                *rounds.ours_and_best(lambda each: each.first_frame_ms),
                *rounds.ours_and_best(lambda each: each.added_mb),
            ]
            for name, rounds in threaded.items()
        ),
    )
    worst = max(threaded, key=lambda name: threaded[name].mismatch)
    print(f"The largest mismatch is {threaded[worst].mismatch:.1%}, in {worst}.")


def main() -> None:
    scenes = read_scenes()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edgewalk", type=Path, help="the command, with the driver beside it")
    parser.add_argument("--scenes", nargs="+", choices=scenes, default=list(scenes))
    parser.add_argument("--mesa", type=Path, help="the prefix of a second Mesa to compare with")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--frames", type=int, default=10)
    parser.add_argument("--chart", type=Path, default=Path("target/robots/robots.svg"))
    arguments = parser.parse_args()
    if min(arguments.threads, arguments.rounds, arguments.frames) < 1:
        parser.error("threads, rounds and frames must each be at least 1")
    drivers = [Driver(edgewalk=arguments.edgewalk.resolve()), Driver()]
    if arguments.mesa:
        library = arguments.mesa.resolve() / "lib/libEGL_mesa.so.0"
        vendor = {"file_format_version": "1.0.0", "ICD": {"library_path": str(library)}}
        (vendor_file := arguments.mesa / "egl-vendor.json").write_text(json.dumps(vendor))
        drivers.append(Driver(egl_vendor=vendor_file.resolve()))

    def run(scene: str, threads: int) -> Rounds:
        print(f"{scene}, with --threads {threads}", file=sys.stderr)
        return take_turns(drivers, scene, threads, arguments.rounds, arguments.frames)

    threaded = {scene: run(scene, arguments.threads) for scene in arguments.scenes}
    alone = {scene: run(scene, 1) for scene in threaded} if arguments.threads > 1 else threaded
    report(threaded, alone)
    ratios = {scene: (threaded[scene].ratio(), alone[scene].ratio()) for scene in threaded}
    arguments.chart.parent.mkdir(parents=True, exist_ok=True)
    arguments.chart.write_text(paired_bars(ratios, (f"{arguments.threads} threads", "1 thread")))
    print(f"The chart is {arguments.chart}.")


if __name__ == "__main__":
    main()
