"""A PineAPPL grid: reading it, folding it with partons, and evolving it. Only this module imports pineappl."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LhagenError
from lhagen.grids import staging
from lhagen.qcd.kinds import FRAGMENTATION, POLARISED, UNPOLARISED, Kind

_KINDS = {(False, False): UNPOLARISED, (True, False): POLARISED, (False, True): FRAGMENTATION}  # polarised, time-like


class PineapplGrid:
    """`x`, `q` and `mu_r` are the ascending nodes at which the grid asks for partons and for the coupling."""

    def __init__(self, path: Path) -> None:
        self.name, self._pineappl = path.name, _imported()
        if not path.is_file():
            raise LhagenError(f"{path} is {'a folder, not a PineAPPL grid' if path.is_dir() else 'not a file'}.")
        with _panic_as(
            f"{path} is not a PineAPPL grid that pineappl {self._pineappl.version} can read, or is damaged."
        ):
            self._grid = self._pineappl.grid.Grid.read(path)
        self.kind = self._kind()
        self._grid.rotate_pid_basis(self._pineappl.pids.PidBasis.Pdg)
        # This drops the nodes and channels that hold no weight, and changes no prediction.
        flags = self._pineappl.grid.GridOptFlag
        self._grid.optimize_using([flags.OptimizeSubgridType, flags.StripEmptyChannels])
        nodes = self._grid.evolve_info([])
        self._q2, self._mu_r2 = nodes.frg1 if self.kind == FRAGMENTATION else nodes.fac1, nodes.ren1
        if not (len(self._q2) and (nodes.x1 < 1).any()):
            raise LhagenError(f"{self.name} holds no weights, so there is nothing to evolve.")
        if {0, 21} <= set(nodes.pids1):
            raise LhagenError(f"{self.name} writes the gluon both as 0 and as 21, which PineAPPL cannot evolve.")
        self.x, self.q, self.mu_r = nodes.x1, np.sqrt(self._q2), np.sqrt(self._mu_r2)
        self.pids = tuple(pid or 21 for pid in nodes.pids1.tolist())
        self.bins: int = self._grid.bins()
        self.hadrons = len(self._grid.convolutions)

    def _kind(self) -> Kind:
        types = [convolution.convolution_types for convolution in self._grid.convolutions]
        kinds = list(dict.fromkeys(_KINDS.get((each.polarized, each.time_like)) for each in types))
        if len(kinds) != 1 or kinds[0] is None:
            needs = " and ".join(kind.description if kind else "polarised fragmentation functions" for kind in kinds)
            raise LhagenError(f"{self.name} needs {needs}, but lhagen evolves a grid for one of its own kinds alone.")
        return kinds[0]

    def folded(self, xf: RealArray, pids: Sequence[int], alphas: RealArray) -> RealArray:
        """The prediction in each bin, for xf[x, q, pid] and α_s on the nodes. Every hadron gets the same partons."""
        partons = _callback(xf, self.x, self._q2, pids)
        coupling = _nearest(self._mu_r2)
        convolutions = self._grid.convolutions
        return np.array(self._grid.convolve(convolutions, [partons] * self.hadrons, lambda q2: alphas[coupling(q2)]))

    def evolved(
        self, operator: Callable[[int], RealArray], q0: float, x0: RealArray, pids: Sequence[int], alphas: RealArray
    ) -> "FKTable":
        """`operator` gives the map [pid, x, pid, x0] of x f to the Q at a place, and `alphas` is α_s at `mu_r`."""
        interrupts: list[BaseException] = []
        settings = {"fac0": q0**2, "x0": x0.tolist(), "x1": self.x.tolist(), "pids0": list(pids), "pids1": list(pids)}
        settings |= {"pid_basis": self._grid.pid_basis}
        settings |= {"convolution_types": self._grid.convolutions[0].convolution_types}

        def slices() -> Iterator[tuple[Any, RealArray]]:
            try:
                for place, q2 in enumerate(self._q2):
                    of_f = operator(place) * x0 / self.x[:, None, None]  # PineAPPL evolves f, not x f
                    yield self._pineappl.evolution.OperatorSliceInfo(fac1=q2, **settings), of_f
            except (KeyboardInterrupt, MemoryError) as interrupt:  # PineAPPL would turn it into a panic
                interrupts.append(interrupt)

        try:
            with _panic_as(f"PineAPPL cannot evolve {self.name}.", with_cause=True):
                table = self._grid.evolve([slices()], [], (1.0, 1.0, 1.0), self._mu_r2.tolist(), alphas.tolist())
        finally:
            if interrupts:
                raise interrupts[0]
        table.optimize(self._pineappl.fk_table.FkAssumptions("Nf6Ind"))  # which assumes nothing of the partons
        return FKTable(table, x0)


class FKTable:
    """An evolved grid, which asks for partons at Q₀ and `x0` alone."""

    def __init__(self, table: Any, x0: RealArray) -> None:
        self._table, self.x0 = table, x0

    @cached_property
    def pids(self) -> set[int]:
        return {pid for channel in self._table.channels() for pid in channel}

    def folded(self, xf: RealArray, pids: Sequence[int]) -> RealArray:
        """The prediction in each bin, for xf[x0, pid]."""
        partons, convolutions = _callback(xf[:, None], self.x0, np.ones(1), pids), self._table.convolutions
        return np.array(self._table.convolve(convolutions, [partons] * len(convolutions)))

    def write(self, path: Path, metadata: Mapping[str, str]) -> None:
        """Compressed if the name ends in .lz4."""
        for key, value in metadata.items():
            self._table.set_metadata(key, value)
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, "table")
            with _panic_as(f"Cannot write a draft of {path} in {draft.parent.parent}.", with_cause=True):
                (self._table.write_lz4 if path.suffix == ".lz4" else self._table.write)(draft)
            staging.write_file(path, draft.read_bytes())


@contextmanager
def panics_hidden() -> Iterator[None]:
    """PineAPPL prints every failure as a Rust panic, straight to the process's standard error. Python's still shows."""
    sys.stderr.flush()
    with ExitStack() as stack:
        kept = stack.enter_context(open(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace"))
        stack.callback(os.dup2, kept.fileno(), 2)
        os.dup2(stack.enter_context(open(os.devnull, "w")).fileno(), 2)
        if sys.stderr is sys.__stderr__:
            stack.enter_context(redirect_stderr(kept))
        yield


@contextmanager
def _panic_as(message: str, with_cause: bool = False) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # no module offers that class
            raise
        cause = str(error).partition("\n")[0].rpartition("`Err` value: ")[2]
        raise LhagenError(f"{message} It says: {cause}" if with_cause else message) from None


def _imported() -> Any:
    way_out = "Install it with: pip install 'lhagen[pineappl]'"
    try:
        import pineappl
    except ImportError:
        raise LhagenError(f"FK tables need the package pineappl, which is an optional extra. {way_out}") from None
    if not hasattr(getattr(pineappl, "grid", None), "GridOptFlag"):
        raise LhagenError(f"FK tables need pineappl 1.5 or later. {way_out}")
    return pineappl


def _nearest(nodes: RealArray) -> Callable[[float], int]:
    """The place of a node, which PineAPPL may give with other last digits."""
    borders = np.sqrt(nodes[1:] * nodes[:-1])
    return lambda value: int(borders.searchsorted(value))


def _callback(xf: RealArray, x: RealArray, q2: RealArray, pids: Sequence[int]) -> Callable[[int, float, float], float]:
    """The values xf[x, q, pid] as the function that PineAPPL calls. It may ask for the gluon as 0."""
    x_place, q_place, columns = _nearest(x), _nearest(q2), {pid: place for place, pid in enumerate(pids)}

    def value(pid: int, at_x: float, at_q2: float) -> float:
        column = columns.get(pid or 21)
        return 0.0 if column is None else xf[x_place(at_x), q_place(at_q2), column]

    return value
