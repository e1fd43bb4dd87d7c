"""What `validate` says of a set's evolution and theory."""

_OTHERS = "[That concerns {others:members}.]"
_LARGEST = ("Largest deviation: {worst:difference}.", _OTHERS, "[{explained}]")
_WHERE = (
    "[It is over {tolerance:percent} within {over}.]",
    "[Apart from the knots on thresholds, the largest deviation is smaller: {clear:difference}.]",
    "[Evolved from {restart:g} GeV it agrees within {left:bound}, so the trouble lies below; --q-range {restart:g},1e8 "
    "judges the rest.]",
    "[N3LO evolution is known only approximately, and the set may use other approximations than lhagen.{is_n3lo:if}]",
)
_OFF = "The values do not follow their own evolution: {worst:difference}."

_EVOLUTION = {
    "evolution/sound": ("The values follow their own evolution for {region}.", *_LARGEST),
    "evolution/near": ("The values follow their own evolution for {region}, but near the tolerance.", *_LARGEST),
    "evolution/outside": (
        "Outside the main region the values are off their own evolution: {outside:difference}.",
        "[Evolved from {start:short} GeV they are sound at that x, so the trouble lies below that scale.]",
        "They do follow it for {region}.",
        "Largest deviation there: {worst:difference}.",
        _OTHERS,
    ),
    "evolution/scatter": (
        "The central member follows its evolution, but error members less well: {worst:difference}.",
        "That is less than half of how much the members scatter there.",
        _OTHERS,
    ),
    "evolution/qed": (
        "The quarks and the gluon follow their evolution, but QED less well: {worst:difference}.",
        "No key states how QED was solved, and programs differ by that much.",
    ),
    "evolution/theory": (
        "Largest effect: {worst:difference}.",
        "With the theory put right, the deviation is {left:bound}[, which is still over the tolerance{is_partial:if}].",
        _OTHERS,
        "[{explained}]",
    ),
    "evolution/unknown": (
        _OFF,
        "The cause is unknown: no other order, coupling or masses mend that.",
        *_WHERE,
        _OTHERS,
    ),
    "evolution/besides": (_OFF, *_WHERE, _OTHERS),
    "evolution/over-tolerance": (
        "For {region} the values are off their own evolution by more than the tolerance: {worst:difference}.",
        *_WHERE,
        _OTHERS,
        "[{explained}]",
    ),
    "evolution/combination": (
        "The set looks like a combination of fits, consistent above {restart:g} GeV but not below.",
        "{evidence}.",
        _LARGEST[0],
        *_WHERE,
    ),
    "phrase/unlike-members": "Its members differ in their knots and in the evolution that they follow",
    "phrase/mixture": "Its values follow an average over different bottom masses, within {left:bound}",
    "evolution/only-qcd": (
        "The photon follows no evolution that lhagen knows, though the quarks and the gluon do, within "
        "{of_part:bound}.",
        *_LARGEST,
    ),
    "evolution/only-filled": (
        "The columns for {empty:partons} follow no evolution, though the other partons do, within {of_part:bound}.",
        *_LARGEST,
    ),
    "evolution/only-sums": (
        "The differences q - qbar follow no evolution that lhagen knows, though the gluon and the sums q + qbar do, "
        "within {of_part:bound}.",
        *_LARGEST,
    ),
    "evolution/matching": (
        "The values follow the stated evolution between thresholds, within {between:bound}, but not across them.",
        _LARGEST[0],
        "The heavy quarks are matched in a way that lhagen does not know.",
    ),
    "evolution/no-theory": (
        "The table states no theory, and follows none that lhagen knows within the tolerance.",
        "Against the nearest, {point:difference}.",
    ),
    "phrase/explained": "There the input's resolution could explain {knots:.0e}, and its digits {digits:.0e}.",
    "evolution/no-values": "Not checked: the source stores no evolved values, and lhagen's own would prove nothing.",
    "evolution/no-kind": "Not checked: {reason}",
    "evolution/few-knots": "Not checked: with {count} x knots, the table is too coarse to be evolved or interpolated.",
    "evolution/unstated": "Not checked: {reason}",
    "evolution/refused": "Not checked: {reason}",
    "evolution/left-out": "Not checked: the set holds partons that this theory leaves out ({pids:partons}).",
    "evolution/no-knots": "Not checked: it has no knots to judge.",
    "evolution-large-x/off": (
        "For {low} < x <= {high} the values are off their own evolution: {point:difference}.",
        "[It is over {tolerance:percent} within {region}.]",
    ),
    "threshold-knots/off": (
        "The knots on the threshold at {q:.4g} GeV are off: {point:difference}.",
        "So the interpolation is wrong from there to {end:short} GeV.",
    ),
    "sparse-knots/below": (
        "Below x = {x:short} the x knots are too far apart (over a factor {factor:g}) for the evolution to be judged.",
        "Interpolation between them is a guess. The main region begins there.",
    ),
}

_TOLERATED = "[The values stay within the tolerance under the stated theory too.{is_tolerated:if}]"
_JUDGED_SO = "It is judged so."
_THEORY = {
    "theory/order": ("{of_member:whose} follow {order:order} evolution, not {stated:order} as stated.", _TOLERATED),
    "theory/solution": (
        "{of_member:whose} follow the {solution} solution, not the {stated} one as stated.",
        _TOLERATED,
    ),
    "theory/scale_ratio": ("{of_member:whose} follow mu_R = {ratio:.3g} mu_F, which no key states.", _TOLERATED),
    "theory/alphas": (
        "{of_member:whose} follow {fitted:fitted}, not the stated coupling, which has {stated:.4f}.",
        _TOLERATED,
    ),
    "theory/running": (
        "{of_member:whose} follow {card:card_running} through {fitted:fitted}, not the stated coupling, which is "
        "{gap:higher} at Q = {q:q} GeV.",
        _TOLERATED,
    ),
    "theory/flavours": ("{of_member:whose} follow {scheme:flavours}, not {stated:flavours} as stated.", _TOLERATED),
    "theory/mass": ("{of_member:whose} follow {fitted:fitted}, not the stated {stated:g} GeV.", _TOLERATED),
    "phrase/fitted": "{fitted:fitted}",
    "solution/fitted": (
        "The set is judged by the {solution} solution[, as if begun at {origin:short} GeV], which fits it best."
    ),
    "convention/unstored": (
        "The set was evolved with {flavour} flavours above {threshold:g} GeV, but states {stated} and stores no "
        "{flavour:quark}.",
        _JUDGED_SO,
    ),
    "convention/ignored": (
        "Heavy quarks are stored below their thresholds, but the evolution ignored those values and began from zero.",
        "It is judged so; LHAPDF returns them all the same.",
    ),
    "convention/matching": (
        "At its thresholds the set is matched otherwise than lhagen does at N3LO, where programs have used different "
        "approximations.",
        "So each stretch between thresholds is judged by itself, and the jumps and the masses are not checked.",
    ),
    "convention/heavy-inputs": (
        "Heavy quarks are input at their thresholds, so each stretch between those is judged by itself."
    ),
    "convention/msbar": ("The matching is that of MS-bar masses, which no key states.", _JUDGED_SO),
    "convention/symmetric": (
        "For {pids:partons} the table holds q = qbar, which evolution at this order does not keep: both columns are "
        "the "
        "{symmetry}.",
        _JUDGED_SO,
    ),
}

_OF_QCD = "[Without the photon: {of_qcd}.]"
_SUMMARY = {
    "summary/members": "checked {numbers:members} of {count}",
    "summary/theory": (
        "{theory.evolution}[, {scheme:flavours}][, {values:commas}][, as stated{is_stated:if}][, for some partons "
        "only{is_partial:if}]."
    ),
    "summary/no-theory": "None that lhagen knows; the nearest is off by {deviation:percent}.",
    "summary/trusted": (
        "Within {tolerance:percent} of [the stated {is_contradicted:if}][the fitted {is_fitted:if}]evolution for "
        "{region}[, except beside the threshold at {threshold:short} GeV].",
        "[That says nothing of its other faults.{has_other_fault:if}]",
        "[Below x = {extrapolated:short} its input was extrapolated.]",
        _OF_QCD,
    ),
    "summary/no-trusted": ("Nowhere within {tolerance:percent} of evolution over a useful range.", _OF_QCD),
    "phrase/range": "[nowhere {is_empty:if}]within {tolerance:percent}[ for {region}]",
    "summary/agreement": "Within {tolerance:percent} for {region}.",
    "summary/no-agreement": "Nowhere within {tolerance:percent} over a useful range.",
    "summary/advice": "To regenerate it, within {deviation:bound} of its values in the main region:",
}

TEMPLATES = _EVOLUTION | _THEORY | _SUMMARY
