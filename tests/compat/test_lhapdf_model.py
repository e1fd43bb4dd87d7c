"""`validate` says of LHAPDF what LHAPDF does. Each outcome here was seen on the real LHAPDF."""

import json
import re
import sys
from collections import Counter

import pytest
from compat.drafts import CONF, DATA, INFO, MEMBERS, sound_set, write
from compat.edits import KINDS, edited
from compat.trial import ALLOWED, fingerprint, verdict_of, without_evolution
from support import elsewhere, real_lhapdf

import lhagen

RECORDED = [json.loads(line) for line in (DATA / "outcomes.jsonl").read_text().splitlines()]
CENTRE = MEMBERS[0]


@pytest.fixture
def found(tmp_path, monkeypatch):
    """The verdict and the messages for some files, whose lhapdf.conf is the one that counts."""

    def check(files):
        monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path}::")
        monkeypatch.delitem(sys.modules, "lhapdf", raising=False)
        return verdict_of(without_evolution(write(files, tmp_path))[0])

    return check


def changed(file, old, new):
    files = dict(sound_set())
    assert old in files[file]
    return files | {file: files[file].replace(old, new, 1)}


def test_the_sound_set_passes_with_no_warning(tmp_path):
    findings = lhagen.validate(write(sound_set(), tmp_path)).findings
    assert {finding.severity for finding in findings} == {"note"}


def test_the_record_holds_every_kind_of_edit_and_every_outcome():
    assert {row["kind"] for row in RECORDED} == set(KINDS)
    assert min(Counter(row["lhapdf"] for row in RECORDED)[name] for name in ALLOWED) >= 10


@pytest.mark.parametrize("row", RECORDED, ids=lambda row: f"{row['kind']}-{row['seed']}")
def test_the_verdict_on_a_seeded_edit_is_the_one_that_lhapdf_calls_for(row, found):
    files = edited(row["kind"], row["seed"]).files
    assert fingerprint(files) == row["bytes"], "the edit has changed: record its outcome again"
    verdict, said = found(files)
    assert verdict in ALLOWED[row["lhapdf"]], f"{row['edit']}: {said}"


@pytest.mark.parametrize(
    ("file", "old", "new", "verdict", "said"),
    [
        (CENTRE, "\n4.500000e+00", "\n4.5000001", "fail", "4.5 and 4.5000001. LHAPDF sees a border only"),
        (INFO, "4.5, 4.5,", "4.5, 4.5000001,", "fail", "4.5 and 4.5000001. LHAPDF sees a threshold only"),
        (CENTRE, "---\n", "---\t\n", "fail", r"line 3, is '---\\t'"),
        (CENTRE, "\n 0.00000e+00 -1.99", "\n\xa00.00000e+00 -1.99", "fail", "line 8, .*xa0"),
        (CENTRE, "-1 21 1", "-1 21.0 1", "fail", "line 6, .*cannot load"),
        (CENTRE, "lhagrid1", "LHAgrid1", "fail", "'LHAgrid1', not 'lhagrid1'"),
        (CENTRE, "PdfType: central\n", "", "warn", "throws when it is asked for the member's type"),
        (CENTRE, "central", "centra", "warn", "PdfType 'centra'"),
        (INFO, "SetDesc", "--- \nSetDesc", "pass", ""),
        (INFO, "Flavors", "--- \nFlavors", "fail", "line 9, ends the keys for LHAPDF, so that it misses Flavors"),
        (INFO, "ForcePositive: 0", "ForcePositive: 3", "fail", "throws at every query"),
        (INFO, "MZ:", "Interpolator: spline\nMZ:", "fail", "Interpolator 'spline'"),
        (INFO, "MZ:", "MinLHAPDFVersion: 60505\nMZ:", "pass", ""),
        (INFO, "MZ:", "MinLHAPDFVersion: 60506\nMZ:", "pass", ""),
        (INFO, "MZ:", "MinLHAPDFVersion: 60600\nMZ:", "warn", "MinLHAPDFVersion is 60600: the newest"),
        (INFO, "AlphaS_Type: ipol", "AlphaS_Lambda4: 0.326\nAlphaS_Lambda5: 0.226", "fail", "ignores the set's table"),
        (INFO, "SetIndex: 0", "SetIndex:", "warn", "empty SetIndex.*NeoPDF"),
        (INFO, "Particle: 2212", "Particle:", "warn", "empty Particle.*NeoPDF"),
        (INFO, "\nOrderQCD: 2", "\nOrderQCD:", "warn", "empty OrderQCD.*NeoPDF"),
        (INFO, "ErrorConfLevel: 90", "ErrorConfLevel: 0.9", "fail", "must be a percentage"),
        (INFO, "ErrorConfLevel", "ErrorCL", "fail", "Did you mean ErrorConfLevel"),
        (INFO, "hessian", "hessian+as", "warn", "throws for an uncertainty"),
        (CONF, "logcubic", "spline", "fail", "lhapdf.conf, line 1, has the Interpolator 'spline'"),
    ],
)
def test_the_finding_names_the_line_and_what_lhapdf_makes_of_it(file, old, new, verdict, said, found):
    result = found(changed(file, old, new))
    assert result[0] == verdict
    assert re.search(said, result[1]), result[1]


@pytest.mark.parametrize(("order", "verdict"), [((0, 1, 1), "warn"), ((0, 0, 1), "warn"), ((1, 0), "fail")])
def test_a_subgrid_that_is_written_twice_does_no_harm(order, verdict, found):
    header, *blocks, _ = sound_set()[CENTRE].split("---\n")
    text = "---\n".join([header, *(blocks[place] for place in order), ""])
    assert found(sound_set() | {CENTRE: text})[0] == verdict


def test_a_final_control_z_fails(found):
    assert found(sound_set() | {CENTRE: sound_set()[CENTRE] + "\x1a"})[0] == "fail"


@pytest.mark.parametrize(("keys", "knots", "verdict"), [(1, 0, "pass"), (0, 0, "fail"), (1, 1, "fail")])
def test_an_indented_separator_is_read_only_under_keys_indented_as_far(keys, knots, verdict, found):
    header = f"{' ' * keys}PdfType: central\n{' ' * keys}Format: lhagrid1\n ---\n{' ' * knots}"
    assert found(changed(CENTRE, "PdfType: central\nFormat: lhagrid1\n---\n", header))[0] == verdict


def test_the_wrong_value_that_is_quoted_at_a_missed_border_is_lhapdfs(tmp_path):
    real_lhapdf()
    path = write(changed(CENTRE, "\n4.500000e+00", "\n4.5000001"), tmp_path)
    (finding,) = [one for one in without_evolution(path)[0] if one.severity == "error" and one.check == "format"]
    code = "import lhapdf\nlhapdf.pathsPrepend(given[0])\nresult = lhapdf.mkPDF('Base', 0).xfxQ(*given[1:])"
    theirs = elsewhere(code, [tmp_path, finding.flavour, finding.x, finding.q])
    assert float(re.search(r"= (\S+) for", finding.message)[1]) == pytest.approx(theirs, rel=1e-3)


def test_a_name_with_a_dot_is_warned_of(tmp_path, run):
    result = run("evolve", "lhagen_toy_lo", "--x-knots", 20, "--q-knots", 12, "-o", "out/Toy_0.118")
    assert "InitPDFsetByName" in result.err
    assert any("looks for 'Toy_0'" in finding.message for finding in without_evolution("out/Toy_0.118")[0])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("\nOrderQCD: 2", "\nOrderQCD: 3", "has OrderQCD 3: POWHEG"),
        ("MZ:", "ThresholdBottom: 9\nMZ:", "ThresholdBottom 9 and MBottom 4.5: Sherpa ignores"),
        ("MZ:", "ThresholdBottom: 4.5\nMZ:", None),
        ("MZ:", "ThresholdTop: 500\nMZ:", None),  # of a set with five flavours
    ],
)
def test_keys_that_a_generators_own_coupling_cannot_follow_get_a_note(old, new, said, tmp_path):
    findings, _ = without_evolution(write(changed(INFO, old, new), tmp_path))
    notes = {(found.severity, found.message) for found in findings if re.search("POWHEG|Sherpa", found.message)}
    assert [(severity, said in message) for severity, message in notes] == ([("note", True)] if said else [])
