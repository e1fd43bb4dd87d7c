"""Arithmetic that a user types. It is parsed into steps on a stack of numbers; nothing is executed."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lhagen import limits
from lhagen.arrays import RealArray
from lhagen.errors import LhagenError, quoted, suggestion
from lhagen.findings import warn
from lhagen.grids.text import number
from lhagen.parsing.terms import Terms


@dataclass(frozen=True)
class _Operation:
    function: Callable[..., Any]
    arguments: int = 1


def _beta(a: float, b: float) -> float:
    if min(a, b) > 0:  # where the factors may overflow
        return math.exp(math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b))
    return math.gamma(a) * math.gamma(b) / math.gamma(a + b)


_Step = float | str | _Operation  # a number or a name to put on the stack, or an operation on what is there

# fmt: off
FUNCTIONS = {
    "sqrt": _Operation(np.sqrt), "exp": _Operation(np.exp), "log": _Operation(np.log), "ln": _Operation(np.log),
    "log10": _Operation(np.log10), "abs": _Operation(np.abs), "sin": _Operation(np.sin), "cos": _Operation(np.cos),
    "tan": _Operation(np.tan), "gamma": _Operation(np.vectorize(math.gamma, otypes=[float])),
    "beta": _Operation(np.vectorize(_beta, otypes=[float]), 2), "pow": _Operation(np.power, 2),
}
_BINARY = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "π": "pi"})
# fmt: on
_BRACKETS = {"(": ")", "{": "}", "[": "]"}
_DEEPEST = 200
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"
_TOKEN = re.compile(rf"({_NUMBER})|([^\W\d]\w*)|(\*\*|[-+*/^(){{}}\[\],])|(\S)")
# Ways to write an uncertainty that are arithmetic too: 4.18 +- 0.03, and 4.18 +0.03 -0.02 or 4.18 +0.03/-0.02.
_PLUS_MINUS = r"(?:±|\+/-|\+-|-\+|\+\s+-\s)"
_ASYMMETRIC = rf"(?:\+{_NUMBER}[\s/]*-|-{_NUMBER}[\s/]*\+){_NUMBER}"
_UNCERTAINTY = re.compile(rf"[\w.)\]}}]\s*{_PLUS_MINUS}|^[\s(]*[+-]?{_NUMBER}\s*{_ASYMMETRIC}[\s)]*$")
_UNCERTAIN_FACTOR = re.compile(
    rf"(?:^|[(\[{{])\s*((?![xX]\b)(?:-?{_NUMBER}|[^\W\d]\w*)\s*{_PLUS_MINUS}\s*{_NUMBER})\s*(?:$|[)\]}}])"
)
_MISPLACED = "an operator or a bracket is missing or misplaced (write products with *)"


def states_uncertainty(text: str) -> bool:
    """Whether a text that stands for one number gives an error with it."""
    return bool(_UNCERTAINTY.search(text.translate(_LOOKALIKES)))


class Formula:
    """One formula in `names`, of which it `uses` some; `place` begins its error messages.

    A constant, and a formula that `is_number` although it uses names, must not read as a value with its uncertainty.
    """

    def __init__(self, text: str, names: Collection[str], place: str, is_number: bool = False) -> None:
        self.text = text
        if len(text) > limits.FORMULA_CHARACTERS:
            raise LhagenError(f"{place} is longer than lhagen's limit of {limits.FORMULA_CHARACTERS} characters.")
        self._steps = _FormulaParser(text, names, place).steps()
        self.uses = {step for step in self._steps if isinstance(step, str)}
        if (is_number or not self.uses) and states_uncertainty(text):
            raise LhagenError(
                f"{place}: {quoted(text)} reads as a value with its uncertainty. Give one value; for a difference, "
                "write a - b."
            )
        if factor := _UNCERTAIN_FACTOR.search(text.translate(_LOOKALIKES)):
            warn("assumption/difference", place=place, text=factor[1])

    def __call__(self, values: Mapping[str, RealArray]) -> RealArray:
        """The result may hold NaN or infinity."""
        return np.asarray(self._run(values, float, lambda function, *arguments: function(*arguments)), float)

    def terms(self, values: Mapping[str, Terms]) -> Terms:
        """The same, with the terms of its sums kept apart."""
        return self._run(values, Terms.of, Terms.applied)

    def _run(self, values: Mapping[str, Any], constant: Callable[[float], Any], apply: Callable[..., Any]) -> Any:
        stack: list[Any] = []
        try:
            with np.errstate(all="ignore"):
                for step in self._steps:
                    if isinstance(step, _Operation):
                        stack[-step.arguments :] = [apply(step.function, *stack[-step.arguments :])]
                    else:
                        stack.append(values[step] if isinstance(step, str) else constant(step))
        except (ValueError, OverflowError):
            return constant(np.nan)
        return stack[0]


class _FormulaParser:
    """Python's precedence: powers bind tightest and from the right, then signs, then products, then sums."""

    def __init__(self, text: str, names: Collection[str], place: str) -> None:
        self._text, self._names, self._place = text, names, place
        spelled = text.translate(_LOOKALIKES if "π" not in names else _LOOKALIKES | {ord("π"): "π"})
        self._tokens = [self._token(*match) for match in _TOKEN.findall(spelled)][::-1]
        self._steps: list[_Step] = []

    def steps(self) -> list[_Step]:
        self._sum(0)
        if self._tokens:
            raise self._error(_MISPLACED)
        return self._steps

    def _error(self, cause: str, hint: str = "") -> LhagenError:
        return LhagenError(f"{self._place}: the formula {quoted(self._text)} is not arithmetic: {cause}.{hint}")

    def _token(self, digits: str, word: str, operator: str, other: str) -> float | str:
        if word or operator:
            return word or operator.replace("**", "^")
        if (value := number(digits)) is None:
            raise self._error(f"{quoted(other or digits)} is not allowed, only numbers, names, + - * / ** ^ and ( )")
        return value

    def _take(self, *wanted: str) -> str | None:
        """The next token, if it is one of these."""
        return str(self._tokens.pop()) if self._tokens and self._tokens[-1] in wanted else None

    def _close(self, bracket: str) -> None:
        if not self._take(_BRACKETS[bracket]):
            raise self._error(_MISPLACED)

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self._steps.append(_Operation(_BINARY[operator], 2))

    def _product(self, depth: int) -> None:
        self._signed_power(depth)
        while operator := self._take("*", "/"):
            self._signed_power(depth)
            self._steps.append(_Operation(_BINARY[operator], 2))

    def _signed_power(self, depth: int) -> None:
        if depth > _DEEPEST:
            raise self._error(f"it is nested past the limit of {_DEEPEST} levels")
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        if bracket := self._take(*_BRACKETS):
            self._sum(depth + 1)
            self._close(bracket)
        else:
            self._operand(depth)
        if self._take("^"):
            self._signed_power(depth + 1)
            self._steps.append(_Operation(np.power, 2))
        if negative:
            self._steps.append(_Operation(np.negative))

    def _operand(self, depth: int) -> None:
        token = self._tokens.pop() if self._tokens else ""
        if isinstance(token, float):
            self._steps.append(token)
        elif not re.match(r"\w", token):
            raise self._error(_MISPLACED)
        elif bracket := self._take(*_BRACKETS):
            self._call(token, bracket, depth)
        else:
            self._steps.append(self._named(token))

    def _call(self, word: str, bracket: str, depth: int) -> None:
        function = FUNCTIONS.get(word.lower())
        if function is None:
            hint = " Write products with *." if word in self._names else ""
            raise self._error(f"'{word}' is not among the functions {', '.join(FUNCTIONS)}", hint)
        count = 0
        while not count or self._take(","):
            self._sum(depth + 1)
            count += 1
        self._close(bracket)
        if count != function.arguments:
            raise self._error(f"{word} takes {'two arguments' if function.arguments == 2 else 'one argument'}")
        self._steps.append(function)

    def _named(self, word: str) -> _Step:
        """A name in another letter case will do, if only one fits."""
        alike = [word] if word in self._names else [name for name in self._names if name.lower() == word.lower()]
        if len(alike) == 1:
            return alike[0]
        if word.lower() != "pi":
            raise self._error(f"'{word}' is not x or a name defined above", suggestion(word, self._names))
        return math.pi
