"""How a template's field is written: `{point:difference}` calls the style "difference" on the fact `point`."""

from collections.abc import Callable, Mapping
from typing import Any

from lhagen.errors import quoted, ranges
from lhagen.qcd.coupling.forms import LOOP_NAMES
from lhagen.qcd.flavours import HEAVY, name_of
from lhagen.qcd.kinds import ORDERS
from lhagen.wording import formats
from lhagen.wording.numbers import bound, counted, digits, listed, percent, short, with_error

NEGLIGIBLE_SHARE, SMALL_SHARE = 1e-2, 5e-2
MOSTLY_FLOOR = 1.5  # a relative difference that is this many times the deviation needs a word of explanation
PARAMETERS = {"alphas": "alpha_s(M_Z)", "mc": "m_c", "mb": "m_b", "mt": "m_t"}
PARAMETERS |= {f"threshold_{name[0]}": f"the {name} threshold" for name in HEAVY.values()}
_KERNELS = {"unpolarised": "space-like unpolarised", "polarised": "helicity", "fragmentation": "time-like"}
_RUNNINGS = {
    "exact": "exact {} running",
    "series": "the {} series from M_Z",
    "expanded": "the expanded {} formula",
    "shifted": "the set's own running",
    "scaled": "a multiple of the set's own coupling",
}


def _place(point: Any) -> str:
    """With digits enough to find the knot in the file, and to ask LHAPDF for it."""
    side = "just below " if point.is_lower_side else ""
    member = "" if point.member is None else f" in member {point.member}"
    return f"x = {digits(point.x, 4)}, {side}Q = {digits(point.q, 5)} GeV{member}"


def _difference(point: Any) -> str:
    """What a user finds who divides the two values."""
    parton, relative = name_of(point.flavour), point.relative
    if relative is None or relative < -0.995 or relative > 9:
        return f"x {parton} is {digits(point.value, 3)} against {digits(point.expected, 3)} at {_place(point)}"
    side = "high" if relative > 0 else "low"
    words = f"{parton} is {percent(relative)} {side}{' in magnitude' if point.expected < 0 else ''} at {_place(point)}"
    if abs(relative) <= MOSTLY_FLOOR * point.deviation or point.share > SMALL_SHARE:
        return words
    size = "negligible" if point.share < NEGLIGIBLE_SHARE else "small"
    return f"{words}, where it is {size} ({percent(point.share)} of all partons)"


def members(numbers: Any) -> str:
    if len(ranges(numbers)) >= 40:
        return counted(len(numbers), "member")
    return f"member {ranges(numbers)}" if len(numbers) == 1 else f"members {ranges(numbers)}"


def settings(values: Mapping[str, object]) -> str:
    """Options or parameters, as in 'alphas = 0.116, order = nlo'."""
    return ", ".join(
        f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value}" for key, value in values.items()
    )


def _flavours(scheme: Any) -> str:
    return f"up to {scheme.heaviest} flavours" if scheme.thresholds else f"{scheme.heaviest} fixed flavours"


def _kernels(kind: Any) -> str:
    return str(_KERNELS.get(kind.name, kind.name))


def _valence(number: Any) -> str:
    return f"{round(number, 3) + 0 if isinstance(number, float) else number:.3f}"


def card_running(card: Any) -> str:
    """How a fitted card's coupling runs."""
    words = _RUNNINGS[card.running].format(LOOP_NAMES[ORDERS.index(card.alphas_order or card.order) + 1])
    return f"{words} with one more flavour above {card.coupling_threshold:g} GeV" if card.coupling_threshold else words


def fitted_value(name: str, value: float, error: float) -> str:
    return with_error(value, error, 4, 5) if name == "alphas" else f"{with_error(value, error, 1, 3)} GeV"


STYLES: dict[str, Callable[[Any], str]] = {
    "if": lambda _: "",  # only makes the part in brackets depend on this field
    **formats.STYLES,
    "short": short,
    "x": lambda value: digits(value, 4),
    "q": lambda value: digits(value, 5),
    "percent": percent,
    "bound": bound,
    "higher": lambda relative: f"{percent(relative)} {'higher' if relative > 0 else 'lower'}",
    "place": _place,
    "difference": _difference,
    "parton": name_of,
    "partons": lambda pids: ", ".join(map(name_of, pids)),
    "quark": lambda quark: HEAVY.get(abs(quark), name_of(quark)),
    "Quark": lambda quark: HEAVY[abs(quark)].capitalize(),
    "quarks": lambda quarks: listed(HEAVY[quark] for quark in quarks),
    "order": str.upper,
    "loops": LOOP_NAMES.__getitem__,
    "flavours": _flavours,
    "members": members,
    "ranges": ranges,
    "flag": lambda key: "--" + key.replace("_", "-"),
    "settings": settings,
    "quoted": quoted,
    "and": lambda items: listed(map(str, items)),
    "commas": lambda items: ", ".join(map(str, items)),
    "scales": lambda scales: listed(f"{q:g}" for q in scales),
    "digits": lambda value: digits(value, 7),
    "sum": lambda values: f"{round(float(values.sum()), 2) + 0:.3g}",
    "whose": lambda member: "The values" if member is None else f"Member {member}'s values",
    "mass_scheme": {"pole": "pole", "msbar": "MS-bar"}.__getitem__,
    "quantum_number": {3: "strangeness", 4: "charm", 5: "bottom"}.__getitem__,
    "kernels": _kernels,
    "kernel_list": lambda kinds: listed(map(_kernels, kinds)),
    "running": lambda form: _RUNNINGS[form[0]].format(LOOP_NAMES[form[1]]),
    "card_running": card_running,
    "fitted": lambda fitted: f"{PARAMETERS[fitted[0]]} {'<=' if fitted[3] else '='} {fitted_value(*fitted[:3])}",
    "valence": lambda numbers: ", ".join(f"{name_of(quark)} {_valence(own)}" for quark, own in numbers.items()),
    "quark_numbers": lambda numbers: listed(f"{own:.3g} {name_of(quark)}" for quark, own in numbers.items()),
}
