"""Everything that decides how distributions evolve."""

from dataclasses import dataclass, replace
from math import log, pi

import numpy as np

from lhagen.arrays import RealArray
from lhagen.errors import LandauPole, LhagenError
from lhagen.qcd import flavours
from lhagen.qcd.basis import Basis
from lhagen.qcd.coupling.forms import Coupling
from lhagen.qcd.kinds import ORDERS as ORDERS
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.qcd.qed import QED, TAU_MASS
from lhagen.qcd.scheme import Scale, Scheme

SOLUTIONS = ("exact", "truncated")
N3LO = ORDERS.index("n3lo")
N3LO_VARIATIONS = ("the mean of its two approximations", "its first approximation", "its second approximation")
N3LO_NONSINGLETS = "arXiv:2604.09534"
TIMELIKE_SHARES = {"full": 1.0, "half": 0.5, "none": 0.0}


@dataclass(frozen=True)
class Approach:
    """The thresholds and coupling through which a slice reaches a scheme that lacks its number of flavours."""

    scheme: Scheme
    coupling: Coupling


@dataclass(frozen=True)
class Theory:
    """`coupling` is a function of μ_R = `scale_ratio` μ_F, and `scheme` one of μ_F, which is Q everywhere else."""

    order: int  # 0 is LO
    solution: str
    scheme: Scheme
    coupling: Coupling
    kind: Kind = UNPOLARISED
    scale_ratio: float = 1.0
    coupling_switch: str = "muf"  # which scale's reaching a threshold changes the coupling's flavours
    n3lo_variation: int = 0
    intrinsic: bool = False
    timelike_matching: str = "full"
    qed: QED | None = None
    given_quarks: tuple[int, ...] = ()  # heavy quarks that begin at their thresholds with just the slice's values
    approach: Approach | None = None
    origin: float | None = None  # where a truncated solution began, if not at the slice that is evolved

    @property
    def basis(self) -> Basis:
        return self.qed.basis if self.qed else self.kind.basis

    @property
    def pids(self) -> tuple[int, ...]:
        """The partons, in the order of every flavour axis. The thirteen of QCD come first."""
        return self.basis.pids

    def active_pids(self, nf: int) -> tuple[int, ...]:
        return flavours.active(nf) + self.pids[len(flavours.PIDS) :]

    @property
    def least_vertex(self) -> float:
        """How near to s = 0 a contour may pass. The higher the splitting functions' pole there, the further off."""
        return self.kind.least_vertices[self.order]

    @property
    def matching_loops(self) -> int:
        return min(self.order, self.kind.matching_loops) if self.timelike_matching != "none" else 0

    @property
    def breaks(self) -> tuple[float, ...]:
        """The scales Q at which the equation is not smooth."""
        at_mu_f = [q / self._threshold_ratio for q in self.coupling.scheme.thresholds]
        at_mu_f += [q / self.scale_ratio for q in self.coupling.joints()]
        tau = [TAU_MASS] if self.qed else []
        return tuple(sorted({*self.scheme.thresholds, *map(self.scheme.snap, at_mu_f), *tau}))

    @property
    def _threshold_ratio(self) -> float:
        return self.scale_ratio if self.coupling_switch == "muf" else 1.0

    def a(self, t: RealArray, nf: int) -> RealArray:
        """The α_s(μ_R)/4π in which the evolution with nf flavours is expanded, at t = ln μ_F².

        Beyond the range of nf, the coupling goes on with the flavours that it has at the end of that range.
        """
        inside = self.scheme.clipped(t, nf) + 2 * log(self._threshold_ratio)
        try:
            return self.coupling.branches(np.asarray(t) + 2 * log(self.scale_ratio), self.coupling.flavours(inside, nf))
        except LhagenError:
            if self.scale_ratio >= 1:
                raise
            raise LandauPole(self._too_low_a_scale) from None

    @property
    def _too_low_a_scale(self) -> str:
        return (
            f"With --scale-ratio {self.scale_ratio:g}, mu_R or a threshold of the coupling is at or below its Landau "
            f"pole ({self.coupling}). Choose a ratio nearer to 1, or higher scales."
        )

    def alphas(self, scale: Scale) -> float:
        """α_s(μ_R) where μ_F is this scale."""
        return 4 * pi * float(self.a(np.array([2 * log(scale.q)]), scale.nf)[0])

    def approaching(self) -> "Theory":
        """The theory of the `approach`."""
        assert self.approach is not None
        return replace(self, scheme=self.approach.scheme, coupling=self.approach.coupling, approach=None)

    def option_values(self) -> dict[str, object]:
        """What sets this theory apart from plain unpolarised QCD with pole masses, by the options' names."""
        values: dict[str, object] = {}
        if self.kind != UNPOLARISED:
            values["kind"] = self.kind.name
        if self.order == N3LO:
            values["n3lo_variation"] = self.n3lo_variation
        if self.scale_ratio != 1:
            values |= {"scale_ratio": self.scale_ratio, "coupling_switch": self.coupling_switch}
        if self.scheme.msbar:
            values["mass_scheme"] = "msbar"
        if self.intrinsic:
            values["intrinsic"] = True
        if "timelike_matching" in self.kind.options:
            values["timelike_matching"] = self.timelike_matching
        if qed := self.qed:
            values |= {"qed": qed.order, "alpha": qed.alpha, "alpha_q": qed.alpha_q, "leptons": qed.leptons}
        return values

    @property
    def approximation(self) -> str | None:
        """Which approximation stands for the order, if it is not known exactly."""
        if self.order != N3LO:
            return None
        singlet = f"the singlet as of arXiv:2512.10783, {N3LO_VARIATIONS[self.n3lo_variation]}"
        return f"the four-loop non-singlets of {N3LO_NONSINGLETS} and {singlet}"

    @property
    def evolution(self) -> str:
        """The theory in words, without its scheme and coupling."""
        order = ORDERS[self.order].upper()
        parts = [self.kind.name] if self.kind != UNPOLARISED else []
        parts += [f"approximate {order} with {self.approximation}" if self.approximation else order]
        if self.order:
            parts.append(f"{self.solution} solution" + (f" begun at {self.origin:.4g} GeV" if self.origin else ""))
        if self.scale_ratio != 1:
            switch = "mu_F" if self.coupling_switch == "muf" else "mu_R"
            parts.append(f"mu_R = {self.scale_ratio:.7g} mu_F with the coupling's flavours following {switch}")
        parts += ["intrinsic matching at one loop"] if self.intrinsic else []
        if self.scheme.thresholds and self.order and self.timelike_matching != "full":
            parts.append({"half": "half the one-loop matching", "none": "no matching"}[self.timelike_matching])
        elif self.scheme.thresholds and self.matching_loops < self.order:
            parts.append("matching at one loop only")
        parts += [str(self.qed)] if self.qed else []
        return ", ".join(parts)
