"""What the options change of a source's own theory, in words."""

import warnings
from collections.abc import Mapping

from lhagen.errors import LhagenError, LhagenWarning
from lhagen.inference.completion import Completion
from lhagen.inputs.options import THEORY, Options
from lhagen.inputs.source import Source
from lhagen.qcd.scheme import same_scale
from lhagen.qcd.theory import ORDERS, Theory
from lhagen.starts.changed_coupling import z_scale
from lhagen.starts.chosen_theory import resolve
from lhagen.starts.initial import InitialCondition

# These choose what is evolved and how the equations are solved, and leave the equations as they are.
_NEUTRAL = {"q0", "q0_side", "members", "kind", "assume_pdf", "solution", "method"}
_NEUTRAL |= {"paper_nodes", "paper_points", "paper_digits"}
_OF_QED = ("qed", "alpha", "alpha_q", "leptons")
_SAME_COUPLING = 1e-5


def listed(values: Mapping[str, object]) -> str:
    """Options or parameters, as in 'alphas = 0.116, order = nlo'."""
    return ", ".join(
        f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value}" for key, value in values.items()
    )


def changes(
    source: Source, asked: Options, completion: Completion, first: InitialCondition, has_photon: bool
) -> list[str]:
    """A clause for each way in which the first member's theory is not the one that its source states."""
    given = {key: value for key, value in asked.given(THEORY).items() if key not in _NEUTRAL}
    if not given:
        return []
    # No key states how a set's photon was evolved, so options on that describe the source, unless its values show it.
    kept = {key: getattr(completion.options, key) for key in ("kind", *_OF_QED * has_photon)}
    kept |= completion.followed_qed
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LhagenWarning)
            return _differences(resolve(first.statement, Options(**kept)), first)
    except LhagenError:  # the source has no whole theory of its own, unless a card gives one
        overridden = {key: value for key, value in given.items() if value != getattr(source.card, key)}
        stated = source.card.order is not None or first.statement.order is not None
        return [listed(overridden)] if overridden and stated else []


def _order_name(theory: Theory) -> str:
    return "approximate " * bool(theory.approximation) + ORDERS[theory.order].upper()


def _differences(own: Theory, first: InitialCondition) -> list[str]:
    new, found = first.theory, []
    if new.order != own.order:
        found.append(f"{_order_name(new)} evolution instead of {_order_name(own)}")
    if str(new.scheme) != str(own.scheme):
        found.append(f"{new.scheme} instead of {own.scheme}")
    mz = z_scale(first.statement.metadata)
    for name, q in (("M_Z", mz), ("Q0", first.slice.scale.q)):
        before, after = (one.coupling.alphas(one.coupling.scheme.below(q)) for one in (own, new))
        if abs(after / before - 1) > _SAME_COUPLING and not (name == "Q0" and same_scale(q, mz)):
            found.append(f"alpha_s({name}) = {after:.6g} instead of {before:.6g}")
    theirs, ours = own.option_values(), new.option_values()
    for values in (theirs, ours):  # what the clauses above have said
        values.pop("mass_scheme", None)
        if new.order != own.order and not values.get("n3lo_variation"):
            values.pop("n3lo_variation", None)
    if differing := {key: value for key, value in ours.items() if theirs.get(key) != value}:
        found.append(listed(differing))
    if dropped := {key: value for key, value in theirs.items() if key not in ours}:
        found.append(f"no longer {listed(dropped)}")
    return found
