"""What the wheel holds, and that the manual's snippets run."""

import importlib.metadata
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import edgewalk
import edgewalk_command
from support import COMMAND, ROOT, python


def test_it_needs_only_numpy_and_the_c_runtime():
    assert [re.split("[<>=]", name)[0] for name in importlib.metadata.requires("edgewalk")] == [
        "numpy"
    ]
    binaries = [edgewalk._native.__file__, *Path(edgewalk_command.FOLDER).iterdir()]
    assert len(binaries) == 3
    for binary in binaries:
        headers = subprocess.check_output(["readelf", "--dynamic", binary], text=True)
        needed = set(re.findall(r"NEEDED.*\[(\w+)", headers))
        assert {"libc"} <= needed <= {"ld", "libc", "libgcc_s", "libm"}


def test_the_command_has_the_modules_version_and_its_own_exit_codes():
    for command in ([COMMAND], [sys.executable, "-m", "edgewalk"]):
        assert (
            subprocess.check_output([*command, "--version"], text=True).split()[1]
            == edgewalk.__version__
        )
        assert subprocess.run([*command, "info", "missing.obj"], check=False).returncode == 2


def test_everything_public_has_a_docstring():
    for name in set(edgewalk.__all__) - {"__version__"}:
        item = getattr(edgewalk, name)
        members = [getattr(item, key) for key in vars(item) if not key.startswith("_")]
        callables = [m for m in members if inspect.isroutine(m) or isinstance(m, property)]
        assert all(each.__doc__ for each in [item, *callables]), name


@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_manuals_snippets_run(page, tmp_path):
    """A page's snippets are one program. A snippet that is a test is blessed, and then run."""
    for folder in ("examples", "models", "scenes", "textures"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert snippets
    tests = [snippet for snippet in snippets if "def test_" in snippet]
    Path("page.py").write_text("\n".join(snippet for snippet in snippets if snippet not in tests))
    python("import runpy; runpy.run_path('page.py', run_name='__main__')")
    for test in tests:
        Path("test_page.py").write_text(test)
        for flags in (["--edgewalk-bless"], []):
            subprocess.run(
                [sys.executable, "-m", "pytest", "-q", "test_page.py", *flags], check=True
            )
