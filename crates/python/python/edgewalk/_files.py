"""The files that a scene or a model was read from."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

from . import _native

Path = str | os.PathLike[str]


class FileWarning(UserWarning):
    """A problem in a file that may make the picture differ from what was intended."""


def existing(path: Path) -> str:
    """The path as a string. It raises `FileNotFoundError` as `open` would."""
    name = os.fsdecode(path)
    os.stat(name)
    return name


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called the caller."""
    for message in messages:
        warnings.warn(message, FileWarning, stacklevel=3)


@dataclass(frozen=True)
class Files:
    """A file and all that it refers to. Their bytes go into a pickle, so it needs no disk."""

    path: str
    contents: tuple[tuple[str, bytes], ...]

    @classmethod
    def of(cls, path: str, loaded: _native.Scene) -> "Files":
        contents = [(os.fspath(file), file.read_bytes()) for file in loaded.files if file.is_file()]
        return cls(path, tuple(contents))
