"""Values that hold for all that runs inside a `with` block."""

from contextvars import ContextVar
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class holding(Generic[T]):
    """Gives a context variable a value inside a `with` block, and hands that to the block."""

    def __init__(self, variable: ContextVar[T] | ContextVar[T | None], value: T) -> None:
        self._variable, self._value = variable, value

    def __enter__(self) -> T:
        self._token: Any = self._variable.set(self._value)
        return self._value

    def __exit__(self, *_: object) -> None:
        self._variable.reset(self._token)
