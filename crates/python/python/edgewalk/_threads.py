"""The number of render threads."""

from . import _arrays, _native


def set_threads(count: int | None) -> None:
    """Sets how many threads each later call draws with. It never changes a picture.

    The default, `None`, is one for each core. With a process or a Python thread for each core, 1
    is faster.
    """
    _native.set_threads(_arrays.optional_whole("count", count, 1))
