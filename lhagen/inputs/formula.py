"""Arithmetic in a run card. It is parsed into a tree and evaluated by walking that tree; nothing is executed."""

import ast
import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.grids.text import number

# fmt: off
FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "ln": np.log, "log10": np.log10, "abs": np.abs,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "gamma": np.vectorize(math.gamma, otypes=[float]),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive,
}
# fmt: on
_TOKEN = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?)|([^\W\d]\w*)|(\*\*|[-+*/^()])|(\S)")


class Formula:
    """One formula in `names`; `place` begins its error messages."""

    def __init__(self, text: str, names: Collection[str], place: str) -> None:
        self.text, self._place = text, place
        if len(text) > limits.FORMULA_CHARACTERS:
            raise LhagenError(f"{place} is longer than lhagen's limit of {limits.FORMULA_CHARACTERS} characters.")
        self._words: list[str] = []
        try:
            self._tree = ast.parse(" ".join(self._token(*match) for match in _TOKEN.findall(text)), mode="eval").body
            self.uses = self._check(self._tree, names)
        except SyntaxError as error:
            if "too many nested" in error.msg:
                raise self._error("it is nested past the limit") from None
            raise self._error("an operator or a bracket is missing or misplaced (write products with *)") from None
        except (RecursionError, MemoryError):
            raise self._error("it is nested past the limit") from None

    def __call__(self, values: Mapping[str, RealArray]) -> RealArray:
        """The result may hold NaN or infinity."""
        try:
            with np.errstate(all="ignore"):
                return np.asarray(self._value(self._tree, values), float)
        except (ValueError, OverflowError):
            return np.array(np.nan)

    def _error(self, cause: str, hint: str = "") -> LhagenError:
        return LhagenError(f"{self._place}: the formula {quoted(self.text)} is not arithmetic: {cause}.{hint}")

    def _token(self, digits: str, word: str, operator: str, other: str) -> str:
        """Python's spelling of a token. Words get neutral names, so that `lambda` is as good as any."""
        if word:
            self._words.append(word)
            return f"w{len(self._words) - 1}"
        if other or (digits and number(digits) is None):
            raise self._error(f"{quoted(other or digits)} is not allowed, only numbers, names, + - * / ** ^ and ( )")
        return operator.replace("^", "**") or repr(number(digits))

    def _word(self, node: ast.Name) -> str:
        return self._words[int(node.id[1:])]

    def _check(self, node: ast.expr, names: Collection[str]) -> set[str]:
        """The names that a tree uses, if it is all arithmetic."""
        match node:
            case ast.Constant():
                return set()
            case ast.UnaryOp():
                return self._check(node.operand, names)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return self._check(node.left, names) | self._check(node.right, names)
            case ast.Name():
                word = self._word(node)
                alike = [word] if word in names else [name for name in names if name.lower() == word.lower()]
                if len(alike) != 1 and word.lower() != "pi":
                    raise self._error(f"'{word}' is not x or a name defined above", suggestion(word, names))
                self._words[int(node.id[1:])] = alike[0] if alike else "pi"
                return set(alike)
            case ast.Call(func=ast.Name() as function, args=[argument], keywords=[]):
                if self._word(function).lower() not in FUNCTIONS:
                    raise self._error(f"'{self._word(function)}' is not among the functions {', '.join(FUNCTIONS)}")
                return self._check(argument, names)
        raise self._error("an operator is missing or misplaced (write products with *)")

    def _value(self, node: Any, values: Mapping[str, RealArray]) -> Any:
        match node:
            case ast.Constant():
                return node.value
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](self._value(node.operand, values))
            case ast.BinOp():
                return _OPERATORS[type(node.op)](self._value(node.left, values), self._value(node.right, values))
            case ast.Name():
                return values.get(self._word(node), math.pi)
        return FUNCTIONS[self._word(node.func).lower()](self._value(node.args[0], values))
