"""The fixture for golden pictures."""

import numpy as np

import edgewalk

TEST = """
import edgewalk, pytest

@pytest.mark.parametrize("shape", ["cube"])
def test_view(golden, shape):
    scene = edgewalk.Scene(size=SIZE)
    scene.add(edgewalk.Model.shape(shape), material=edgewalk.Material(GRAY))
    golden(scene.render(buffers=["color", "distance"]), "front", tolerance=1)
"""


def test_it_fails_until_blessed_and_then_shows_what_changed(pytester):
    def run(*flags, gray=0.5, size=(16, 16)):
        pytester.makepyfile(test_a=TEST.replace("GRAY", str(gray)).replace("SIZE", str(size)))
        return pytester.runpytest_subprocess(*flags)

    def files():
        return sorted(path.name.removeprefix("test_view[cube].front.") for path in folder.iterdir())

    folder = pytester.path / "golden/test_a"
    missing = run()
    missing.assert_outcomes(failed=1)
    missing.stdout.fnmatch_lines(["*no such golden file*", "*--edgewalk-bless*"])
    run("--edgewalk-bless").assert_outcomes(passed=1)
    assert files() == ["color.png", "distance.npy"]

    run(gray=0.75).assert_outcomes(failed=1)
    assert files() == ["color.actual.png", "color.diff.png", "color.png", "distance.npy"]
    heat_map = np.asarray(edgewalk.Picture(folder / "test_view[cube].front.color.diff.png"))
    assert heat_map[8, 8, 0] > 100 and heat_map[0, 0, 0] == 0

    run(size=(8, 8)).stdout.fnmatch_lines(["*sizes differ*"])
    run(gray=0.501).assert_outcomes(passed=1)
    assert files() == ["color.png", "distance.npy"]
