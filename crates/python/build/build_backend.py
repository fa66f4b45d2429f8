"""The build backend: maturin, after the command and the OpenGL driver are put into the package.

maturin builds one library for a wheel, and this wheel holds two more binaries.
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

BINARIES = Path("crates/python/python/edgewalk_command/bin")


def stage_binaries() -> None:
    """Builds the command, and on Linux the driver, and copies them to where maturin finds them."""
    if not shutil.which("cargo"):
        sys.exit("edgewalk is built with Rust, and `cargo` was not found; see https://rustup.rs")
    command = ["cargo", "build", "--release", "--locked", "--package=edgewalk"]
    # With the module in this build too, maturin finds the chip compiled with the features it needs.
    command.append("--package=edgewalk-python")
    if sys.platform == "linux":
        command.append("--package=edgewalk-gl")
    command.append("--message-format=json-render-diagnostics")
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    shutil.rmtree(BINARIES, ignore_errors=True)
    BINARIES.mkdir()
    for message in map(json.loads, messages.splitlines()):
        for path in map(Path, message.get("filenames", [])):
            if os.fspath(path) == message["executable"]:
                shutil.copy(path, BINARIES)
            elif path.name == "libedgewalk_gl.so":
                # A wheel holds no links, so the file has the name that programs look for.
                shutil.copy(path, BINARIES / "libOSMesa.so")


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    stage_binaries()
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    stage_binaries()
    return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))
