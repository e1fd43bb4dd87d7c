"""How much is too much: every limit that decides a verdict, and why it has its value."""

from dataclasses import dataclass, replace

import numpy as np

from lhagen.arrays import RealArray
from lhagen.findings import ERROR, NOTE, WARNING
from lhagen.grids.region import Mask, Region
from lhagen.qcd.kinds import Kind
from lhagen.qcd.scheme import Scheme

# Where sets are mostly used. Most tables are imprecise in their first steps, at the largest x and beyond the LHC's Q.
MAIN_REGION = Region(x_min=1e-4, x_max=0.3, q_min=2.0, q_max=5e3)
POLARISED_X = 1e-3, 0.3  # the data end early
FRAGMENTATION_Z = 0.05, 0.5  # below, evolution at fixed order is unstable in every program
USUAL_X, LARGE_X = 0.5, 0.9  # deviations are reported up to the first, and apart up to the second


@dataclass(frozen=True)
class Criteria:
    """The user chooses the fields, and the other numbers are fixed. A pair is a warning, then an error."""

    main: Region = MAIN_REGION
    given_tolerance: float | None = None  # it holds for the plain deviation, at every knot
    x_is_chosen: bool = False
    q_is_chosen: bool = False

    # The evolution
    default_tolerance = 1e-2  # below the uncertainty of any fit, and above the precision of the programs in use
    heavy_quark_from = 2.0  # times its threshold. Nearer to it the quark is tiny, and first steps are imprecise.
    photon_leeway = 5.0  # times the tolerance: programs differ that much in how they solve QED
    scatter_share = 0.5  # an error member may be off by this share of the members' scatter, as none is used alone,
    scatter_leeway = 10.0  # but by no more than so many times the tolerance
    widest_x_cell = 4.0  # between knots that are further apart, any spline is a guess
    outside_main_region = 3e-2  # evolve mentions a larger difference from its source, wherever it lies

    # The fitted theory, relative to the stated one
    fit = 2e-2  # a table follows a theory if its main region is within this of it
    fitted_coupling = 3e-3, 7e-3  # imprecise tables bias a fit by up to the first of these two pairs
    fitted_mass = 6e-3, 2.5e-2
    significant = 3.0  # times the precision of a fitted value
    beyond_doubt = 50.0  # likewise; then twice the warning's difference in a mass is an error
    kernel_misfit = 0.25  # the kernels of a table's own kind leave less of its change, and other kinds' 0.45 or more
    photon_misfit = 1e-2  # of its moments; a photon that is further off follows no QED that lhagen has
    usual_alpha, possible_alpha = 0.04, 0.25  # how far a set's α may be from the measured one

    # The stated coupling
    coupling_at_mz = 5e-4, 3e-3  # AlphaS_MZ is mostly printed with three digits
    coupling_running = 5e-3, 2e-2  # the usual expansions differ from each other by about the first
    coupling_jump = 3e-4  # a smaller one, such as top's, is not worth a warning
    compared_coupling = 0.1  # of the tolerance, between two sets: the partons feel a change several times over

    # Two sets, in units of the second one's errors
    no_error = 1e-7  # of the value: LHAPDF's formula for replicas leaves nearly as much by rounding
    equal_without_error = 1e-3  # where there is none, a smaller deviation may be that of interpolation

    # Sum rules, beyond the doubt about the tail below the smallest x
    momentum = 1e-2, 1e-2  # fits impose it far better. Outside the main region, more is only a warning.
    loose_momentum = 1e-2, 5e-2  # for an error member, and for what a nucleus lacks: its partons reach beyond x = 1
    absurd_momentum = 1.0  # no edge effect is as large, so it is an error outside the main region too
    momentum_drift = 5e-3
    valence, replica_valence = 0.025, 0.07  # for each quark; replicas scatter more than their mean
    charge_drift = 1e-2, 5e-2  # of the largest axial or tensor charge
    axial_coupling = 0.2  # fits that do not impose g_A stay within this of it
    parton_momentum = 1.001, 1.05  # the hadrons from a parton cannot carry more than it had
    heavier_sea = 1.25  # no proton's heavier sea quark carries so many times the momentum of a lighter one

    # Shape and ranges
    jump = 3e-3  # where subgrids meet; tables are printed with five digits or more
    kink, kink_contrast = 3e-3, 20.0  # its size, and how many times the roughness around it
    negative = 1e-2
    endpoint = 5e-2  # a value at x = 1, against that at x = 0.3
    stated_range = 2e-3, 2e-2  # keys are often rounded to three digits

    @classmethod
    def of(
        cls,
        kind: Kind,
        tolerance: float | None = None,
        x_range: tuple[float, float] | None = None,
        q_range: tuple[float, float] | None = None,
    ) -> "Criteria":
        main = MAIN_REGION
        usual_x = FRAGMENTATION_Z if kind.heavy_input else POLARISED_X if kind.is_polarised else None
        if x := x_range or usual_x:
            main = replace(main, x_min=x[0], x_max=x[1])
        if q_range:
            main = replace(main, q_min=q_range[0], q_max=q_range[1])
        return cls(main, tolerance, x_range is not None, q_range is not None)

    @property
    def tolerance(self) -> float:
        return self.given_tolerance or self.default_tolerance

    @property
    def region(self) -> Region:
        """Where a fault fails a set. A given tolerance holds for x ≤ 0.5 and all Q, unless a range is given too."""
        region = self.main
        if self.given_tolerance and not self.q_is_chosen:
            region = replace(region, q_min=0.0, q_max=np.inf)
        if self.given_tolerance and not self.x_is_chosen:
            region = replace(region, x_min=0.0 if region.x_min == MAIN_REGION.x_min else region.x_min, x_max=USUAL_X)
        return region

    def counted(self, q: RealArray, pids: tuple[int, ...], scheme: Scheme) -> Mask:
        """[q, pid]: all partons, but for the heavy quarks that have only just begun."""
        begins = [scheme.threshold(abs(pid)) if abs(pid) <= scheme.heaviest else 0.0 for pid in pids]
        return q[:, None] >= self.heavy_quark_from * np.array(begins)

    def of_symptom(self, size: float) -> str:
        """The severity of a sign that the table cannot follow its evolution. A given tolerance decides that alone."""
        return ERROR if size > self.default_tolerance and not self.given_tolerance else WARNING


def severity(size: float, limits: tuple[float, float]) -> str:
    return ERROR if size > limits[1] else WARNING if size > limits[0] else NOTE
