"""What a source is taken for and why, what the options change, and how a result stands to its source."""

_INTEGRALS = (
    "its momentum integral goes from {integrals.momentum:.3g} to {integrals.final_momentum:.3g}, and its valence "
    "quarks number {integrals.valence:sum}"
)
_FOLLOWS = "its values follow the {followed:kernels} kernels, with a misfit of {misfit:percent}"
_WAY_OUT = "To evolve it all the same, pass --kind unpolarised, polarised, transversity or fragmentation."
_FROM_SOURCE = "The deviation from {name} in the main region is {value:bound}"
_WORST = "At its largest, {point:difference}."

TEMPLATES = {
    # Why a source is of a kind. Each completes "It holds such distributions, ...".
    "reason/default": "as nothing says otherwise",
    "reason/source": "as its source does",
    "reason/option": "as the option 'kind' says",
    "reason/key": f"as its key {{key}} says[, and {_FOLLOWS}]",
    "reason/few-knots": "assumed, as it has too few knots to tell",
    "reason/sum-rules": "as its momentum and valence sums are a hadron's",
    "reason/valence": "as its valence quarks are a hadron's",
    "reason/ours": "as lhagen evolved it, and recorded no other kind",
    "reason/assumed": "assumed",
    "reason/description": "as its name or description says; it has too few Q knots to try the kernels on",
    "reason/tie": (
        "as its values follow the {kinds:kernel_list} kernels about equally well"
        "[, and its name says so{by_name:if}][, and its sum rules say so{by_sum_rules:if}]"
    ),
    "reason/kernels": f"as {_FOLLOWS}, against {{rivals_misfit:percent}} for the {{rival:kernels}} ones",
    # Why it is of none.
    "reason/polarised-fragmentation": (
        "{name} holds polarised fragmentation functions, by its keys or description, and lhagen lacks their kernels."
    ),
    "reason/no-quarks": (
        "{name} has no column for any quark, but {pids:commas}[ and more{has_more:if}]: these are not partons that "
        "lhagen evolves."
    ),
    "reason/no-kernel": (
        "{name} [follows no evolution kernel{is_tried:if}][has too few knots to try any kernel on{is_untried:if}]"
        "[ (the best, {best.name}, has a misfit of {misfit:percent})], and is not plainly a parton density: "
        f"{_INTEGRALS}.",
        "It may hold structure functions, Sivers, Collins or beam functions, or the partons of a photon, which lhagen "
        "does not evolve.",
        "[Its name or description suggests --kind {called.name}.]",
        _WAY_OUT,
    ),
    "kind/taken": "The set is taken to hold {kind.description}, {reason}.",
    "kind/assumed": (
        "{name} is assumed to hold {kind.description}, though it follows no kernel that lhagen has.",
        f"Over its range of Q {_INTEGRALS}.",
        "--kind settles that.",
    ),
    "kind/overruled": "{name} holds {certain.description}, but is taken as {kind.description}, {reason}.",
    "kind/polarised-fragmentation": (
        "{name} holds polarised fragmentation functions, whose kernels lhagen lacks, but is taken as "
        "{kind.description}, {reason}."
    ),
    "kind/against-key": (
        f"{{name}} is taken as {{kind.description}}, {{reason}}, but {_FOLLOWS}.",
        "--kind overrules the key.",
    ),
    "kind/tie": "{name} is taken as {kind.description}, {reason}. --kind settles that.",
    "kind/no-hadron": (
        "{name} follows the space-like kernels of unpolarised parton densities, but is not a proton or any other "
        "hadron.",
        f"Over its range of Q {_INTEGRALS}.",
        "[Its heavy quarks start with a jump, as those of fragmentation functions do.{has_jumps:if}]",
        "[A light quark carries negative momentum.{is_negative:if}]",
        "[Its name or description suggests {called.description}.]",
        "It is taken as unpolarised. If it was evolved with the wrong kernels, --kind gives it the right ones.",
    ),
    "kind/qed-assumed": "QED, as {name} has a photon. --qed none leaves it out.",
    "kind/qed-fitted": (
        "The photon of {name} follows {qed}, to {misfit:.0e} in its moments above {q_min:g} GeV.",
        "--qed none leaves it out.",
    ),
    "kind/qed-unknown": (
        "The photon of {name} follows no QED evolution that lhagen has, and will not be reproduced.",
        "The nearest misses its moments by {misfit:.1e}, with 1/alpha(M_Z) = {inverse:.4g}.",
        "--qed none leaves it out.",
    ),
    "kind/no-leptons": "The source stores no leptons, so they start from zero at Q0 and are not the hadron's own.",
    "kind/odd-alpha": (
        "The photon of {name} grows as if 1/alpha(M_Z) were {inverse:.4g}. The measured value is {measured:.4g}."
    ),
    # What the options change.
    "change/order": (
        "[approximate {is_approximate:if}]{order:order} evolution instead of "
        "[approximate {was_approximate:if}]{stated:order}"
    ),
    "change/flavours": "{scheme} instead of {stated}",
    "change/coupling": "alpha_s({where}) = {value:.6g} instead of {stated:.6g}",
    "change/options": "{values:settings}",
    "change/dropped": "no longer {values:settings}",
    "phrase/shift-at-q0": "alpha_s(Q0 = {q:.5g} GeV) from {before:.5f} to {after:.5f}, by {shift:+.2%}",
    "phrase/shift-at-mz": "alpha_s(M_Z) from {before:.5f} to {after:.5f}, by {shift:+.2%}",
    "phrase/target-same": "{target}, as the source is",
    "phrase/target-conjugate": "{target}, from the source's proton by charge conjugation",
    "phrase/target-isospin": "{target}, [per nucleon, {is_nucleus:if}]from the source's proton by isospin",
    # The result against its source.
    "source/agrees": (f"{_FROM_SOURCE}.", _WORST),
    "source/changed": (f"{_FROM_SOURCE}, as the options change the theory.", _WORST),
    "source/outside": (f"{_FROM_SOURCE}; outside it, {{outside:difference}}.",),
    "source/differs": (
        f"{_FROM_SOURCE}: {{point:difference}}.[ --match-source looks for the theory that its values "
        f"follow.{{is_plain:if}}]",
        "'lhagen validate' tells more.",
    ),
    "source/coarse": (
        f"{_FROM_SOURCE}. The new grid is too coarse, so more knots or digits would help, and --match-source would "
        "not.",
        _WORST,
    ),
    "source/solution": (
        f"{_FROM_SOURCE}: that set follows the {{other}} solution, not the {{own}} one. --match-source evolves as its "
        "authors did.",
        _WORST,
        "With --solution {other} the deviation is {left:bound}.",
    ),
    "source/no-match": (
        "--match-source finds no theory that the values of {name} follow[: the nearest is {nearest:percent} off]"
        "[: it has too few knots in the main region{has_no_knots:if}]. Nothing was written.",
        "'lhagen validate' says where it deviates. Without --match-source it is evolved under the theory that it "
        "states.",
    ),
    # The faults of a source, and what evolve does about them.
    "source/fault": (
        "[{name}: ]{fault:first}",
        "{fault:rest}",
        "[{sequel}]",
        "[At Q = {sound_q:.7g} GeV the table has no such fault, and --q0 {sound_q:.7g} starts there.]",
    ),
    "sequel/format": "That concerns other programs that read the source.",
    "sequel/members": "They are left out.",
    "sequel/member-types": "The new set keeps both keys; --error-type sets them right.",
    "sequel/particle": "Mend the key.",
    "sequel/masses": "lhagen follows the stated masses; --mc, --mb and --mt change them, and --match-source fits them.",
    "sequel/coupling": "lhagen uses this coupling; --alphas replaces it.",
    "sequel/as-it-is": "It is evolved as it is.",
    "sequel/one-slice": "The new values come from the input at Q0 alone, so they will differ from the source's.",
    "stop/coupling-q-squared": (
        "{name}[, member {member}]: {fault} Mend the table, or pass --alphas to run a coupling in its place."
    ),
    "stop/zero-columns": "{name}[, member {member}]: {fault} There is nothing to evolve.",
    "stop/placeholder": (
        "{name}[, member {member}]: {fault} Nothing can be evolved from that scale; choose another with --q0."
    ),
}
