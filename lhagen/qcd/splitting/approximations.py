"""A splitting function that is known only between two approximations."""

from typing import NamedTuple

from lhagen.qcd.mellin import XFunction


class Approximations(NamedTuple):
    """The two formulas that span the authors' estimate of their error."""

    first: XFunction
    second: XFunction

    def chosen(self, variation: int) -> XFunction:
        """Their mean for variation 0, and otherwise the first (1) or the second (2)."""
        return (self.first + self.second) / 2 if variation == 0 else {1: self.first, 2: self.second}[variation]
