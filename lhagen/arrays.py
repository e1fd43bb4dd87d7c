"""Names for the kinds of array that the package passes around.

The element type is left open: numpy's stubs lose it in ordinary arithmetic, so the name is for the reader.
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray

RealArray: TypeAlias = NDArray[Any]
ComplexArray: TypeAlias = NDArray[Any]
IntArray: TypeAlias = NDArray[Any]
