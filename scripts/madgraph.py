"""Follows the manual's MadGraph recipe to a cross section, with a set and with its regeneration, which must agree.

    python scripts/madgraph.py CT18NNLO

A third set, with a larger α_s, must differ: that shows that MadGraph takes what it is given. mg5_aMC and lhapdf-config
must be on the PATH. The three sets stay in that LHAPDF, as lhagen_madgraph_*, with numbers from 9900000.
"""

import argparse
import math
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

NUMBERS = {"source": 9900000, "regenerated": 9910000, "control": 9920000}
CONTROL_ALPHAS = "0.13"
SIGMAS = 3

SETUP = """set auto_update 0
set automatic_html_opening False
set run_mode 0
set lhapdf {config}
generate {process}
output process
"""
LAUNCH = """launch process -n {name}
0
set pdlabel lhapdf
set lhaid {number}
set nevents {events}
set iseed 1
set use_syst False
set global_flag -std=legacy
0
"""


def lhagen(*arguments: str | int | Path) -> None:
    subprocess.run([sys.executable, "-m", "lhagen", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def install_sets(source: str, work: Path) -> None:
    lhagen("evolve", source, "--members", 0, "-o", work / "regenerated")
    lhagen("evolve", source, "--members", 0, "--alphas", CONTROL_ALPHAS, "-o", work / "control")
    for name, number in NUMBERS.items():
        recipe = f"--install --set-index {number} --force-positive 1 --force -o lhagen_madgraph_{name}"
        lhagen("combine", source if name == "source" else work / name, "--members", 0, *recipe.split())


def cross_sections(process: str, events: int, work: Path) -> dict[str, tuple[float, float]]:
    """In pb, with the error of the integration."""
    launches = [LAUNCH.format(name=name, number=number, events=events) for name, number in NUMBERS.items()]
    (work / "commands").write_text(
        SETUP.format(config=shutil.which("lhapdf-config"), process=process) + "".join(launches)
    )
    done = subprocess.run(["mg5_aMC", "commands"], cwd=work, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    found = re.findall(r"Cross-section :\s+(\S+) \+- (\S+) pb", done.stdout)
    if len(found) != len(NUMBERS):
        sys.exit(f"MadGraph gave {len(found)} of {len(NUMBERS)} cross sections:\n{(done.stdout + done.stderr)[-3000:]}")
    return {name: (float(value), float(error)) for name, (value, error) in zip(NUMBERS, found, strict=True)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", help="an unpolarised set of the proton")
    parser.add_argument("--process", default="p p > t t~")
    parser.add_argument("--events", type=int, default=2000)
    arguments = parser.parse_args()
    if missing := [program for program in ("mg5_aMC", "lhapdf-config") if not shutil.which(program)]:
        sys.exit(f"{' and '.join(missing)} must be on the PATH.")
    with tempfile.TemporaryDirectory() as folder:
        install_sets(arguments.source, Path(folder))
        results = cross_sections(arguments.process, arguments.events, Path(folder))
    expected, expected_error = results["source"]
    pulls = {}
    for name, (value, error) in results.items():
        pulls[name] = abs(value - expected) / math.hypot(error, expected_error)
        print(f"{name:12} {value:g} ± {error:g} pb  {value / expected - 1:+.2%}, {pulls[name]:.1f} sigma")
    if pulls["regenerated"] > SIGMAS:
        sys.exit("The regenerated set gives another cross section than its source.")
    if pulls["control"] < SIGMAS:
        sys.exit(f"Even α_s = {CONTROL_ALPHAS} makes no difference, so this shows nothing. Ask for more --events.")
    print("The regenerated set agrees with its source.")


if __name__ == "__main__":
    main()
