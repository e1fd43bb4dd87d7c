"""What lhagen says as it reads a set's files, grids a new set, installs it, derives it from others, or uses it."""

MENDED = {
    "two-gluons": "has two equal gluon columns, 0 and 21; lhagen reads them as one",
    "lone-q": "repeats a Q knot at the end of a subgrid; lhagen keeps the rows that LHAPDF interpolates between",
    "damaged-head": "has a damaged line of x knots or ids in a later subgrid; lhagen takes the first subgrid's",
    "repeated-subgrid": "has the same subgrid twice; lhagen reads it once",
    "x-above-one": "has x knots above 1; lhagen leaves them out, except to interpolate below 1 as LHAPDF does",
}
_READING = {
    **{quirk: f"{{name}} {words}." for quirk, words in MENDED.items()},
    "stray-mark": "{file}, line {line}, has {mark:quoted} before its key, which is left out.",
    "skipped-line": "{file}, line {line}, is skipped, as it gives no key that lhagen knows: {text:quoted}.",
    "number-among-words": "{entry.place}: {entry.key} has {text:quoted}, which is taken as {number}.",
    "unknown-setting": "{place}: {key} is {word:quoted}, and LHAPDF knows only {known:commas}. lhagen takes {taken}.",
    "conf-setting": "{place} sets {key} to {word} for sets that do not say, and lhagen follows it.",
    "counted-members": "{place}: NumMembers is 0. lhagen counts the files instead.",
    "narrow-gap": (
        "In {file} a subgrid ends at Q = {end!r} and the next starts at {start!r}. lhagen takes that for a border.",
        "LHAPDF does not, and gives other values nearby.",
    ),
}

_UNCERTAIN = (
    "[rounding and lhagen's sampling of the input leave{is_formula:if}]"
    "[the source is too coarse or noisy, and leaves{is_table:if}]"
    " the true values uncertain by {value:.1e} at x = {x:.3g}"
)
_GRIDDING = {
    "more-digits": "{asked} digits would spoil an accuracy of {accuracy:g}. Writing {needed}.",
    "rough-at-large-x": "--accuracy is met for the interpolation, but above x = {x_max} {reason}.",
    "common-range": (
        "The members cover different ranges. All get x from {x_min:g}, and Q from {q_min:g} to {q_max:g} GeV."
    ),
    "jump-above-q-min": (
        "The set begins just below the threshold at {q:g} GeV, so LHAPDF's values for Q below {q_min:g} GeV are far "
        "off: it takes their slope across the jump there.",
        "--q-min {clear:g} avoids it.",
    ),
    "coarse-grid": (
        "With {x_knots} x {q_knots} knots[ and --digits {digits}], the new set is off by up to {value:.0%} as LHAPDF "
        "or Pythia reads it, most for {flavour:parton} at x = {x:.3g}, Q = {q:.4g} GeV.",
        "[{flags} brings that below {goal:.0%}.][--accuracy places knots where they are needed.{is_untried:if}]",
    ),
}

_TILDE = "LHAPDF does not expand the ~ of {entry} in its search path: write $HOME instead."
_INSTALLING = {
    "dot-in-name": "Fortran's InitPDFsetByName cannot load {name}: it takes the dot for an extension.",
    "folder-ignored": "--install chooses the folder, so of -o {output} only the name {name} is used.",
    "tilde": ("--install writes to {folder}.", _TILDE),
    "cached-name": (
        "If LHAPDF has loaded a set named {name} in this process, it will give the new partons with the old α_s, "
        "masses and number of members.",
        "Choose another name, or restart Python before loading it.",
    ),
    "cached-index": (
        "If LHAPDF has loaded any set by number in this process, it will not find {number}.",
        "Load the new set by name, or restart Python.",
    ),
    "hidden-set": ("LHAPDF would load {earlier} instead of {folder}.", "Choose another name."),
    "not-for-madgraph": (
        "The set loads by number in LHAPDF, but not in MadGraph, which reads only {index}.",
        "That is not writable, or not on the search path.",
    ),
    "madgraph-path": "For MadGraph to find the set, unset LHAPDF_DATA_PATH, or put {folder} first in it.",
    "hidden-member": (
        "The number {number} would hide member {hidden} of {name}, if that has so many.",
        "Choose another, such as --set-index {free}.",
    ),
    "listed-name": (
        "{line.file} already lists {line.name} as {line.number}, so that number would load the new set.",
        "Choose another name, remove that line, or pass --set-index {line.number} if that is what you want.",
    ),
}

_COMBINING = {
    "trimmed": "Only {count} of {of} members are written, so they do not give the source's uncertainty.",
    "untyped": ("The new set states no ErrorType, so LHAPDF gives no uncertainty for it.", "See --error-type."),
    "unmerged-variations": "Members {numbers:ranges} of {name} vary its own centre, and are left out of the merger.",
    "interpolated-mean": (
        "The replicas have different knots, so their mean is interpolated, over the range that all of them cover."
    ),
    "mean-of-theories": (
        "{other} states another theory than {first}.",
        "Each replica keeps its own. Their mean states that of {name}, but solves no one theory's evolution exactly.",
    ),
    "partial-columns": (
        "Only some replicas have {pids:partons}. The others count as zero there, in the mean and in the spread."
    ),
    "further-eigenvector": "In a '{errors}' set, {name} counts as a further eigenvector, not a variation.",
    "rescaled-variations": (
        "LHAPDF takes the variations to stand for {level:g}% C.L., like the other members, and divides their effect "
        "by {sigmas:.3g} for one sigma."
    ),
    "copied-centre": (
        "Member 0 is {name} as it stands, and not the mean of the replicas written.",
        "To put their mean in its place, [pass --members {old:ranges}]"
        "[run 'lhagen combine' on the new set with --members {new:ranges}] --error-type {errors}.",
    ),
    "mislabelled": "{name} stands for '{term}' in {errors}, but states the {parameter} of {central}.",
}

_CONVERTING = {
    "unclipped": (
        "{name} has ForcePositive, but the new set has not: some of its members are negative in places, and clipping "
        "them would shift the mean and narrow the spread.",
        "--force-positive 1 clips them.",
    ),
    "partial-mean": "Only {count} of {of} members are used, so the mean and the uncertainty are theirs alone.",
    "common-knots": (
        "The members have different knots, so they are interpolated to common ones, where all of them reach."
    ),
    "mixed-theories": (
        "{name} differs from member 0 in {keys:commas}.",
        "The new members mix the two and state member 0's, so they do not solve its evolution exactly.",
    ),
    "mixed-parameters": (
        "{name} has a coupling or masses of its own.",
        "The new members mix those as they mix the partons, so they keep that uncertainty, but solve their own "
        "evolution only to first order in the shifts.",
    ),
    "fewer-eigenvectors": "With {kept} of {of} eigenvectors, {lost}.",
    "few-replicas": (
        "{count} replicas cannot span {size} eigenvectors, so their spread is only that of the eigenvectors within "
        "about {scatter:.0%}."
    ),
    "carried-variations": (
        "The variations are carried over unchanged. LHAPDF took them for {level:g}% C.L. and now takes them for one "
        "sigma, so their part of the error changes by a factor {factor:.3g}."
    ),
    "lopsided": (
        "The pairs of {name} are lopsided, and only half the difference of each is kept.",
        "That uncertainty differs from the mean of the upward and downward ones by typically {median:.1%} for x from "
        "{low:g} to {high:g}, and by over {most:.0%} at one point in twenty.",
    ),
}

_SMOOTH = "a smooth input evolves with an error of about {value:.0e}, at x = {x:.3g}"
_USING = {
    "repeated-flag": "{flag} is given twice. {used} is used, and {earlier} is not.",
    "expanded-inverse": (
        "Going down across a threshold with --intrinsic expands the inverse of the matching.",
        "A round trip then changes a heavy quark that is present below it by several per cent.",
    ),
    "unsettled-paper": (
        "--method paper differs from the fast inversion by {value:.1e} at x = {x:.3g}: one polynomial through "
        "{points} points does not follow this input there, or the nodes or digits are too few.",
        "See --paper-points, --paper-nodes and --paper-digits.",
    ),
    "rough-luminosity": "The partons are too rough for a luminosity better than {value:.0e}.",
    "not-f2": "{name} holds {kind.description}, so their sum with squared charges is not F2.",
    "nnlo-coefficients": "lhagen has coefficient functions up to NNLO. They are used with the N3LO partons of {name}.",
    "idle-alternative": (
        "alternative=True is for replicas. As in LHAPDF, it leaves the eigenvectors of {name} at {stated:.4g}% C.L., "
        "and not at {level:.4g}%.",
        "Leave it out.",
    ),
    "absent-channels": ("The theory has no {absent:commas}, so those channels of {name} are left out.", "See --qed."),
    "input-at-one": "The operator's input does not vanish at x = 1. That one value is taken as zero.",
    "coarse-x0": (f"From these x0 {_SMOOTH}.", "Give more knots there, or leave out x0."),
    "out-of-reach": (
        f"An accuracy of {{accuracy:g}} is out of reach: {_SMOOTH}.",
        "A narrower range of x or Q would help.",
    ),
}

TEMPLATES = {
    "reason/tilde": _TILDE,
    "reason/uncertain-source": _UNCERTAIN,
    "reason/lost-uncertainty": (
        "the uncertainty for x from {low:g} to {high:g} is smaller by typically {median:.1%}[, and at most {worst}]"
        "[; that of the coupling is smaller by {of_coupling:.1%}]"
    ),
    "reason/loss": "{value:.1%} for {flavour:parton} at x = {x:.3g}, Q = {q:.4g} GeV",
} | {
    f"assumption/{code}": template
    for group in (_READING, _GRIDDING, _INSTALLING, _COMBINING, _CONVERTING, _USING)
    for code, template in group.items()
}
