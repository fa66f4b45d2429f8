"""OpenGL's objects: framebuffers, textures, programs and meshes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from OpenGL import GL as gl
from OpenGL.GL.shaders import compileShader
from PIL import Image

from mesh import Mesh
from scene import Filter, Wrap

# The first texture unit has an object's image, and the second the cube map.
FIRST_SHADOW_UNIT = 2

FILTERS: Mapping[Filter, tuple[int, int]] = {
    "nearest": (gl.GL_NEAREST, gl.GL_NEAREST),
    "bilinear": (gl.GL_LINEAR, gl.GL_LINEAR),
    "mipmap": (gl.GL_LINEAR_MIPMAP_NEAREST, gl.GL_LINEAR),
    "trilinear": (gl.GL_LINEAR_MIPMAP_LINEAR, gl.GL_LINEAR),
}
WRAPS: Mapping[Wrap, int] = {
    "repeat": gl.GL_REPEAT,
    "mirror": gl.GL_MIRRORED_REPEAT,
    "clamp": gl.GL_CLAMP_TO_EDGE,
}


def bind_new_framebuffer(size: tuple[int, int], samples: int) -> None:
    """Binds it for drawing only."""
    gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, gl.glGenFramebuffers(1))
    for storage, attachment in [
        (gl.GL_RGBA8, gl.GL_COLOR_ATTACHMENT0),
        (gl.GL_DEPTH_COMPONENT32F, gl.GL_DEPTH_ATTACHMENT),
    ]:
        buffer = gl.glGenRenderbuffers(1)
        gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, buffer)
        gl.glRenderbufferStorageMultisample(gl.GL_RENDERBUFFER, samples, storage, *size)
        gl.glFramebufferRenderbuffer(gl.GL_DRAW_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, buffer)


def bind_new_texture(target: int, filter: Filter, wrap: Wrap) -> int:
    texture = int(gl.glGenTextures(1))
    gl.glBindTexture(target, texture)
    gl.glTexParameteri(target, gl.GL_TEXTURE_MIN_FILTER, FILTERS[filter][0])
    gl.glTexParameteri(target, gl.GL_TEXTURE_MAG_FILTER, FILTERS[filter][1])
    gl.glTexParameteri(target, gl.GL_TEXTURE_WRAP_S, WRAPS[wrap])
    gl.glTexParameteri(target, gl.GL_TEXTURE_WRAP_T, WRAPS[wrap])
    return texture


def upload(target: int, path: Path) -> None:
    """A 2D texture starts with the image's bottom row, and a cube map's face with its top row."""
    texels = np.asarray(Image.open(path).convert("RGBA"))
    rows = np.ascontiguousarray(texels[::-1] if target == gl.GL_TEXTURE_2D else texels)
    height, width, _ = rows.shape
    gl.glTexImage2D(target, 0, gl.GL_RGBA8, width, height, 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, rows)


def use_new_program(sources: Sequence[str], light_count: int) -> None:
    program = gl.glCreateProgram()
    for source, kind in zip(sources, [gl.GL_VERTEX_SHADER, gl.GL_FRAGMENT_SHADER], strict=True):
        gl.glAttachShader(program, compileShader(source, kind))
    gl.glLinkProgram(program)
    gl.glUseProgram(program)
    samplers = ["image", "sky", *(f"shadow{index}" for index in range(light_count))]
    for unit, name in enumerate(samplers):
        gl.glUniform1i(gl.glGetUniformLocation(program, name), unit)


def draw_mesh(mesh: Mesh) -> None:
    gl.glBegin(gl.GL_TRIANGLES)
    for corner, position in enumerate(mesh.positions):
        gl.glNormal3f(*mesh.normals[corner])
        gl.glMultiTexCoord3f(gl.GL_TEXTURE1, *mesh.centroids[corner])
        if mesh.texcoords is not None:
            gl.glTexCoord2f(*mesh.texcoords[corner])
        if mesh.colors is not None:
            gl.glColor3f(*mesh.colors[corner])
        gl.glVertex3f(*position)
    gl.glEnd()
