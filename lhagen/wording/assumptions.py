"""What lhagen says of a source as it reads it: what it assumes, and what the options do."""

_COUPLING = {
    "coupling-type": "AlphaS_Type is {stated}, but the keys present define an '{used}' coupling, which is used.",
    "coupling-jump": (
        "lhagen restores the three-loop jump of alpha_s at {q:g} GeV.",
        "The table has the same value on both sides of that threshold, but the knots beside it show the jump.",
    ),
    "ode-coupling": (
        "{name} has an ode coupling, which lhagen solves exactly, with pole masses.",
        "LHAPDF steps, interpolates and matches in its own way, and may differ by percents at low Q.",
        "Both are constant above {q:g} GeV.",
    ),
    "conf-masses": "{name} has no {keys:and}. As in LHAPDF, its coupling takes those of lhapdf.conf.",
    "no-coupling-order": (
        "AlphaS_OrderQCD is missing, so the coupling runs at {loops:loops} order, as in LHAPDF.",
        "To change that, pass --alphas-order.",
    ),
    "coupling-order": (
        "AlphaS_OrderQCD is {stated}, and lhagen runs the coupling at {loops:loops} order.",
        "For this kind of coupling LHAPDF reads the key as the number of loops[, and 0 as a constant{is_constant:if}].",
        "To change that, pass --alphas-order.",
    ),
    "own-alphas": (
        "--alphas is the source's own value, so its coupling is kept, which is {off:+.2%} off the exact running at "
        "Q = {q:.5g} GeV.",
        "Add --alphas-order {order} to run it anew, as for other values.",
    ),
    "cards-alphas-q": "--alphas is taken at the card's alphas_q, {q:g} GeV. Pass --alphas-q to change that.",
    "kept-loops": "The coupling keeps the source's {loops:loops} running. --alphas-order changes that.",
    "changed-coupling": (
        "With changed masses, thresholds or flavours the source's own coupling does not apply throughout"
        "[, which moves {shifts:and}].",
        "It becomes {coupling}.",
    ),
    "moved-coupling": (
        "The coupling now changes its flavours at {ratio:.4g} times each threshold[, which moves {shifts:and}].",
        "It becomes {coupling}.",
        "[--coupling-switch mur keeps it.{was_plain:if}]",
    ),
    "relabelled-coupling": (
        "The card's alpha_s is taken to have the new number of flavours, which moves alpha_s({q:.5g} GeV) from "
        "{before:.5f} to {after:.5f}, by {shift:+.1%}. To keep the coupling, write the card's set first, and change "
        "the flavours of that.",
    ),
    "strong-coupling": (
        "At mu_R = {ratio:.4g} Q0 = {q:.3g} GeV, alpha_s is {value:.2f}: too large for the variation to measure "
        "missing orders.",
        "A higher --q0 avoids that.",
    ),
    "no-refit": (
        "alpha_s is changed but the input is not refitted, so this is not the alpha_s uncertainty of a fit.",
        "A refit may move the partons the other way. For that uncertainty, use the authors' alpha_s sets.",
    ),
    "huge-coupling": "The coupling reaches {value:.3g}. LHAPDF returns no usable alpha_s where it is 2 or more.",
}

_THEORY = {
    "other-order": (
        "{name} is an {stated:order} set, evolved here at [approximate {is_approximate:if}]{order:order}: the result "
        "is not an {order:order} fit and will not reproduce the source.",
        "Only the evolution changes; the input at Q0 is still the {stated:order} fit.",
        "The coupling is {coupling}.",
        "[--alphas-order {order} runs it at the new order.{other_loops:if}]",
    ),
    "no-bridge": (
        "{name} has {own}, and lacks the masses ({missing:commas}) to cross from there to {new}.",
        "Its input at Q0 is taken as it stands for one of the new scheme.",
    ),
    "unconverted-masses": (
        "--mass-scheme converts nothing: the source's {masses:settings} GeV are taken as they stand for "
        "{scheme:mass_scheme} masses.",
        "If they are not, give those too.",
    ),
    "flavours": "{name} states no NumFlavors. Assuming {nf}; --nf-max changes that.",
    "n3lo": ("N3LO is approximate, and {name} does not say how.", "lhagen uses {approximation}."),
    "earlier-n3lo": (
        "{name} was evolved with the approximate four-loop non-singlets of 2017, and will not be reproduced "
        "to the digit.",
        "lhagen now uses those of {paper}.",
    ),
    "idle-mass": (
        "{option:flag} has no effect, as the source has {scheme}. Add --nf-max {flavour} to activate {flavour:quark}."
    ),
    "idle-option": "{option:flag} has no effect without {need}.",
    "inactive-beyond": "The source has at most {nf} flavours, so {flavour:quark} stays inactive. See --nf-max.",
    "shifted-member": (
        "A member of {name} varies the theory. It keeps its distance from the central one, and gets {values:settings}."
    ),
    "relabelled-input": (
        "With the card's masses the input has {nf} flavours at Q0 = {q:.7g} GeV, but with the new ones[ of member "
        "{varied}] it is taken to have {new_nf}, without matching.",
        "To keep {nf}, write the set first and change the mass of that.",
    ),
}

_INPUT = {
    "small-x": (
        "The source ends at x = {x:.3g}. Values below that rest on an extrapolation of its input at Q0.",
        "That is the power law through its two smallest knots.",
    ),
    "value-at-one": "The input at Q0 does not vanish at x = 1. That one value is taken as zero.",
    "step-at-one": "The input at Q0 does not vanish toward x = 1, as a parton density should. It is evolved as it is.",
    "power-to-one": "The source's last x knot below 1 is {x:g}. Beyond it, it is continued as a power of 1 - x.",
    "smooth-to-one": "The source's last x knot below 1 is {x:g}. Beyond it, it is continued smoothly to zero at x = 1.",
    "threshold-side": (
        "The table seems to hold the {held} side of the threshold at {q:g} GeV; it is taken as the {asked}."
    ),
    "between-knots": (
        "Q0 = {q:g} GeV lies between the knots {below:.7g} and {above:.7g}, so the input carries the error of LHAPDF's "
        "interpolation in Q.",
        "That is typically 1e-4 to 1e-2[, and more here, where it spans the threshold at {threshold:g} GeV].",
    ),
    "columns-are-f": (
        "{file}: the sum rules hold if columns like '{column}' are f and not x f, so they are multiplied by x.",
        "If they are x f, name them like 'x{column}'.",
    ),
    "columns-are-xf": (
        "{file}: columns like '{column}' are taken as x f, which a hadron's sum rules do not confirm.",
        "Name them like 'x{column}' to say so; if they are f, multiply them by x.",
    ),
    "columns-of-other-kind": (
        "{name} is evolved as unpolarised densities, though it has columns like {column}. See --kind."
    ),
    "rough-table": (
        "{file}: the values between its rows are uncertain[ by about {value:.0e} near x = {x:.2g}].",
        "Give more rows, evenly spaced in ln x at small x and in x at large x, or more digits.",
    ),
    "left-out": (
        "The source has columns for {pids:partons}. They are left out[, as this evolution is of QCD alone{is_qcd:if}].",
        "So the result lacks their momentum, and differs from a set evolved with them.",
        "[--leptons evolves leptons.{has_leptons:if}]",
    ),
    "no-photon": "The source has no photon at Q0, so it starts from zero and lacks the elastic and low-Q parts.",
    "frozen": (
        "The input at Q0 holds {flavour:quark} below its threshold: it stays unchanged[ up to {q:g} GeV, and evolves "
        "from there][ at every Q, as it never becomes active{is_never:if}].",
        "[At the threshold it is matched.{is_matched:if}]",
    ),
    "kept-column": "{flavour:Quark} is not active in the new set, but keeps its column: it has momentum.",
    "unused-input": (
        "The source's {flavour:quark} is left out, as the theory has {scheme}.",
        "--nf-max {flavour} lets it start at its threshold.",
    ),
    "unused-matching": (
        "The source gives {quarks:quarks} at the threshold, so --timelike-matching does not change that starting value."
    ),
    "smeared-input": (
        "In {name}, {flavour:quark} rises already below its threshold, so its value there is likely only part of the "
        "fit's input.",
        "Give the set's files as the source, or a q0 well above {q:g} GeV.",
    ),
}

_MEMBERS = {
    "variations-left-out": (
        "{file}: its key 'members' leaves out all of its variations, which are {variations:members}.",
    ),
    "card-in-list": "{file} is one member of a list, so its keys for a set of its own are not used: {keys:commas}.",
    "relabelled-errors": (
        "{name} has errors at {stated:.4g}%. --confidence-level relabels its members as {level:g}% without rescaling "
        "them.",
        "That changes every uncertainty that LHAPDF gives.",
    ),
    "variations-alone": (
        "LHAPDF gives no uncertainty for a '{errors}' set that has variations alone.",
        "With --error-type hessian it takes each pair for an eigenvector.",
    ),
    "no-error-set": "Members {numbers:ranges} do not make up a '{errors}' set, so the new set states no ErrorType.",
    "no-error-type": "The new set states no ErrorType, so LHAPDF can give no uncertainty. Pass --error-type.",
    "some-members": (
        "Only {count} of {of} members are written, so they do not give the source's uncertainty"
        "[, and member 0 is not the mean of members 1-{last}].",
        "['lhagen combine NEW --members 1-{last} --error-type {errors} -o NAME' puts their mean first.]",
    ),
    "equal-members": (
        "All members are the same. If they are functions made in a loop, bind its variable: lambda pid, x, i=i: …"
    ),
    "not-the-mean": (
        "Member 0 differs from the mean of the replicas by {value:.1e}.",
        "LHAPDF takes it for their mean, and leaves it out of their spread. Put the mean first.",
    ),
    "unpaired": (
        "Members {first} and {second} do not move in opposite directions.",
        "The type hessian takes each eigenvector's two members next to each other; symmhessian takes one for each.",
    ),
    "unvaried-coupling": (
        "The type {errors} takes members {numbers:ranges} for variations of alpha_s, but they have the centre's "
        "coupling.",
        "Variations come last, in the order of their names.",
    ),
}

_NEW_SET = {
    "proton": "--target takes the source for a proton, although {name} has {up:.3g} u and {down:.3g} d valence quarks.",
    "no-nuclear-effects": "No nuclear modification is applied: the target is the mean of its protons and neutrons.",
    "polarised-nucleons": "Every nucleon counts as fully polarised, whatever its share of the target's spin.",
    "isospin-with-qed": "Isospin is applied at Q0, where the photon stays the proton's; QED evolution then breaks it.",
    "particle": "The new set states Particle: {shown}, as its valence quarks show, and not the source's {stated}.",
    "signed-kind": "The source's ForcePositive is left out: {kind.description} change sign.",
    "force-positive": (
        "The source's ForcePositive is {stated}, and not 0, 1 or 2. The new set has 0; see --force-positive."
    ),
}

TEMPLATES = {"assumption/noted": "{assumed}"} | {
    f"assumption/{code}": template
    for group in (_COUPLING, _THEORY, _INPUT, _MEMBERS, _NEW_SET)
    for code, template in group.items()
}
