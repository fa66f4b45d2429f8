"""The base of the classes that are backed by a native object."""

from typing import Any, Generic, TypeVar

_Native = TypeVar("_Native")


class Handle(Generic[_Native]):
    """An immutable description, and the native object that is built from it.

    A pickle holds only the description, from which the other process builds its own.
    """

    _built: _Native | None = None

    def _build(self) -> _Native:
        raise NotImplementedError

    @property
    def _native(self) -> _Native:
        if self._built is None:
            self._built = self._build()
        return self._built

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_built"}

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")
        super().__setattr__(name, value)
