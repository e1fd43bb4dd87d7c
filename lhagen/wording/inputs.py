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
TEMPLATES = {f"assumption/{code}": words for code, words in {**_TYPED, **_CARDS, **_TABLES}.items()}
