"""The findings of the checks that need no evolution."""

_METADATA = {
    "format/info": "{reason}",
    "metadata/unusable": "{reason}",
    "release/flavours": (
        "Release 0.1 of lhagen made this set with {option:flag} {nf}, and kept alpha_s(M_Z) although that value has "
        "the source's flavours. So its coupling and partons are wrong wherever the flavours differ.",
        "Make it again[ from {source}] with the same options.",
    ),
    "members/not-asked": "Members {absent:ranges} were not asked for, and their files are missing.",
    "members/extra": "NumMembers is {count}, but there are also files for members {extra:ranges}.",
    "error-type/missing": "ErrorType is missing, so LHAPDF can give no uncertainty.",
    "error-type/unknown": "ErrorType is {stated:quoted}, so LHAPDF can give no uncertainty.",
    "member-types/headers": (
        "PdfType is '{other}' in members {wrong:ranges}, but ErrorType {errors} calls for '{expected}'.",
        "[The values side with PdfType: {evidence}.]",
        "LHAPDF goes by ErrorType, so its uncertainties may be wrong.",
    ),
    "member-types/values": (
        "ErrorType is {errors}, but {evidence}.",
        "LHAPDF goes by ErrorType, so its uncertainties may be wrong.",
    ),
    "phrase/unpaired": "the members do not come in opposite pairs",
    "phrase/paired": "the members come in opposite pairs, as in a hessian set",
    "phrase/centred": "member 0 is the mean of the others, as it is of replicas",
    "replica-mean/unchecked": "Not checked: comparing member 0 with the mean needs all replicas, on the same knots.",
    "replica-mean/differs": (
        "Member 0 differs from the mean of the replicas: {point:difference}.",
        "[The set says that it holds only some of its source's replicas.{is_subset:if}]",
    ),
    "ranges/short": (
        "{key} is {value:g}, but the knots end at {knot:g}, so LHAPDF extrapolates inside the stated range.",
        "[It looks like Q squared.{is_squared:if}]",
    ),
    "ranges/long": (
        "{key} is {value:g}, but the knots end at {knot:g}, which is beyond the stated range.",
        "[It looks like Q squared.{is_squared:if}]",
    ),
    "ranges/last-x": (
        "The last x knot is {x:.9g}: for any x above it LHAPDF throws an error.",
        "[XMax is {value:g}, so that happens inside the stated range.{is_inside:if}]",
    ),
    "ranges/last-x-held": (
        "The last x knot is {x:.9g}: for any x above it LHAPDF repeats the values of that knot.",
        "[XMax is {value:g}, so that happens inside the stated range.{is_inside:if}]",
    ),
    "flavours/columns": (
        "Flavors lists {listed}, but the columns are {pids}: LHAPDF will refuse the set, or give 0 for some of them."
    ),
    "zero-columns/no-partons": (
        "No column holds a quark or the gluon; the ids are {pids:commas}.",
        "[The set may be a sound table of structure functions or the like, which lhagen cannot check.{is_other:if}]",
    ),
    "zero-columns/active": "Active, but empty (zero everywhere, or without a column): {pids:partons}.",
    "zero-columns/unstored": (
        "The stated flavours include {quarks:quarks}, which the table does not store: LHAPDF gives 0 there."
    ),
    "zero-columns/idle": "The columns for {pids:partons} are zero everywhere.",
    "placeholder/all": (
        "Every column holds {value:digits} for {region}, which is a placeholder, not a value.",
        "LHAPDF interpolates through it, which spoils the next two cells too.",
    ),
}

_STATED = "[its stated threshold is {stated:g} GeV][the metadata states {scheme}]"
_JUMPS = "Where two subgrids meet, the values of {pids:partons} jump"
_THRESHOLDS = {
    "subgrid-edges/mass": "The {flavour:quark} mass is stated as {stated:g} GeV, but the subgrids meet at {q:g} GeV.",
    "subgrid-edges/threshold": (
        "The {flavour:quark} threshold is stated as {stated:g} GeV, but the subgrids meet at {q:g} GeV."
    ),
    "heavy-quark-onset/late": f"{{flavour:Quark}} is still zero at Q = {{q:.5g}} GeV, but {_STATED}.",
    "heavy-quark-onset/early": f"{{flavour:Quark}} is already not zero at Q = {{q:.5g}} GeV, but {_STATED}.",
    "heavy-quark-onset/carried": (
        "From its first Q knot on, the table stores heavy quarks where they are not active: {quarks:quarks}."
    ),
    "heavy-quark-onset/first-knot": (
        "{flavour:Quark} is zero at the first Q knot, above its stated threshold of {stated:g} GeV.",
        "Either the evolution began there without it, or the threshold is {q:g} GeV: the values cannot tell.",
    ),
    "threshold-jump/equal-sides": (
        "Both sides of the threshold at {q:g} GeV hold the same values, though from NNLO on the distributions jump "
        "there.",
        "One of the two knots is wrong, and so is the interpolation next to it.",
    ),
    "threshold-jump/matched": (
        f"{_JUMPS}, and {{quark:quark}} starts from a value, as in matching beyond the stated order.",
        "On the upper side {point:difference}.",
    ),
    "jump/at-threshold": (
        f"{_JUMPS}, though at the stated order they are continuous across a threshold.",
        "On the upper side {point:difference}.",
    ),
    "jump/at-border": (f"{_JUMPS}, though no threshold lies there.", "On the upper side {point:difference}."),
}

_READING = (
    "[At the highest Q it runs with {nf} flavours, though {stated_nf} are stated.]",
    "[Its jumps are those of MS-bar masses, which no key states.{is_msbar:if}]",
)
_COUPLING = {
    "coupling-table/unusable": "{reason}",
    "coupling-q-squared/table": "AlphaS_Qs holds Q squared. It must hold Q, in GeV.",
    "coupling-jump/missing": (
        "The coupling's table has no jump at Q = {scales:scales} GeV, where a {loops:loops} coupling has one.",
        "At {q:g} GeV it would be {value:.2%}, and next to it LHAPDF's value is off by about as much.",
        "Give each threshold twice, with the value on either side.",
    ),
    "coupling-coverage/short": (
        "The coupling's table ends at Q = {knot:g} GeV, but the grid reaches {q:g}.",
        "There LHAPDF's value is {value:.2%} off the running, and NeoPDF gives 0.",
    ),
    "coupling-mz/differs": (
        "AlphaS_MZ is {stated:.6g}, but the coupling itself is {value:.6g} at M_Z.",
        "[The member has its own table and no AlphaS_MZ of its own.{is_inherited:if}]",
    ),
    "coupling-running/sound": ("The coupling follows {form:running} to {value:.1e}.", *_READING),
    "coupling-running/off": (
        "The coupling does not run at its stated order: at Q = {q:.5g} GeV it is {relative:higher} than the nearest "
        "solution, {form:running}.",
        "[It runs like a {own_loops:loops} one.]",
        *_READING,
    ),
    "phrase/running": "{form:running}",
}

_MOMENTUM_TAIL = "[Of that, an estimated {tail:.2g} lies below the smallest x.]"
_DRIFT = (
    " with Q, from {first:.4g} at {first_q:x} GeV to {last:.4g} at {q:x} GeV, though evolution conserves it."
    "[ Beyond what the ends of the table may hide, the change is {size:percent}.{is_partly_hidden:if}]"
)
_VALENCE = (
    "The valence sum rules at Q = {q:.5g} GeV give {numbers:valence}; {particle.name} has {expected:quark_numbers}."
)
_VALENCE_PARTS = "[The stored range, and the estimate below it: {parts:valence}.]"
_DIVERGE = " diverge toward x = 0, at Q = {q:.5g} GeV. Is this f in place of x f?"
_SUM_RULES = {
    "momentum/sound": (
        "The momentum sum rule gives {value:.5g} at Q = {q:q} GeV, where it is furthest from 1.",
        _MOMENTUM_TAIL,
    ),
    "momentum/off": (
        "The momentum sum rule gives {value:.5g}, not 1, at Q = {q:q} GeV[, and about the same at every "
        "Q{is_steady:if}].",
        _MOMENTUM_TAIL,
        "[From Q = {holds_from:q} GeV, in the judged region, it holds.]",
        "[With no valence quarks it may be a pomeron or a photon, which have no such rule.{has_no_valence:if}]",
        "[Some LO fits for event generators relax it on purpose.{may_be_relaxed:if}]",
    ),
    "momentum/no-rule": (
        "The momentum sum rule does not hold for {particle.name}. At Q = {first:q} GeV the sum is {value:.4g}."
    ),
    "momentum/diverges": (
        "The momentum sum rule diverges: at Q = {q:.5g} GeV, x f rises like 1/x or faster, and x >= {x_min:short} "
        "alone "
        "gives {value:.4g}.",
        "Is f given where x f is meant?",
    ),
    "momentum-drift/grows": f"The momentum grows{_DRIFT}",
    "momentum-drift/falls": f"The momentum falls{_DRIFT}",
    "valence/numbers": (
        _VALENCE,
        "[So there is net {net:quantum_number}.]",
        "[They fit no other hadron.{fits_none:if}]",
        "[Nothing in the metadata says that this is not a proton.{is_unsaid:if}]",
        "[They are those of {nearest.name}.]",
        "[Particle is {particle_code}.][No key Particle says so.{has_no_code:if}]",
        "[At Q = {right_from:.5g} GeV, where the judged region begins, they are right.]",
        _VALENCE_PARTS,
    ),
    "valence/diverges": (
        "The valence sum rule of {flavour:parton} diverges: at Q = {q:.5g} GeV, x({flavour:parton} - {anti:parton}) "
        "does "
        "not vanish toward small x.",
        "Above x = {x_min:short} alone there are {value:.3g} valence quarks[, which is net {net:quantum_number}].",
    ),
    "particle/other": (
        "[Particle is {particle_code}, {stated.name}, but the values are of another.]",
        _VALENCE,
        _VALENCE_PARTS,
    ),
    "flavour-order/swapped": (
        "At Q = {q:.5g} GeV, {flavour:parton} and its antiquark carry {value:.2%} of the momentum, but "
        "{lighter:parton} "
        "and its antiquark only {share:.2%}.",
        "Their columns look swapped.",
    ),
    "axial-charges/values": (
        "The axial charges at Q = {q:.5g} GeV, over the stored range and estimated below it, are a3 = {a3:.3f} and "
        "a8 = {a8:.3f}.[ The decay of the neutron gives {measured} for a proton's a3.]"
    ),
    "axial-charges/diverges": f"The axial charges{_DIVERGE}",
    "axial-drift/values": (
        "Evolution conserves the axial charges. {charge} is {first:.3f} at Q = {first_q:.5g} GeV and {last:.3f} at "
        "{q:.5g} GeV."
    ),
    "tensor-charge/values": (
        "The tensor charges at Q = {q:.5g} GeV, over the stored range and estimated below it, are {up:.3f} for u and "
        "{down:.3f} for d."
    ),
    "tensor-charge/diverges": f"The tensor charges{_DIVERGE}",
    "tensor-running/values": (
        "From Q = {first_q:.5g} to {q:.5g} GeV the tensor charge of {charge} goes from {first.total:.4f} to "
        "{last.total:.4f}; its running at {order:order} gives {expected:.4f}."
    ),
    "gluon-transversity/present": (
        "The gluon reaches {value:.3g}, but a hadron of spin 1/2 has no gluon transversity, and no kernel acts on it."
    ),
    "parton-momentum/largest": (
        "The largest share of a parton's momentum that goes to these hadrons, for z > {z_min:.3g}, is {value:.3f}, of "
        "{flavour:parton} at Q = {q:.5g} GeV. Summed over all hadrons it is 1.",
        "[Does the set hold D in place of z D?{is_gross:if}]",
    ),
}

_EXTENT = "[{count} values are marked so, in {region}.]", "[That is outside the judged region.{is_outside:if}]"
_SHAPE = {
    "spikes/lone": ("One value stands out from its neighbours in both x and Q: {point:difference}.", *_EXTENT),
    "kinks/step": ("There is a kink or step among smooth values: {point:difference}.", *_EXTENT),
    "endpoint/not-zero": (
        "The values do not vanish at x = 1: {flavour:parton} is {value:.3g} there at Q = {q:.5g} GeV, against "
        "{usual:.3g} at x = {usual_x:.2g}."
    ),
    "negative/values": (
        "Some values are negative, most clearly {flavour:parton} at {point:place}; for that flavour x = {low:.2g} to "
        "{high:.2g}."
    ),
}

TEMPLATES = _METADATA | _THRESHOLDS | _COUPLING | _SUM_RULES | _SHAPE
