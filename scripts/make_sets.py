"""Generates the bundled sets from the run cards in templates/.

python scripts/make_sets.py [FOLDER]
"""

import sys
from pathlib import Path

import lhagen

ROOT = Path(__file__).resolve().parent.parent

# Few knots and digits keep each set under 600 kB.
SETS: dict[str, tuple[str, dict[str, float]]] = {
    "lhagen_toy_lo": ("les-houches.yaml", {"x_min": 1e-7, "q_max": 1e4, "x_knots": 100, "q_knots": 30, "digits": 8}),
    "lhagen_mstw08_lo": ("mstw2008lo.yaml", {"x_knots": 104, "q_knots": 34, "digits": 8}),
}


def make(folder: Path) -> None:
    for name, (card, options) in SETS.items():
        lhagen.evolve(ROOT / "templates" / card, output=folder / name, force=True, **options)


if __name__ == "__main__":
    make(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "sets")
