"""What the comparison and its workers tell each other."""

from dataclasses import dataclass
from pathlib import Path

import tomllib


@dataclass(frozen=True)
class Scene:
    """An entry of scenes.toml."""

    model: str
    size: list[int]
    camera: int = 0
    look: list[float] | None = None


@dataclass(frozen=True)
class Measurement:
    renderer: str
    version: str
    frame_ms: float
    first_frame_ms: float
    """From before the context is made."""
    added_mb: float
    """How far rendering raises the process's resident memory, at its peak."""


def read_scenes() -> dict[str, Scene]:
    entries = tomllib.loads(Path(__file__).with_name("scenes.toml").read_text())
    return {name: Scene(**entry) for name, entry in entries.items()}
