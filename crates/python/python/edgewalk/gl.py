"""Makes MuJoCo, dm_control and Gymnasium draw with edgewalk's OpenGL driver.

    import edgewalk.gl

    edgewalk.gl.install()
    import mujoco

It needs no GPU, no display and no system package. The driver is for Linux.
"""

import ctypes
import os
import sys

from edgewalk_command import DRIVER, FOLDER

__all__ = ["install"]

# Each of these chooses its OpenGL library when it is imported.
_CLIENTS = ("mujoco", "dm_control._render", "OpenGL.platform")


def install() -> None:
    """Loads the driver as this process's OSMesa, and tells MuJoCo and PyOpenGL to use OSMesa.

    It holds for child processes too, and calling it again does nothing more.

    Raises:
        RuntimeError: MuJoCo or PyOpenGL is already imported with another OpenGL, or this is not
            Linux.
    """
    if sys.platform != "linux":
        raise RuntimeError("edgewalk's OpenGL driver is only for Linux")
    loaded = _loaded_osmesa()
    variables = {"MUJOCO_GL": "osmesa", "PYOPENGL_PLATFORM": "osmesa"}
    is_chosen = loaded is not None and _is_edgewalk(loaded)
    imported = [name.partition(".")[0] for name in _CLIENTS if name in sys.modules]
    if imported and not (is_chosen and variables.items() <= os.environ.items()):
        raise RuntimeError(
            f"edgewalk.gl.install() was called too late: {imported[0]} is already imported, and "
            f"has chosen another OpenGL. Call it before anything imports {imported[0]}. In a "
            "notebook, restart the kernel first."
        )
    if loaded is not None and not is_chosen:
        raise RuntimeError(
            "edgewalk.gl.install() was called too late: another OSMesa is already loaded. "
            "Call it at the start of the program."
        )
    # The driver is named libOSMesa.so inside, so whoever asks for that name from now on gets it.
    ctypes.CDLL(DRIVER if loaded is None else "libOSMesa.so", mode=ctypes.RTLD_GLOBAL)
    os.environ.update(variables)
    # A child that is spawned, and not forked, has to find the driver again.
    folders = [path for path in os.environ.get("LD_LIBRARY_PATH", "").split(":") if path]
    os.environ["LD_LIBRARY_PATH"] = ":".join(dict.fromkeys([FOLDER, *folders]))


def _loaded_osmesa() -> ctypes.CDLL | None:
    for name in ("libOSMesa.so", "libOSMesa.so.8", "libOSMesa.so.6"):
        try:
            return ctypes.CDLL(name, mode=os.RTLD_NOLOAD)
        except OSError:
            continue
    return None


def _is_edgewalk(osmesa: ctypes.CDLL) -> bool:
    """Unlike Mesa's OSMesa, the driver is a libglvnd vendor too."""
    return hasattr(osmesa, "__glx_Main")
