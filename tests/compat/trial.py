"""Holds `validate` against the real LHAPDF on seeded edits of a sound set. It needs LHAPDF's Python module.

In the folder tests: python -m compat.trial FIRST_SEED LAST_SEED
"""

import argparse
import hashlib
import json
import os
import pickle
import re
import resource
import signal
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from compat.drafts import MEMBERS, Draft, as_bytes, sound_set, write
from compat.edits import GROUPS, KINDS, edited
from support import checks_of

import lhagen
from lhagen.checks import formats
from lhagen.inputs import source as sources

SAME, SLIGHTLY = 1e-9, 5e-3
ALLOWED = {"refused": {"fail"}, "misread": {"fail"}, "flawed": {"fail", "warn"}, "right": {"pass", "warn"}}
_NUMBERS = ("xf", "alphas", "uncertainty")
_SECONDS = 20
# Text that C++ reads as this number, once Python has taken its quotes off or made a tuple of it.
_WHOLE = r"\(?\+?0*{}(?!\d)[^\0-\x1f\ufeff]*"
_LABELS = {"NumFlavors": _WHOLE.format(5), "AlphaS_OrderQCD": _WHOLE.format(2), "FlavorScheme": "variable"}
_OF_EVOLUTION = re.compile("AlphaS_|M(Z|Charm|Bottom|Top)|Threshold|NumFlavors|FlavorScheme|OrderQCD|Particle|Force")


def fingerprint(files: dict[str, str]) -> str:
    return hashlib.sha256(b"".join(as_bytes(name + text) for name, text in sorted(files.items()))).hexdigest()[:8]


def _with_thirds(knots: list[float]) -> np.ndarray:
    knots = np.unique(knots)
    return np.concatenate([knots, *(knots[:-1] * (knots[1:] / knots[:-1]) ** part for part in (1 / 3, 2 / 3))])


@cache
def _points() -> tuple[list[float], list[float], list[float]]:
    """x and Q for the partons, on every knot and between, and Q for the coupling. None is on the border or an end."""
    lines = sound_set()[MEMBERS[0]].split("\n")
    x, q = (np.array(line.split(), float) for line in (lines[3], f"{lines[4]} {lines[200]}"))
    x, q = np.append(x[:-1], np.sqrt(x[1:] * x[:-1])[::3]).clip(1.00001e-3), _with_thirds(q)
    of_coupling = _with_thirds(json.loads(edited("remark", 0).value("AlphaS_Qs")))
    return x.tolist(), *(one[one != 4.5].clip(1.41422, 99.999).tolist() for one in (q, of_coupling))


def _ask_lhapdf() -> dict:
    """Whatever a program may ask of the set. A label that throws is None, and so is the uncertainty."""
    import lhapdf

    def asked(question):
        with suppress(Exception):
            return question()

    xs, qs, coupling_qs = _points()
    pdfset = lhapdf.getPDFSet("Base")
    members = pdfset.mkPDFs()
    pids = [-5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5]
    answers = {
        "xf": np.array([[[pdf.xfxQ(pids, x, q) for q in qs] for x in xs] for pdf in members]),
        "alphas": np.array([[[pdf.alphasQ(q)] for q in coupling_qs] for pdf in members]),
    }
    gluons = [pdf.xfxQ(21, 0.1, 10.0) for pdf in members]
    spread = asked(lambda: pdfset.uncertainty(gluons, 68.27))
    answers["uncertainty"] = spread and np.array([spread.central, spread.errplus, spread.errminus])[:, None]
    for name in ("type", "orderQCD", "xMin", "xMax", "q2Min", "q2Max"):
        answers[name] = [asked(lambda: getattr(pdf, name)) for pdf in members]  # noqa: B023 - called at once
    answers["masses"] = [asked(lambda: [pdf.quarkMass(pid) for pid in range(1, 7)]) for pdf in members]  # noqa: B023
    for key, pattern in _LABELS.items():
        stated = [pdf.info().get_entry(key) for pdf in members if pdf.info().has_key(key)]
        answers[key] = all(re.fullmatch(pattern, str(one), re.IGNORECASE) for one in stated)
    return answers


def read_by_lhapdf(files: dict[str, str]) -> dict | None:
    """None if LHAPDF throws, crashes or hangs before it has given the partons and the coupling of every member."""
    _points()
    with tempfile.TemporaryDirectory() as folder:
        write(files, Path(folder))
        result = Path(folder) / "answers"
        if (child := os.fork()) == 0:
            try:
                os.environ["LHAPDF_DATA_PATH"] = f"{folder}::"
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS)
                result.write_bytes(pickle.dumps(_ask_lhapdf()))
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        return pickle.loads(result.read_bytes()) if result.exists() else None


def outcome(given: dict | None, meant: dict) -> tuple[str, str]:
    """One of `ALLOWED`, and why. A set is flawed if it is slightly off, or if only a label is wrong or throws."""
    if given is None:
        return "refused", ""
    off = {name: _deviation(given[name], meant[name]) for name in _NUMBERS if given[name] is not None}
    worst = max(off, key=off.__getitem__)
    if off[worst] > SAME:
        return "misread" if off[worst] > SLIGHTLY else "flawed", f"{worst} off by {off[worst]:.1e}"
    wrong = [name for name in given if given[name] is None or (name not in _NUMBERS and given[name] != meant[name])]
    return ("flawed", " ".join(wrong)) if wrong else ("right", "")


_meanings: dict[str, dict | None] = {}


def live(draft: Draft) -> tuple[str, str]:
    """The `outcome` of an edit with the LHAPDF that is installed."""
    if (key := fingerprint(draft.meant)) not in _meanings:
        _meanings[key] = read_by_lhapdf(draft.meant)
    assert _meanings[key], "LHAPDF cannot read the sound set"
    return outcome(read_by_lhapdf(draft.files), _meanings[key])


def _deviation(given: np.ndarray, meant: np.ndarray | None) -> float:
    if meant is None or given.shape != meant.shape:
        return np.inf
    scale = np.abs(meant) + 0.01 * np.abs(meant).sum(axis=-1, keepdims=True) + 1e-30
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(np.abs(given - meant) / scale, nan=np.inf).max())


def without_evolution(path: Path) -> tuple[list, str]:
    """What `validate` finds before it evolves anything, and a digest of all that its evolution draws on."""
    source = sources.open_source(path)
    checks, read = checks_of(source), []
    try:
        numbers = list(range(source.size))
        found, ensemble = checks.of_set(numbers), checks.ensemble(numbers)
        for number in numbers:
            grid = source.files.read(number)
            found += checks.of_member(grid)
            if ensemble:
                ensemble.add(number, grid)
            keys = {key: value for key, value in grid.metadata.as_dict().items() if _OF_EVOLUTION.match(key)}
            read.append((sorted(keys.items()), [(one.x, one.q, one.pids, one.xf + 0.0) for one in grid.subgrids]))
        found += ensemble.findings() if ensemble else []
    except lhagen.LhagenError as error:
        return [formats.unreadable(error, None, 0)], ""
    return found, hashlib.sha256(b"".join(_flat(read))).hexdigest()


def _flat(value):
    if isinstance(value, list | tuple):
        for item in value:
            yield from _flat(item)
    else:
        yield value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode()


def verdict_of(findings: list) -> tuple[str, str]:
    for severity, verdict in (("error", "fail"), ("warning", "warn")):
        if messages := [one.message for one in findings if one.severity == severity]:
            return verdict, " | ".join(dict.fromkeys(messages))
    return "pass", ""


class Validator:
    """`validate`, which takes a second to evolve the set: it is spared that where the verdict cannot depend on it."""

    def __init__(self) -> None:
        self._sound: set[str] = set()

    def verdict(self, files: dict[str, str]) -> tuple[str, str]:
        with tempfile.TemporaryDirectory() as folder:
            path = write(files, Path(folder))
            os.environ["LHAPDF_DATA_PATH"] = f"{folder}::"
            try:
                found, digest = without_evolution(path)
                if verdict_of(found)[0] != "fail" and digest not in self._sound:
                    early, found = found, lhagen.validate(path, jobs=1).findings
                    checks = {one.check for one in early if one.severity != "note"}
                    if all(one.severity == "note" or one.check in checks for one in found):
                        self._sound.add(digest)
            except lhagen.LhagenError as error:
                return "fail", str(error)
            return verdict_of(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs=2)
    parser.add_argument("--kinds", nargs="+", default=list(KINDS), choices=list(KINDS))
    parser.add_argument("--record", type=Path, help="write every outcome to this file")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lhagen.LhagenWarning)
    validator, rows, seen = Validator(), [], {fingerprint(sound_set())}
    for seed in range(arguments.seeds[0], arguments.seeds[1] + 1):
        for kind in arguments.kinds:
            draft = edited(kind, seed)
            if (bytes_key := fingerprint(draft.files)) in seen:
                continue
            seen.add(bytes_key)
            lhapdf, why = live(draft)
            verdict, said = validator.verdict(draft.files)
            row = {"kind": kind, "seed": seed, "bytes": bytes_key, "lhapdf": lhapdf, "edit": "; ".join(draft.story)}
            rows.append(row | {"validate": verdict})
            if verdict not in ALLOWED[lhapdf]:
                print(f"{kind} {seed}: {row['edit']}\n    LHAPDF: {lhapdf} {why}; validate: {verdict} {said[:300]}")
    if arguments.record:
        arguments.record.write_text("".join(json.dumps(row) + "\n" for row in rows))
    print(len(rows), "different edits:", dict(Counter(GROUPS[row["kind"]] for row in rows)))
    for (lhapdf, verdict), count in sorted(Counter((row["lhapdf"], row["validate"]) for row in rows).items()):
        print(f"LHAPDF {lhapdf:8} validate {verdict:5} {count:5}", "" if verdict in ALLOWED[lhapdf] else "wrong")


if __name__ == "__main__":
    main()
