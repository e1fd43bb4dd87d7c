"""Remembers functions of the contour's nodes, which every order and number of flavours asks for again."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

LARGEST = 2**12  # elements of an array that is worth its memory

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _Frozen(NamedTuple):
    """An array that can be a key."""

    data: bytes
    dtype: str
    shape: tuple[int, ...]


def remembered(calls: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Like `lru_cache`, for a pure function whose positional arguments may be arrays. A resulting array is a copy."""

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        @lru_cache(maxsize=calls, typed=True)
        def from_keys(*keys: Any) -> Any:
            return function(*map(_thawed, keys))

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            if keywords or any(isinstance(value, list) or np.size(value) > LARGEST for value in arguments):
                return function(*arguments, **keywords)
            result = from_keys(*map(_frozen, arguments))
            return result.copy() if isinstance(result, np.ndarray) else result

        return call

    return decorate


def _frozen(value: object) -> object:
    return _Frozen(value.tobytes(), value.dtype.str, value.shape) if isinstance(value, np.ndarray) else value


def _thawed(key: object) -> object:
    return np.frombuffer(key.data, key.dtype).reshape(key.shape) if isinstance(key, _Frozen) else key
