"""What the members of an open set stand for: their kind, and how they give an uncertainty."""

from weakref import WeakKeyDictionary

from lhagen.errors import LhagenError, ranges
from lhagen.findings import report
from lhagen.grids.errortype import ErrorType
from lhagen.inference.kind import Recognition
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import Options
from lhagen.pdfs.distributions import Distributions, StoredDistributions
from lhagen.pdfs.sets import OpenSet
from lhagen.qcd.kinds import UNPOLARISED, Kind
from lhagen.theory import build

_RECOGNITIONS: WeakKeyDictionary[Distributions, Recognition] = WeakKeyDictionary()


def kind_of(member: Distributions) -> Kind:
    """Few published sets have a key for their kind, so a table is known by its values too."""
    if not isinstance(member, StoredDistributions):
        return build.kind_of(member.card)
    return _recognition(member).kind or UNPOLARISED


def require_partons(member: Distributions) -> None:
    """Refuses a table that is of no kind, and warns of one that is unpolarised but no hadron's."""
    if isinstance(member, StoredDistributions):
        recognition = _recognition(member)
        recognition.require_kind()
        if not recognition.has_sum_rules:
            report(*recognition.findings)


def _recognition(member: StoredDistributions) -> Recognition:
    if member not in _RECOGNITIONS:
        _RECOGNITIONS[member] = recognised(member.source, Options(qed="none"), member.grid)
    return _RECOGNITIONS[member]


def partial_use(members: OpenSet) -> dict[str, int] | None:
    """The `count` of a source's members that give an uncertainty, and `of` how many, if they are only some."""
    count = len(members.run.members if members.run else members)
    return {"count": count, "of": members.source.size} if 1 < count < members.source.size else None


def error_type_of(members: OpenSet) -> ErrorType:
    """Raises, with the cause, if the members give no uncertainty."""
    source = members.source
    if len(members) == 1:
        what = f"{source.name} is a single member" if source.size == 1 else f"Only one member of {source.name} is used"
        raise LhagenError(f"{what}, which gives no uncertainty.")
    if errors := members.errors:
        return errors
    stated = ErrorType.of(source.info)
    if stated is None:
        way_out = "--error-type" if members.run else "'lhagen combine --error-type', which writes a copy,"
        raise LhagenError(f"{source.name} states no ErrorType that LHAPDF knows. Say with {way_out} what it holds.")
    cause = stated.misfit(source.size) or f"Members {ranges(members.numbers)} do not make up a '{stated}' set."
    raise LhagenError(f"{source.name} gives no uncertainty. {cause}")
