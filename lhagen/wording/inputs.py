"""What lhagen says of what a user types: formulas, run cards, tables and objects."""

_TYPED = {
    "difference": "{place}: {text:quoted} is taken as a difference, not as a value with its uncertainty.",
    "order-as-number": "Order {digit} is taken as {order:order}, as in LHAPDF's OrderQCD. Write {order} to say so.",
    "members-with-colon": (
        "Members {first}:{last} are taken to include member {last}.",
        "Write {first}-{last} to say so.",
    ),
}
_CARDS = {
    "unused-parameter": "{place}: no formula uses the parameter {name}.",
    "unused-helper": "{place}: {name} is not a parton and nothing uses it.{hint}",
    "table-kept": "{file} exists and is kept, so the card reads that table and not the example.",
}
_EDITS = {
    "rough-rule": "The formulas are not smooth, so the sum rule {rule} holds only to about {value:.0e}.",
    "rough-edit": "The edited input is not smooth, and its knots miss it by {value:percent} at x = {x:.3g}.",
    "short-lender": "{name} ends at x = {x:.3g}. Below that, the {flavour:parton} taken from it is an extrapolation.",
    "doubtful-tail": (
        "The sum rule {rule} counts an estimated tail below x = {x:.3g}, where the source ends.",
        "That estimate may be off by more than {limit:percent} of the sum, and {name} depends on it.",
    ),
    "negative-momentum": (
        "The momentum sum rule needs {name} = {solved:.4g}, and {flavour:parton} then has a negative momentum, "
        "{value:.3g}."
    ),
}
_TABLES = {
    "unknown-column": "{place}: the column {name:quoted} is not a parton, and is left out.{hint}",
    "lacking-columns": "{place}: there is no column for {pids:partons}. A parton without one is zero at Q0.",
    "shared-column": "{place}: {name:quoted} is shared equally between {flavour:parton} and {anti:parton}.",
    "row-at-zero": "{file}, line {line}: x = 0 is left out, as the evolution works in ln x.",
    "sampled-object": (
        "No file of {name} on LHAPDF's search path holds what this object returns, so lhagen samples its "
        "interpolation, which is less accurate.",
        "Give the set's folder instead.",
    ),
}
TEMPLATES = {f"assumption/{code}": words for code, words in {**_TYPED, **_CARDS, **_EDITS, **_TABLES}.items()}
TEMPLATES["change/input"] = (
    "the input at Q0, to {lines:commas}[ (with {parameters:settings})][, where the sum rules fix {rules:and}]"
)
