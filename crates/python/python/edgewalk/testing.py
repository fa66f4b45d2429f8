"""A pytest fixture for golden pictures. pytest finds it wherever edgewalk is installed.

    def test_vase(golden):
        golden(edgewalk.Scene.load("vase.obj").render(size=(320, 240)))

`pytest --edgewalk-bless` stores each picture under `golden/`, beside the test's file. Later runs
compare with it.
"""

import re
import zlib
from pathlib import Path
from typing import Any

import pytest
from numpy.typing import ArrayLike, NDArray

from . import _diff
from ._picture import Picture
from ._results import Buffers

__all__ = ["Golden", "golden"]

_FLAG = "--edgewalk-bless"


def pytest_addoption(parser: pytest.Parser) -> None:
    help = "store each picture that the `golden` fixture is given as the right one"
    parser.getgroup("edgewalk").addoption(_FLAG, action="store_true", help=help)


class Golden:
    """The type of the `golden` fixture."""

    def __init__(self, stem: Path, is_blessing: bool) -> None:
        self._stem = stem
        self._is_blessing = is_blessing
        self._used: set[str] = set()

    def __call__(
        self, actual: Buffers | Picture | ArrayLike, name: str = "", *, tolerance: float = 0.0
    ) -> None:
        """Fails the test unless a picture, an array or each buffer of a render is as stored.

        A failure leaves `NAME.actual.png` or `.npy`, and `NAME.diff.png`, beside the golden file.

        Args:
            actual: 8-bit RGB and RGBA are stored as PNG files, and other arrays as `.npy` files.
            name: Tells apart the pictures of one test.
            tolerance: As in `edgewalk.diff`.
        """
        __tracebackhide__ = True
        if name in self._used:
            raise ValueError(f"this test already has a golden picture named {name!r}")
        self._used.add(name)
        arrays = dict(actual) if isinstance(actual, Buffers) else {"": _diff.as_array(actual)}
        self._stem.parent.mkdir(parents=True, exist_ok=True)
        failures = []
        for buffer, array in arrays.items():
            stem = ".".join(filter(None, [str(self._stem), _file_name(name), buffer]))
            failures.append(self._check(array, stem, tolerance))
        if any(failures):
            pytest.fail("\n".join(filter(None, failures)), pytrace=False)

    def _check(self, array: NDArray[Any], stem: str, tolerance: float) -> str | None:
        """Returns the reason for a failure."""
        suffix = ".png" if _diff.is_picture(array) else ".npy"
        stored, heat_map = Path(stem + suffix), Path(f"{stem}.diff.png")
        for stale in (heat_map, Path(f"{stem}.actual{suffix}")):
            stale.unlink(missing_ok=True)
        if self._is_blessing:
            _diff.save(array, stem)
            return None
        try:
            comparison = _diff.diff(stored, array, tolerance=tolerance)
        except FileNotFoundError:
            cause = "there is no such golden file"
        except ValueError as error:
            cause = str(error)
        else:
            if comparison.same:
                return None
            comparison.heat_map.save(heat_map)
            cause = f"{comparison}\n  the difference is in {heat_map}"
        actual = _diff.save(array, f"{stem}.actual")
        return f"{stored}: {cause}\n  if {actual} is right, run pytest with {_FLAG}"


def _file_name(text: str) -> str:
    """A name that any file system takes. Different texts keep different names."""
    name = re.sub(r"[^\w\[\]=,+-]", "_", text.replace("::", "-"), flags=re.ASCII)[:120]
    return name if name == text.replace("::", "-") else f"{name}-{zlib.crc32(text.encode()):08x}"


@pytest.fixture
def golden(request: pytest.FixtureRequest) -> Golden:
    """Compares a picture with the stored one: `golden(scene.render())`."""
    test = request.node.nodeid.partition("::")[2]
    stem = request.path.parent / "golden" / request.path.stem / _file_name(test)
    return Golden(stem, request.config.getoption(_FLAG))
