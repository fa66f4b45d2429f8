"""Starts the `edgewalk` command that the wheel holds.

It is a package of its own, so that the command does not wait for NumPy to be imported.
"""

import os
import sys

FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin")
DRIVER = os.path.join(FOLDER, "libOSMesa.so")


def main() -> None:
    """Runs the command with this process's arguments, and exits with its code."""
    command = [os.path.join(FOLDER, "edgewalk"), *sys.argv[1:]]
    if sys.platform == "win32":
        import subprocess

        sys.exit(subprocess.call(command))
    import signal

    # Python ignores these, and a program that `edgewalk run` starts would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    if not os.environ.get("EDGEWALK_GL_LIBRARY"):
        os.environ["EDGEWALK_GL_LIBRARY"] = DRIVER
    os.execv(command[0], command)
