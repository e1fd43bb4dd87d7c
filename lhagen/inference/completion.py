"""Fills in the options that a source's keys and values decide, where the user gave none."""

from dataclasses import dataclass

from lhagen.grids.knots import FEWEST
from lhagen.grids.subgrid import Grid
from lhagen.inference import kind
from lhagen.inputs.options import Options
from lhagen.inputs.source import Source
from lhagen.starts.stated_theory import UnknownTheory


@dataclass(frozen=True)
class Completion:
    """The options to go on with, and how they came about.

    `kind` is the name of the kind taken, and `kind_reason` a clause that says why. `reasons` are sentences on every
    other option that was filled in. `doubts` are sentences on what the values contradict or cannot confirm. `refusal`
    is a clause that says why the table is of no kind that lhagen evolves; `kind` is then None.
    """

    options: Options
    kind: str | None = "unpolarised"
    kind_reason: str = ""
    reasons: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    refusal: str | None = None

    def require_kind(self, name: str) -> None:
        """Raises if the source of this name cannot be evolved."""
        if self.refusal:
            raise UnknownTheory(f"{name} {self.refusal}.")


def completed(source: Source, options: Options, grid: Grid | None) -> Completion:
    """The completion from the first member's table, if the source has one. It neither warns nor refuses by itself."""
    if grid is None or not source.files or options.assume_pdf or len(grid.subgrids[0].x) < FEWEST:
        return Completion(options)
    if reason := kind.other_kind(grid, source.name):
        refusal = (
            f"looks like {reason}. Such a set needs other kernels than lhagen's. "
            "If it does hold unpolarised parton densities, pass --assume-pdf"
        )
        return Completion(options, None, refusal=refusal)
    return Completion(options)
