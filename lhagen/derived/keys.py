"""Carries the metadata of old members into a new set, so that each goes on stating what it stated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lhagen.grids.metadata import KEYS
from lhagen.grids.subgrid import Grid

# fmt: off
_OF_THE_SET = {
    "SetDesc", "SetIndex", "Authors", "Reference", "Format", "DataVersion", "NumMembers", "ErrorType", "ErrorConfLevel",
    "PdfType", "MemType", "Lhagen_Version", "Lhagen_Source", "Lhagen_SourceDesc", "Lhagen_SourceMembers", "Lhagen_Card",
    "Lhagen_Seed", "MinLHAPDFVersion",
}
# fmt: on
_LISTS = ("AlphaS_Qs", "AlphaS_Vals")
_WHOLE = ("OrderQCD", "AlphaS_OrderQCD", "NumFlavors", "AlphaS_NumFlavors", "Particle", "ForcePositive")
_TRUTHS: dict[str, object] = {"true": True, "false": False}
_SET_TYPES: dict[str, object] = {"pdf": "spacelike", "fragfn": "timelike"}  # NeoPDF aborts on any other word
_RANGE = ("XMin", "XMax", "QMin", "QMax")
_ACCURACIES = ("Lhagen_MainInterpolationError", "Lhagen_InterpolationError", "Lhagen_SourceError")
_NOT_THEORY = {"Note", "Flavors", "ForcePositive", "Interpolator", "Extrapolator", *_RANGE, *_ACCURACIES}


@dataclass(frozen=True)
class MemberKeys:
    """The `values` that hold for a member. Those that are `private` stood in its header and not in the .info."""

    values: dict[str, object]
    private: frozenset[str] = frozenset()

    @classmethod
    def of(cls, grid: Grid) -> "MemberKeys":
        metadata = grid.metadata
        stated = metadata.as_dict()
        stated |= {key: list(numbers) for key in _LISTS if (numbers := metadata.numbers(key))}
        values = {key: _typed(key, value) for key, value in stated.items() if key not in _OF_THE_SET and value != ""}
        private = {key for key in values if not (metadata.parent and metadata.parent.entry(key))}
        needed = _stated_by_table(grid)
        return cls(needed | values | {"Flavors": needed["Flavors"]}, frozenset(private - needed.keys()))

    @property
    def theory(self) -> dict[str, object]:
        """The keys that bear on how the member evolves."""
        return {key: value for key, value in self.values.items() if _is_known(key) and key not in _NOT_THEORY}

    def for_new_values(self, on: Grid | None = None) -> "MemberKeys":
        """Without what describes only the old member. `on` is the new table, if it has other knots."""
        values = {key: value for key, value in self.values.items() if key not in self.private or _is_known(key)}
        if on is not None:
            values = {key: value for key, value in values.items() if key not in _ACCURACIES} | _stated_by_table(on)
        return replace(self, values=values)

    def with_values(self, changes: Mapping[str, object]) -> "MemberKeys":
        return MemberKeys(self.values | dict(changes), self.private - changes.keys())

    def header(self, shared: Mapping[str, object]) -> dict[str, object]:
        """What the member must state if the .info holds the `shared` keys. A coupling is stated whole."""
        differing = {key for key, value in self.values.items() if shared.get(key) != value}
        if any(key.startswith("AlphaS") for key in differing):
            differing |= {key for key in self.values if key.startswith("AlphaS")}
        return {key: value for key, value in self.values.items() if key in differing}


def shared_keys(members: Sequence[MemberKeys]) -> dict[str, object]:
    """The keys of the .info: the first member's, but none that another lacks, since that one would inherit it."""
    first = members[0]
    return {
        key: value
        for key, value in first.values.items()
        if key not in first.private and all(key in member.values for member in members)
    }


def _stated_by_table(grid: Grid) -> dict[str, object]:
    """The keys that some reader needs, and that the table itself decides."""
    return {"Flavors": list(grid.pids), **dict(zip(_RANGE, grid.covered_range, strict=True))}


def _is_known(key: str) -> bool:
    return key.lower() in KEYS or key.startswith(("AlphaS_", "Lhagen_"))


def _typed(key: str, value: object) -> object:
    """The same meaning, spelled as every reader takes it: no truth value in quotes, and no order such as 1.0."""
    if isinstance(value, str):
        return (_SET_TYPES if key == "SetType" else _TRUTHS).get(value.lower(), value)
    return int(value) if key in _WHOLE and isinstance(value, float) and value.is_integer() else value
