"""Draws examples/robot.xml with MuJoCo, and saves its colours, depths and object mask to the given file."""

import sys
from pathlib import Path

import mujoco
import numpy as np
from OpenGL import GL


def main() -> None:
    model = mujoco.MjModel.from_xml_path(str(Path(__file__).parents[2] / "examples/robot.xml"))
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    with mujoco.Renderer(model, height=240, width=320) as renderer:
        renderer.update_scene(data, camera="front")
        color = renderer.render()
        renderer.enable_depth_rendering()
        depth = renderer.render()
        renderer.enable_segmentation_rendering()
        objects = renderer.render()[..., 0]
        name = GL.glGetString(GL.GL_RENDERER).decode()
    np.savez(sys.argv[1], color=color, depth=depth, object=objects, renderer=name)


if __name__ == "__main__":
    main()
