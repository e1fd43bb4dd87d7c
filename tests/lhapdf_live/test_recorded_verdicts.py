"""What the tests of the model of LHAPDF take from a record, the real LHAPDF still does."""

import json
import os

import pytest
from compat.drafts import DATA, INFO, sound_set
from support import ROOT, elsewhere, real_lhapdf, reference

RECORDED = [json.loads(line) for line in (DATA / "outcomes.jsonl").read_text().splitlines()]
PATH = os.pathsep.join([str(ROOT), str(ROOT / "tests")])


def test_lhapdf_does_with_each_odd_file_what_is_recorded():
    """In a new process, since LHAPDF reads lhapdf.conf only once, and some edits are of that."""
    real_lhapdf()
    code = (
        "import lhapdf\nfrom compat import edits, trial\nresult = [trial.live(edits.edited(*row))[0] for row in given]"
    )
    live = elsewhere(code, [[row["kind"], row["seed"]] for row in RECORDED], PYTHONPATH=PATH)
    assert [(row, outcome) for row, outcome in zip(RECORDED, live, strict=True) if outcome != row["lhapdf"]] == []


def test_lhapdf_refuses_a_set_only_if_that_asks_for_a_later_version():
    major, minor, patch = map(int, real_lhapdf().version().split("."))
    own = 10000 * major + 100 * minor + patch
    sets = [sound_set() | {INFO: f"MinLHAPDFVersion: {least}\n{sound_set()[INFO]}"} for least in (own, own + 1)]
    code = "from compat import trial\nresult = [trial.read_by_lhapdf(files) is not None for files in given]"
    assert elsewhere(code, sets, PYTHONPATH=PATH) == [True, False]


def test_lhapdf_gives_the_recorded_uncertainties(data):
    cases = reference("lhapdf-uncertainties.json")["cases"]
    for place, case in enumerate(cases):
        (data / f"Case{place}").mkdir()
        keys = {"NumMembers": len(case["values"]), "ErrorType": case["type"], "ErrorConfLevel": case["level"]}
        text = "".join(f"{key}: {value}\n" for key, value in keys.items() if value is not None)
        (data / f"Case{place}" / f"Case{place}.info").write_text(text)
    code = (
        "import lhapdf\n"
        "sets = [lhapdf.getPDFSet(f'Case{place}') for place in range(len(given))]\n"
        "found = [pdfset.uncertainty(case['values'], case['cl']) for pdfset, case in zip(sets, given)]\n"
        "result = [[spread.central, spread.errplus, spread.errminus, spread.errsymm] for spread in found]"
    )
    for case, live in zip(cases, elsewhere(code, cases), strict=True):
        assert live == pytest.approx(case["result"], rel=1e-13), case["type"]
