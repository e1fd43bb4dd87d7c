"""What lhagen says of variations, of the values and bands of `eval` and `plot`, and of two sets that it compares."""

_VARIATIONS = {
    "centre-moved": "{option:flag} moves the centre from {was:g} to {now:g}, and the card's variations of it with it.",
    "centre-alone": "{option:flag} sets the centre alone: the card has no {option}, so its variations stay as written.",
    "variations-alphas-q": (
        "{place}: alphas is taken at [the card's alphas_q, {q:g} GeV][M_Z{is_at_mz:if}], where the centre has "
        "{central:g}."
    ),
    "variations-at-level": (
        "The set's errors are at {level:.4g}%, so at one sigma LHAPDF multiplies the variations by {factor:.3f} too.",
        "Its errparts hold them as they are, and so does 'lhagen eval --uncertainty'.",
    ),
    "varied-past-q0": (
        "With {values:settings} a threshold moves past Q0 = {q:.7g} GeV.",
        "That member's input keeps its {nf} flavours, and is evolved to the threshold and matched there.",
    ),
    "varied-below-q0": (
        "The input at Q0 = {q:.7g} GeV holds {flavour:quark} already, so varying {option} misses its effect.",
        "While the threshold stays below Q0, the partons above Q0 do not feel it.",
    ),
    "idle-level": "--confidence-level is not used: variations alone have no confidence level.",
    "varied-at-alphas-q": (
        "--vary shifts alpha_s at {q:g} GeV, where it is given, so alpha_s(M_Z) goes from {low:.5f} to {high:.5f}."
    ),
    "varied-running": (
        "The variations include a change of running: member 0's alpha_s({q:.5g} GeV) is {relative:higher} than by "
        "the exact one, which they use.",
        "With --alphas {alphas:.6g} --alphas-order {order} all members use it.",
    ),
}

_EVAL_AND_PLOT = {
    "idle-cl": "{name} has variations alone, which have no confidence level, so --cl does not change them.",
    "partial-uncertainty": "Only {count} of {of} members are used, so the uncertainty is theirs alone.",
    "beyond-set": (
        "{name} covers x from {extent.x_min:g}, and Q from {extent.q_min:g} to {extent.q_max:g} GeV.",
        "Values outside that are LHAPDF's extrapolation.",
    ),
    "beyond-sets": (
        "The sets cover x from {extent.x_min:g} and Q from {extent.q_min:g} to {extent.q_max:g} GeV; beyond that they "
        "are extrapolated."
    ),
    "coarse-for-points": (
        "The source's knots and digits leave these values uncertain by up to {value:.0e}, at x = {x:g}."
    ),
    "no-band": "No band is drawn[ for the fit{is_of_fit:if}]: [{missing:first}][{reason}]",
    "labels-of-first": (
        "The first set holds {kind.description}, and another {other.description}. Labels follow the first."
    ),
    "nothing-to-draw": "{name} has nothing to draw for {empty:commas}: it is zero or undefined over the whole range.",
}

_PLAIN = "[Against each value's own size alone, the most is that {point:difference}.{is_elsewhere:if}]"
_COMPARISON = {
    "values/equal": "For {region} the values are equal.",
    "values/agree": (
        "For {region}, {a} agrees with {b}. Largest deviation: {worst:difference}.",
        _PLAIN,
        "[That flavour changes fast there, as it does near a zero or a threshold.{is_over:if}]",
    ),
    "values/differ": ("For {region}, {a} differs from {b}: in {a}, {worst:difference}.", _PLAIN),
    "values-outside/differ": "Outside the region that was asked for, {point:difference}.",
    "values-large-x/differ": "For {low} < x <= {high}, {point:difference}.",
    "values-between-knots/large": (
        "Between the knots of {coarser}, {point:difference}.",
        "That is more than its interpolation is estimated to miss.",
    ),
    "values-between-knots/small": (
        "Between the knots of {coarser}, {point:difference}, which its interpolation can explain."
    ),
    "coupling/unchecked": "Not checked: {reason}",
    "coupling/equal": "The couplings are equal.",
    "coupling/differs": "The couplings differ most at Q = {q:.5g} GeV, where that of {a} is {relative:higher}.",
    "flavours/apart": "Only one of the sets has {pids:partons}, which is not compared.",
    "ranges/shared": "The ranges differ. Compared: {region}.",
    "members/compared": (
        "Only members {numbers:ranges} were compared: {a} has {has_a} of {of_a}, and {b} has {has_b} of {of_b}."
    ),
    "kind/unlike": "{a} holds {kind.description}, but {b} {other.description}.",
}

_LARGEST_PULL = (
    "The largest pull is {value:+.2f}: {flavour:parton} at {point:place}.",
    "There x {flavour:parton} is {point.value:.5g} against {point.expected:.5g} +- {error:.3g}.",
    "Only the errors of {b} count ({errors}[, rescaled from {level:.4g}% to one sigma]).",
)
_PULLS = {
    "pull/equal": "For {region} the central values are equal[ where {b} has an error{is_partial:if}].",
    "pull/within": (
        "For {region}, {a} is within {sigma:g} sigma of {b}[ where that has an error{is_partial:if}].",
        *_LARGEST_PULL,
    ),
    "pull/over": (
        "In {a}, {flavour:parton} is {point.deviation:.2f} sigma {side} {b} at {point:place}.",
        _LARGEST_PULL[1],
        "The limit is {sigma:g} sigma, for {region}.",
        _LARGEST_PULL[2],
    ),
    "pull/no-error": "The sets differ where {b} has no error: in {a}, {point:difference}.",
    "central-values/largest": "Largest deviation for {region}: in {a}, {point:difference}.",
    "members/of-errors": "Only {count} of the {of} members of {b} are used, so its errors are theirs alone.",
    "members/no-fit": "The errors of {b} are variations alone, which have no confidence level, and not those of a fit.",
    "summary/all-pulls": "Within {sigma:g} sigma at every point that is judged.",
    "summary/pulls": "Within {sigma:g} sigma at {share:.1%} of the points[, and at all of them for {pids:partons}].",
}

TEMPLATES = (
    _COMPARISON | _PULLS | {f"assumption/{code}": template for code, template in (_VARIATIONS | _EVAL_AND_PLOT).items()}
)
