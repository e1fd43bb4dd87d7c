"""The metadata of a new set, built from what is written."""

import json
from collections.abc import Mapping, Sequence

from lhagen.errors import LhagenError, ranges
from lhagen.findings import warn
from lhagen.generation import error_members, targets
from lhagen.generation.layout import Layout
from lhagen.generation.run import Run
from lhagen.generation.theory_keys import differing_keys
from lhagen.grids.errortype import ErrorType
from lhagen.inputs.options import OUTPUT, THEORY
from lhagen.qcd.flavours import name_of
from lhagen.qcd.scheme import NOISE
from lhagen.theory.particles import stated_code
from lhagen.version import VERSION
from lhagen.wording.styles import settings

_EXTRAPOLATORS = ("continuation", "nearest", "error")
_PLACING = ("output", "force", "install", "set_index")  # options that say where a set goes, and do not shape it


def member_headers(run: Run, theories: Sequence[Mapping[str, object]]) -> list[dict[str, object]]:
    """Each member's header, with whatever of its theory and its own keys differs from the first member's."""
    shared, headers = {**theories[0], **_own_keys(run, 0)}, []
    for place, theory in enumerate(theories):
        header = {"PdfType": _member_type(run, place), "Format": "lhagrid1", "MemDesc": _member_description(run, place)}
        headers.append(header | differing_keys({**theory, **_own_keys(run, place)}, shared))
    return headers


def _errors(run: Run) -> ErrorType | None:
    """A single member is 'replicas', by LHAPDF's custom."""
    return ErrorType("replicas") if len(run.starts) == 1 else run.errors


def _member_type(run: Run, place: int) -> str:
    """What LHAPDF expects. But where a source's header contradicts its ErrorType, that evidence is kept."""
    errors = _errors(run)
    expected = errors.member_type(place, len(run.starts)) if errors else "central"
    stated = "" if run.starts[place].variation else (run.starts[place].metadata.text("PdfType") or "").lower()
    return stated if {stated, expected} == {"replica", "error"} and not run.options.error_type else expected


def _member_description(run: Run, place: int) -> str | None:
    start = run.starts[place]
    if variation := run.variation_of(start):
        return settings(variation.values(run.options))
    stated = start.metadata.text("MemDesc") or start.metadata.text("PdfDesc")
    if stated and run.changes:
        stated = f"In the source: {stated}"
    return stated and stated.replace("---", "-")  # some readers end the header at that, wherever it stands


def _own_keys(run: Run, place: int) -> dict[str, object]:
    """What a member says of itself, and evolution does not change."""
    start = run.starts[place]
    return {
        "Particle": _asked_particle(run) or stated_code(start.metadata),
        "ForcePositive": _force_positive(run, place),
    }


def _asked_particle(run: Run) -> int | None:
    return run.target.particle if run.target else run.options.particle


def _force_positive(run: Run, place: int) -> int:
    start, asked = run.starts[place], run.options.force_positive
    stated = start.metadata.text("ForcePositive") or "0"
    if start.theory.kind.is_polarised:
        if asked:
            raise LhagenError(f"--force-positive would clip {start.theory.kind.description}, which change sign.")
        if stated != "0" and asked is None:
            warn("assumption/signed-kind", kind=start.theory.kind)
        return 0
    if asked is None and stated not in ("0", "1", "2"):
        warn("assumption/force-positive", stated=stated)
        return 0
    return int(stated) if asked is None else asked


def set_info(run: Run, layout: Layout, pids: Sequence[int], theory: Mapping[str, object]) -> dict[str, object]:
    """The .info. Nothing in it depends on the date, the output's name or the number of workers."""
    source, options, errors, own = run.source, run.options, _errors(run), _own_keys(run, 0)
    extrapolator = (source.info.text("Extrapolator") or "").lower()
    return {
        "SetDesc": _description(run, layout),
        "SetIndex": options.set_index or 0,  # NeoPDF needs one, and 0 belongs to no published set
        "SetType": run.starts[0].theory.kind.set_type,
        "Polarized": run.starts[0].theory.kind.is_polarised or None,  # NeoPDF's key
        "Authors": options.authors or source.info.text("Authors"),
        "Reference": options.reference or source.info.text("Reference"),
        "Year": source.info.text("Year"),
        "Note": source.info.text("Note"),
        "Format": "lhagrid1",
        "DataVersion": 1,
        "NumMembers": len(run.starts),
        "Particle": _asked_particle(run) or targets.particle(run.starts[0]),
        "Flavors": list(pids),
        "ErrorType": str(errors) if errors else None,
        "ErrorConfLevel": errors.confidence if errors else None,
        "ForcePositive": own["ForcePositive"],
        "Extrapolator": extrapolator if extrapolator in _EXTRAPOLATORS else None,
        **theory,
        "Lhagen_Version": VERSION,
        "Lhagen_Source": source.name,
        "Lhagen_SourceDesc": source.info.text("Lhagen_SourceDesc") or source.info.text("SetDesc"),
        "Lhagen_SourceMembers": source.size,
        "Lhagen_Seed": source.info.integer("Lhagen_Seed"),
        "Lhagen_ExtrapolatedBelow": _extrapolated_below(run, layout),
        "Lhagen_Card": json.dumps(_card(run), ensure_ascii=False),
    }


def _card(run: Run) -> dict[str, object]:
    """A run card that makes the set again."""
    source, options = run.source, run.options
    card = {key: value for key, value in options.given(THEORY, OUTPUT).items() if key not in _PLACING}
    if isinstance(options.members, tuple):
        card["members"] = ranges(options.members)
        if options.error_type:  # beside `members`, it is of those alone
            card["error_type"] = str(error_members.error_type(source, options, run.members) or "") or None
    card |= source.recipe
    parts = [source.part(member) for member in range(source.size)]
    if "source" in source.recipe and any(part.variation for part in parts):  # `members` are then those of its set
        parts = [source.part(member) for member in run.members]
        card["members"] = ranges(part.chosen or 0 for part in parts if not part.variation) or None
    if source.recipe and (variations := [part.variation for part in parts if part.variation]):
        card["variations"] = [variation.values(run.options) for variation in variations]
    return card


def _extrapolated_below(run: Run, layout: Layout) -> float | None:
    """The x below which the input was not the source's own, or the source says that its input was not."""
    known = max(0 if start.slice.resample else start.extent.x_min for start in run.starts)
    known = max(known, run.source.info.number("Lhagen_ExtrapolatedBelow") or 0)
    return known if layout.x[0] < known * (1 - NOISE) else None


def _description(run: Run, layout: Layout) -> str:
    first, members = run.starts[0], run.members
    sentences = [
        run.options.description,
        f"Generated by lhagen {VERSION} from {run.source.name}, evolved from Q0 = {first.slice.scale.q:.7g} GeV "
        f"({first.theory.evolution}; {first.theory.scheme}).",
    ]
    if run.match and run.match.corrections:
        sentences += ["The source's keys were not followed.", *(found.message for found in run.match.corrections)]
    if run.changes:
        sentences.append(
            f"Changed from the source, without a new fit: {'; '.join(change.message for change in run.changes)}."
        )
    if run.target and run.target.from_proton:
        sentences.append(f"Target: {run.target.description.message}.")
        sentences += [caveat.message for caveat in run.target.caveats(first.theory)]
    if members != list(range(run.source.size)):
        sentences.append(
            f"It holds only members {ranges(members)} of the source's {run.source.size}, renumbered from 0."
        )
    if appended := range(len(members), len(run.starts)):
        sentences.append(f"Members {ranges(appended)} vary the evolution ({run.options.vary}), without a new fit.")
    if left_out := sorted({pid for start in run.starts for pid in start.left_out}):
        cause = "" if first.theory.qed else ": the evolution is QCD alone"
        sentences.append(f"The source's {', '.join(map(name_of, left_out))} column is left out{cause}.")
    if known := _extrapolated_below(run, layout):
        sentences.append(f"Below x = {known:.3g} the input is an extrapolation of the source.")
    return " ".join(sentence for sentence in sentences if sentence)
