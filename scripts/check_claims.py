"""Tests what `validate` and `evolve` say of sets, as a user would, and prints the table of docs/published.md.

    python scripts/check_claims.py SET ...

For each set it runs the command that `validate` suggests, and validates the result: that undoes the cause which was
named. It recomputes the relative difference that `validate` quotes, and it measures `--match-source` against plain
`evolve`. Only the members whose files are there are checked, and only the first is evolved.
"""

import shlex
import sys
import tempfile
import time
import warnings
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from io import StringIO
from pathlib import Path
from typing import Any

import lhagen
from lhagen.cli.main import main as command_line
from lhagen.inputs.source import open_source
from lhagen.wording.numbers import percent

WITHIN = 1e-2


@dataclass
class Claims:
    """`untrue` lists those that did not hold. A deviation is None where nothing was written."""

    report: lhagen.Report
    plain: float | None = None
    matched: float | None = None
    extra_seconds: float = 0.0
    is_recomputed: bool = False
    untrue: list[str] = field(default_factory=list)


def checked(path: Path, folder: Path) -> Claims:
    members = sorted(open_source(path).sets[0].member_files)
    claims = Claims(lhagen.validate(path, members=members))
    found: dict[str, Any] = claims.report.as_dict()
    claims.plain, plain_seconds = regenerated(path, folder / "Plain", members[0], match_source=False)
    claims.matched, seconds = regenerated(path, folder / "Matched", members[0], match_source=True)
    claims.extra_seconds = seconds - plain_seconds
    is_sound = found["verdict"] == "pass" and found["checks"]["evolution"] == "passed"
    if is_sound and not (claims.matched is not None and claims.matched <= WITHIN):
        claims.untrue.append(f"it passes, but --match-source gives {claims.matched}")
    if found["command"]:
        claims.untrue += untrue_of_command(found, folder / "Fixed")
    if claims.report.figures and found["core"] and found["core"]["relative"] is not None:
        untrue = untrue_of_percentage(path, claims.report)
        claims.untrue, claims.is_recomputed = claims.untrue + (untrue or []), untrue is not None
    return claims


def regenerated(path: Path, output: Path, member: int, match_source: bool) -> tuple[float | None, float]:
    """The deviation that the new set states, and the seconds that it took."""
    start = time.perf_counter()
    try:
        info: dict[str, Any] = lhagen.evolve(path, output=output, members=member, match_source=match_source).info
    except lhagen.LhagenError:
        assert not output.exists()
        return None, time.perf_counter() - start
    return info.get("Lhagen_SourceDeviation"), time.perf_counter() - start


def untrue_of_command(found: dict[str, Any], output: Path) -> list[str]:
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        status = command_line([*shlex.split(found["command"])[1:-1], str(output)])
    if status:
        return ["its command fails"]
    untrue, stated = [], lhagen.load(output).info["Lhagen_SourceDeviation"]
    if stated != found["command_deviation"]:
        untrue.append(f"its command gives {stated}, not {found['command_deviation']}")
    again = lhagen.validate(output)
    return untrue + ([f"what its command makes fails: {again.cause}"] if again.verdict == "fail" else [])


def untrue_of_percentage(path: Path, report: lhagen.Report) -> list[str] | None:
    """The stored value as LHAPDF gives it, against `evolve` from the main region's first knot. None if not tried."""
    assert report.figures is not None
    core, data = report.details["core"], report.figures()
    if data.match is None or data.match.fit.accepted.by_stretch:
        return None
    card, q0 = data.match.fit.accepted, float(data.evolutions[-1].q[0])
    options = {"members": sorted({report.details["checked_members"][0], core["member"]}), "q0": q0}
    if data.match.fit.fits and data.match.corrected == card:  # with conventions that plain `evolve` may not have
        options["match_source"] = True
    elif card.solution == "truncated" or card.symmetric:
        return None  # no option evolves so under the stated theory
    is_below = any(own.facts["worst"].is_lower_side for own in report.findings if "worst" in own.facts)
    point = core["flavour"], core["x"], core["q"] * (1 - 2e-6 if is_below else 1)
    stored = lhagen.load(path)[core["member"]].xfxQ(*point)
    relative = stored / lhagen.evolve(path, **options)[-1].xfxQ(*point) - 1
    if abs(relative - core["relative"]) > 1e-5 + 0.02 * abs(relative):
        return [f"it quotes {core['relative']:.3g} where the files give {relative:.3g}"]
    return []


def row(path: Path, claims: Claims) -> str:
    report = claims.report
    deviations = ["refused" if size is None else percent(size) for size in (claims.plain, claims.matched)]
    cells = [path.name, len(report.details["checked_members"]), report.verdict.capitalize(), report.range, *deviations]
    return f"| {' | '.join(map(str, cells))} | {claims.extra_seconds:+.1f} s | {report.cause} |"


def main(paths: list[Path]) -> int:
    warnings.simplefilter("ignore", lhagen.LhagenWarning)
    rows, untrue, commands, percentages = [], [], 0, 0
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            claims = checked(path, Path(folder))
        rows.append(row(path, claims))
        commands += bool(claims.report.details["command"])
        percentages += claims.is_recomputed
        untrue += [f"UNTRUE of {path.name}: {claim}" for claim in claims.untrue]
    print(*rows, f"{commands} commands were run, and {percentages} percentages recomputed.", *untrue, sep="\n")
    return bool(untrue)


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]]))
