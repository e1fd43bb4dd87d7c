"""Makes sets with seeded random theories, gives each one false key, counts what `validate` finds, and tests its advice.

python scripts/trial_false_keys.py FIRST_SEED COUNT
"""

import shutil
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np
import yaml
from check_claims import untrue_of_command, untrue_of_percentage

import lhagen
from lhagen.validation.report import Report

Keys = dict[str, Any]
CARD = Path(__file__).resolve().parent.parent / "templates" / "les-houches.yaml"
ORDERS = ("lo", "nlo", "nnlo")
FALSE_KEYS = ("order", "mc", "mb", "alphas")
ALPHAS_BAR, MASS_BAR = 2e-4, 3e-3  # absolute, and relative


def random_theory(seed: int) -> Keys:
    """Options of `evolve`. The input lies on the charm threshold or below it, so that the values show both masses."""
    random = np.random.default_rng(seed)
    mc = round(random.uniform(1.25, 1.6), 3)
    return {
        "order": ORDERS[seed % 3],
        "solution": str(random.choice(["exact", "truncated"])),
        "alphas": round(random.uniform(0.110, 0.124), 4),
        "alphas_q": 91.1876,
        "mc": mc,
        "mb": round(random.uniform(4.1, 5.1), 3),
        "nf_max": int(random.choice([5, 6])),
        "q0": mc if random.random() < 0.3 else round(random.uniform(1.05, 0.95 * mc), 3),
        "x_min": float(random.choice([1e-4, 1e-6])),
        "q_max": float(random.choice([300, 1e4])),
        "x_knots": int(random.integers(50, 90)),
        "q_knots": int(random.integers(20, 40)),
    }


def anonymous_set(options: Keys, folder: Path) -> Path:
    """A set without the keys by which lhagen would know its own work."""
    lhagen.evolve(CARD, output=folder, **options)
    change_keys(folder, lambda keys: {key: value for key, value in keys.items() if not key.startswith("Lhagen_")})
    return folder


def change_keys(path: Path, change: Callable[[Keys], Keys]) -> None:
    info = path / f"{path.name}.info"
    keys = change(yaml.safe_load(info.read_text()))
    info.write_text(yaml.safe_dump(keys, default_flow_style=None, width=10**6, sort_keys=False))


def falsify(path: Path, key: str, sign: int) -> None:
    """Another order, a mass that is 4% off, or a coupling that is 1% off."""

    def changed(keys: Keys) -> Keys:
        if key == "order":
            return keys | {"OrderQCD": (keys["OrderQCD"] + sign) % 3}
        if key == "alphas":
            factor = 1 + 0.01 * sign
            values = [factor * value for value in keys["AlphaS_Vals"]]
            return keys | {"AlphaS_Vals": values, "AlphaS_MZ": factor * keys["AlphaS_MZ"]}
        name = {"mc": "MCharm", "mb": "MBottom"}[key]
        return keys | {name: round(keys[name] * (1 + 0.04 * sign), 4)}

    change_keys(path, changed)


def warns_of_the_truth(report: Report, theory: Keys) -> bool:
    """A table that begins at the charm mass with no charm also solves a theory with any lower mass."""
    warned = [finding.message for finding in report.findings if finding.severity == "warning"]
    return theory["q0"] == theory["mc"] and any(f"threshold is {theory['mc']:g} GeV" in message for message in warned)


def names_the_truth(report: Report, theory: Keys, key: str) -> bool:
    """Whether the set fails for that one key, and the value that is said to be followed is the true one."""
    follows = cast(Keys, report.as_dict()["follows"] or {})
    errors = [finding for finding in report.findings if finding.severity == "error"]
    word = {"order": f"follow {theory['order'].upper()} ", "alphas": "alpha_s(M_Z) = ", "mc": "m_c = ", "mb": "m_b = "}
    if len(errors) != 1 or word[key] not in errors[0].message or follows.get(key) is None:
        return False
    if key == "order":
        return follows[key] == theory[key]
    return abs(follows[key] - theory[key]) <= (ALPHAS_BAR if key == "alphas" else MASS_BAR * theory[key])


def is_mended(report: Report, output: Path) -> bool:
    """Whether the suggested command gives the deviation that it states, below 1%, and a set that passes."""
    found = cast(Keys, report.as_dict())
    return bool(found["command"]) and found["command_deviation"] < 1e-2 and not untrue_of_command(found, output)


def main(first: int, count: int) -> None:
    warnings.simplefilter("ignore", lhagen.LhagenWarning)
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as folder:
            theory = random_theory(seed)
            true = anonymous_set(theory, Path(folder, "true", "Trial"))
            report = lhagen.validate(true)
            results = {"true": (report, report.verdict == "pass")}
            for place, key in enumerate(FALSE_KEYS):
                false = shutil.copytree(true, Path(folder, key, "Trial"))
                falsify(false, key, sign=(-1) ** (seed // 3 + place))
                report = lhagen.validate(false)
                results[key] = report, names_the_truth(report, theory, key)
                if report.verdict == "fail":
                    tally["failed"] += 1
                    tally["mended by the command"] += is_mended(report, Path(folder, key, "Fixed"))
                    untrue = untrue_of_percentage(false, report)
                    tally["percentage recomputed"] += untrue is not None
                    tally["percentage true"] += untrue == []
                    for claim in untrue or ():
                        print(f"seed {seed}, {key}: {claim}", flush=True)
        for key, (report, is_right) in results.items():
            tally[key] += is_right
            if key == "mc" and not is_right and warns_of_the_truth(report, theory):
                tally["mc only as a warning"] += 1
            elif not is_right:
                print(f"seed {seed}, {key}: {report.verdict}; {theory}", flush=True)
                print(
                    *(
                        f"    {finding.check}: {finding.message}"
                        for finding in report.findings
                        if finding.severity == "error"
                    ),
                    sep="\n",
                )
    print(f"Right, of {count}:", ", ".join(f"{key} {right}" for key, right in tally.items()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
