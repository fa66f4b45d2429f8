"""Pictures, depth and masks on the CPU, with the same bytes on every machine.

    import edgewalk

    scene = edgewalk.Scene.load("vase.obj")
    buffers = scene.render(size=(640, 480), buffers=["color", "distance", "object"])

`edgewalk.gl` makes MuJoCo draw with edgewalk, and `edgewalk.testing` has a pytest fixture for
golden pictures.
"""

from ._camera import Camera
from ._diff import Comparison, diff
from ._files import FileWarning
from ._light import Light
from ._material import Material, Texture
from ._mesh import Mesh
from ._model import Model
from ._native import VERSION as __version__
from ._native import FileError
from ._object import Object
from ._picture import Picture
from ._results import Buffers, History, Part
from ._scene import Scene
from ._threads import set_threads

__all__ = [
    "Buffers",
    "Camera",
    "Comparison",
    "FileError",
    "FileWarning",
    "History",
    "Light",
    "Material",
    "Mesh",
    "Model",
    "Object",
    "Part",
    "Picture",
    "Scene",
    "Texture",
    "__version__",
    "diff",
    "set_threads",
]

# Pickles and messages then name each class where users find it, wherever it is defined.
for _name in __all__:
    if _name not in ("FileError", "__version__"):
        globals()[_name].__module__ = __name__
