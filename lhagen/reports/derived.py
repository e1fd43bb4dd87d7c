"""What `lhagen combine` and `lhagen convert` print."""

from lhagen.derived.output import Derived
from lhagen.reports.loading import loading_rows
from lhagen.reports.terminal import show
from lhagen.wording.numbers import counted


def show_derived(derived: Derived) -> None:
    plan, destination = derived.plan, derived.destination
    rows = list(plan.rows)
    if (errors := plan.errors) and plan.count > 1:
        level = f" at {errors.confidence:g}% C.L." if errors.confidence and errors.core != "replicas" else ""
        rows.insert(1, ("ErrorType", f"{errors}{level}"))
    rows += loading_rows(destination.folder)
    show(f"Wrote {destination.folder}: {counted(plan.count, 'member')}, {derived.size / 1e6:.1f} MB", rows)
