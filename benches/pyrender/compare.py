"""Times views of one mesh from Python, by edgewalk and by pyrender on OSMesa.

Both get the same vertices, normals, light and cameras. They draw each view in turn, so that a change
in the machine's speed affects both alike.
"""

import argparse
import os
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

import edgewalk

Array = NDArray[Any]
# Draws the view from a pose in OpenGL's axes, and returns its depth, if it has one.
Draw = Callable[[Array], Array | None]

SIZE = (640, 480)
FX, FY, CX, CY = 600.0, 590.0, 317.3, 241.8
NEAR, FAR = 0.5, 6.0


def bumpy_torus() -> Any:
    """70,000 triangles."""
    torus = trimesh.creation.torus(1.0, 0.45, major_sections=250, minor_sections=140)
    bumps = np.sin(9 * torus.vertices).prod(axis=1, keepdims=True)
    return trimesh.Trimesh(torus.vertices + 0.05 * bumps * torus.vertex_normals, torus.faces)


def orbit(count: int) -> list[Array]:
    turn, move = trimesh.transformations.euler_matrix, trimesh.transformations.translation_matrix
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return [turn(-0.3, angle, 0) @ move([0, 0, 2.7]) for angle in angles]


def by_pyrender(mesh: Any) -> Draw:
    os.environ["PYOPENGL_PLATFORM"] = "osmesa"
    import pyrender

    scene = pyrender.Scene(ambient_light=[0.2] * 3)
    scene.add(pyrender.Mesh.from_trimesh(mesh, smooth=True))
    scene.add(pyrender.DirectionalLight(intensity=3.0))
    camera = scene.add(pyrender.IntrinsicsCamera(FX, FY, CX + 0.5, CY + 0.5, NEAR, FAR))
    renderer = pyrender.OffscreenRenderer(*SIZE)

    def draw(pose: Array) -> Array:
        scene.set_pose(camera, pose)
        return np.asarray(renderer.render(scene)[1])

    return draw


def by_edgewalk(mesh: Any, buffers: list[str]) -> Draw:
    scene = edgewalk.Scene(size=SIZE, lights=[edgewalk.Light(direction=(0, 0, -1))])
    material = edgewalk.Material(0.6, specular=0.2)
    item = scene.add(
        edgewalk.Mesh(mesh.vertices, mesh.faces, normals=mesh.vertex_normals, material=material)
    )
    item.cull = "back"

    def draw(pose: Array) -> Array | None:
        camera = edgewalk.Camera(intrinsics=(FX, FY, CX, CY), pose=pose, near=NEAR, far=FAR)
        return scene.render(camera=camera, buffers=buffers).get("distance")

    return draw


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", nargs="?", help="a model's file, in place of the generated mesh")
    parser.add_argument("--views", type=int, default=100)
    arguments = parser.parse_args()
    mesh = trimesh.load_mesh(arguments.mesh) if arguments.mesh else bumpy_torus()
    mesh.apply_translation(-mesh.bounds.mean(axis=0))
    mesh.apply_scale(1 / np.linalg.norm(mesh.vertices, axis=1).max())
    rows = {
        "pyrender: colour and depth": by_pyrender(mesh),
        "edgewalk: colour, depth and mask": by_edgewalk(mesh, ["color", "distance", "object"]),
        "edgewalk: colour": by_edgewalk(mesh, ["color"]),
        "edgewalk: depth and mask": by_edgewalk(mesh, ["distance", "object"]),
    }
    times: dict[str, list[float]] = {name: [] for name in rows}
    errors, mismatches, covered = [], 0, 0
    for pose in orbit(arguments.views):
        depths = []
        for name, draw in rows.items():
            start = time.perf_counter()
            depths.append(draw(pose))
            times[name].append(1000 * (time.perf_counter() - start))
        theirs, ours = np.asarray(depths[0]), np.asarray(depths[1])
        errors.append(np.abs(ours / np.maximum(theirs, NEAR) - 1)[np.isfinite(ours) & (theirs > 0)])
        mismatches += int((np.isfinite(ours) != (theirs > 0)).sum())
        covered += int((theirs > 0).sum())

    print(
        f"{len(mesh.faces):,} triangles at {SIZE[0]}x{SIZE[1]}, medians of {arguments.views} views\n"
    )
    print("| Renderer and buffers | ms | Ratio |\n|---|--:|--:|")
    medians = {name: statistics.median(each) for name, each in times.items()}
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} | {next(iter(medians.values())) / median:.1f}x |")
    typical, high = np.percentile(np.concatenate(errors), [50, 99.9])
    print(f"\nRelative difference in depth: median {typical:.1e}, 99.9th percentile {high:.1e}")
    print(f"Pixels that only one of them covers: {mismatches:,} of {covered:,}")


if __name__ == "__main__":
    main()
