"""Draws the scenes of tests/opengl with Mesa's llvmpipe, as the references for edgewalk's pictures.

It shares no code with edgewalk. It needs Debian's libosmesa6, and NumPy, Pillow and PyOpenGL.
"""

import argparse
import os
from pathlib import Path

# PyOpenGL and Mesa read these when they are loaded.
os.environ["PYOPENGL_PLATFORM"] = "osmesa"
os.environ["GALLIUM_DRIVER"] = "llvmpipe"
# This turns off llvmpipe's approximations in texture filtering.
os.environ["GALLIVM_PERF"] = "no_quad_lod,no_aos_sampling"

from PIL import Image

import renderer
import scene

SCENES = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the folder for the pictures")
    output = parser.parse_args().output
    (output / "msaa").mkdir(parents=True, exist_ok=True)
    for path in sorted(SCENES.glob("*.toml")):
        name = f"{path.stem}.png"
        description = scene.load(path)
        Image.fromarray(renderer.render(description, samples=0)).save(output / name)
        if (SCENES / "msaa" / name).exists():
            Image.fromarray(renderer.render(description, samples=4)).save(output / "msaa" / name)


if __name__ == "__main__":
    main()
