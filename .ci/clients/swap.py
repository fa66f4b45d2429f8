"""Draws noise into a large GLX window, and fails unless each swap shows exactly what was drawn."""

import ctypes
import sys
from ctypes import byref, c_int, c_ulong, c_void_p

import numpy as np
from numpy.typing import NDArray

# Large enough that the driver shares a swap among its threads.
WIDTH, HEIGHT = 701, 533
GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE = 4, 5, 8
GL_FRONT, GL_BGRA, GL_UNSIGNED_BYTE = 0x404, 0x80E1, 0x1401
Z_PIXMAP, ALL_PLANES = 2, c_ulong(-1)


class XImage(ctypes.Structure):
    """The first fields of Xlib's."""

    _fields_ = (("geometry", c_int * 4), ("data", c_void_p))


x11, gl = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libGL.so.1")
x11.XOpenDisplay.restype = gl.glXChooseVisual.restype = gl.glXCreateContext.restype = c_void_p
x11.XDefaultRootWindow.restype = x11.XCreateSimpleWindow.restype = c_ulong
x11.XGetImage.restype = ctypes.POINTER(XImage)


def open_window(display: c_void_p) -> c_ulong:
    root, black = c_ulong(x11.XDefaultRootWindow(display)), c_ulong(0)
    window = c_ulong(x11.XCreateSimpleWindow(display, root, 0, 0, WIDTH, HEIGHT, 0, black, black))
    x11.XMapWindow(display, window)
    x11.XSync(display, 0)
    wanted = (c_int * 5)(GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, 0)
    visual = c_void_p(gl.glXChooseVisual(display, 0, byref(wanted)))
    gl.glXMakeCurrent(display, window, c_void_p(gl.glXCreateContext(display, visual, None, 1)))
    return window


def on_screen(display: c_void_p, window: c_ulong) -> NDArray[np.uint8]:
    """Bottom row first, as OpenGL has it."""
    image = x11.XGetImage(display, window, 0, 0, WIDTH, HEIGHT, ALL_PLANES, Z_PIXMAP)
    pixels = ctypes.string_at(image.contents.data, WIDTH * HEIGHT * 4)
    return np.frombuffer(pixels, np.uint8).reshape(HEIGHT, WIDTH, 4)[::-1]


def main() -> None:
    display = c_void_p(x11.XOpenDisplay(None))
    window = open_window(display)
    gl.glReadBuffer(GL_FRONT)
    for seed in range(3):
        drawn = np.random.default_rng(seed).integers(256, size=(HEIGHT, WIDTH, 4), dtype=np.uint8)
        front = np.zeros_like(drawn)
        gl.glDrawPixels(WIDTH, HEIGHT, GL_BGRA, GL_UNSIGNED_BYTE, c_void_p(drawn.ctypes.data))
        gl.glXSwapBuffers(display, window)
        gl.glReadPixels(0, 0, WIDTH, HEIGHT, GL_BGRA, GL_UNSIGNED_BYTE, c_void_p(front.ctypes.data))
        gl.glXWaitGL()
        for place, shown in [("front buffer", front), ("screen", on_screen(display, window))]:
            if not np.array_equal(shown[..., :3], drawn[..., :3]):
                sys.exit(f"frame {seed} is not on the {place}")


if __name__ == "__main__":
    main()
