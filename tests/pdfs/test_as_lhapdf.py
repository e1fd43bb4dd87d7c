"""Sets and members answer as those of the real LHAPDF do."""

import pickle
import uuid
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, TOY, elsewhere, published, real_lhapdf, set_keys

import lhagen
from lhagen.grids import setfiles

NAMES = ["lhagen_mstw08_lo", "CT18NLO", "NNPDF40_nnlo_as_01180", "LUXqed17_plus_PDF4LHC15_nnlo_30", "xFitterPI"]
TYPES = [("replicas", 21), ("replicas+as", 13), ("hessian", 9), ("hessian+scale+mb", 11), ("symmhessian+as*$mc", 8)]


def folder_of(name):
    return ROOT / "sets" / name if name.startswith("lhagen") else published(name)


def renamed(folder, **keys):
    """The set under a name that LHAPDF has not seen."""
    name = f"Set_{uuid.uuid4().hex}"
    for file in folder.iterdir():
        file.rename(folder / file.name.replace(folder.name, name))
    folder = folder.rename(folder.with_name(name))
    set_keys(folder, **keys)
    return folder


@pytest.fixture
def both(monkeypatch):
    """A set as lhagen and as LHAPDF open it."""
    lhapdf = real_lhapdf()
    paths = lhapdf.paths()

    def call(folder):
        monkeypatch.setenv("LHAPDF_DATA_PATH", ":".join([str(folder.parent), *paths]))
        return lhagen.getPDFSet(folder.name), lhapdf.getPDFSet(folder.name)

    return call


def scattered(folder, count=300):
    """Random points, a few of them beyond the knots, and then some on knots and just below them."""
    random, grid = np.random.default_rng(3), setfiles.find(folder).read(0)
    x_knots, q_knots = grid.subgrids[0].x, grid.q
    x = np.exp(random.uniform(np.log(x_knots[0] / 3), np.log(x_knots[-1]), count))
    x[: count // 4] = random.uniform(0.1, x_knots[-1], count // 4)
    q = np.exp(random.uniform(np.log(q_knots[0] * 0.8), np.log(q_knots[-1] * 2), count))
    q = np.concatenate([q, q_knots, q_knots[1:] * (1 - 1e-12)])
    return np.append(x, random.choice(x_knots, len(q) - count)).tolist(), q.tolist()


def assert_same_values(ours, theirs, folder):
    x, q = scattered(folder)
    pids = [*theirs.flavors(), 0, 6, 22, 99]
    expected = np.array([[theirs.xfxQ(pid, *point) for pid in pids] for point in zip(x, q, strict=True)])
    single = np.array([[ours.xfxQ(pid, *point) for pid in pids] for point in zip(x, q, strict=True)])
    sizes = np.abs(expected).max(axis=1, keepdims=True) + 1e-4
    assert_allclose(single / sizes, expected / sizes, rtol=0, atol=1e-11)
    many = np.stack([ours.xfxQ(pid, np.tile(x, 5), np.tile(q, 5))[: len(x)] for pid in pids], axis=1)
    assert_allclose(many / sizes, expected / sizes, rtol=0, atol=1e-11)


@pytest.mark.parametrize("name", NAMES)
def test_points_alone_and_in_arrays_have_lhapdfs_values(name, both):
    ours, theirs = (pdfset.mkPDF(0) for pdfset in both(folder_of(name)))
    assert_same_values(ours, theirs, folder_of(name))
    _, q = scattered(folder_of(name))
    assert_allclose([ours.alphasQ(scale) for scale in q], [theirs.alphasQ(scale) for scale in q], rtol=1e-12)
    assert ours.alphasQ2(1e4) == pytest.approx(theirs.alphasQ2(1e4), rel=1e-12)


@pytest.mark.parametrize(
    "keys", [{"Interpolator": "log"}, {"Interpolator": "linear"}, {"Interpolator": "cubic"}, {"ForcePositive": 2}]
)
def test_single_points_follow_the_rules_that_the_set_states(keys, small):
    set_keys(small, **keys)
    member = lhagen.mkPDF(small)
    x, q = scattered(small)
    for pid in (21, 5, 6):
        single = [member.xfxQ(pid, *point) for point in zip(x, q, strict=True)]
        assert_allclose(single, member.xfxQ(pid, x, q), rtol=1e-10, atol=1e-15)


def test_without_an_id_every_parton_is_given(both):
    ours, theirs = (pdfset.mkPDF(0) for pdfset in both(folder_of("lhagen_mstw08_lo")))
    for arguments in ((0.1, 10), (None, 0.1, 10), (1e-9, 10.0)):
        assert ours.xfxQ(*arguments) == pytest.approx(theirs.xfxQ(*arguments), rel=1e-11)
        assert ours.xfxQ2(*arguments) == pytest.approx(theirs.xfxQ2(*arguments), rel=1e-11)
    assert ours.set().description == theirs.set().description
    assert list(ours.xfxQ(0.1, 10)) == list(theirs.xfxQ(0.1, 10))
    points = [0.1, 0.2], [10, 20]
    assert ours.xfxQ(*points) == [pytest.approx(point, rel=1e-11) for point in theirs.xfxQ(*points)]
    assert_allclose(ours.xfxQ([2, 0, 6], 0.1, 10), theirs.xfxQ([2, 0, 6], 0.1, 10), rtol=1e-12)
    assert ours.xfxQ2(2, 0.1, 50) == pytest.approx(theirs.xfxQ2(2, 0.1, 50), rel=1e-12)


def answers(pdfset, number):
    member = pdfset.mkPDF(number)
    result = [getattr(member, name) for name in ("xMin", "xMax", "q2Min", "q2Max", "orderQCD", "memberID")]
    result += [member.flavors(), member.set().name, pdfset.size, pdfset.errorType, round(pdfset.errorConfLevel, 9)]
    result += [(member.hasFlavor(pid), member.quarkMass(pid), member.quarkThreshold(pid)) for pid in range(-7, 23)]
    for x in (1e-12, 0.99e-9, 1e-9, 1e-6, 1e-4, 0.1, 0.995, 1, 1.1):
        for q in (0.5, 1, 1.3, 2, 10, 200, 1e5, 1e10):
            result += [member.inRangeX(x), member.inRangeQ(q), member.inRangeQ2(q * q)]
            result += [member.inRangeXQ(x, q), member.inRangeXQ2(x, q * q)]
    return result


@pytest.mark.parametrize(("name", "number"), [*((name, 0) for name in NAMES), ("PDF4LHC15_nnlo_mc_pdfas", 102)])
def test_a_member_describes_itself_as_in_lhapdf(name, number, both):
    ours, theirs = both(folder_of(name))
    assert answers(ours, number) == answers(theirs, number)


def test_missing_keys_get_lhapdfs_answers(small, both):
    missing = dict.fromkeys(("XMin", "XMax", "QMin", "QMax", "MTop", "MUp", "ErrorType", "ErrorConfLevel"))
    ours, theirs = both(renamed(small, ThresholdBottom=5.5, **missing))
    assert answers(ours, 0) == answers(theirs, 0)


@pytest.mark.filterwarnings("ignore:alternative=True is for replicas")
@pytest.mark.parametrize("level", [None, 90])
@pytest.mark.parametrize(("kind", "size"), TYPES)
def test_intervals_and_correlations_are_lhapdfs(kind, size, level, small, both):
    ours, theirs = both(renamed(small, ErrorType=kind, NumMembers=size, ErrorConfLevel=level))
    a, b = np.random.default_rng(size).lognormal(size=(2, 5, size))
    for first, second in zip(a.tolist(), (a + b).tolist(), strict=True):
        assert ours.correlation(first, second) == pytest.approx(theirs.correlation(first, second), rel=1e-12)
        for arguments in ((68,), (90, True), (-1, True), (30, True)):
            own, expected = (pdfset.uncertainty(first, *arguments) for pdfset in (ours, theirs))
            for name in ("central", "errplus", "errminus", "errsymm", "errparts"):
                assert_allclose(getattr(own, name), getattr(expected, name), rtol=1e-10)
    assert_allclose(ours.correlation(a.T, b[0]), [theirs.correlation(list(row), list(b[0])) for row in a], rtol=1e-11)
    medians = [theirs.uncertainty(list(row), 90, True).central for row in a]
    assert_allclose(ours.uncertainty(a.T, 90, alternative=True).central, medians)


def test_a_level_that_the_alternative_ignores_is_not_ignored_in_silence(small):
    set_keys(small, ErrorType="hessian", NumMembers=3, ErrorConfLevel=90)
    with pytest.warns(lhagen.LhagenWarning, match="at 90% C.L., and not at 68.27%"):
        assert lhagen.load(small).uncertainty([1, 3, 0], alternative=True).errplus == 2


SCRIPT = """
lhapdf.setVerbosity(0)
pdfset, pdf = lhapdf.getPDFSet("CT10nlo"), lhapdf.mkPDF("CT10nlo/3")
members = lhapdf.mkPDFs("CT10nlo")
gluon, up = ([member.xfxQ(pid, 0.01, 100) for member in members] for pid in (21, 2))
result = [pdfset.uncertainty(gluon, pdfset.errorConfLevel).errplus, pdfset.correlation(gluon, up), pdfset.size]
result += [pdf.memberID, pdf.xfxQ2(1, 0.3, 1e4), lhapdf.mkPDF("CT10nlo", 5).alphasQ(91.2), lhapdf.mkPDF(11002).memberID]
"""


def test_a_script_needs_only_its_first_line_changed():
    paths = ":".join([str(published("CT10nlo").parent), *real_lhapdf().paths()])
    theirs = elsewhere(f"import lhapdf{SCRIPT}", LHAPDF_DATA_PATH=paths)
    assert elsewhere(f"import lhagen as lhapdf{SCRIPT}", LHAPDF_DATA_PATH=paths) == pytest.approx(theirs, rel=1e-10)


def test_a_member_evolved_in_memory_answers_for_its_own_theory():
    Path("card.yaml").write_text(f"{TOY.read_text()}\nvariations: [{{mb: 5, threshold_b: 6}}]\n")
    member = lhagen.evolve("card.yaml", order="nlo", q_max=500).mkPDF(1)
    assert (member.memberID, member.orderQCD, member.quarkMass(-5), member.quarkThreshold(5)) == (1, 1, 5, 6)
    assert (member.q2Max, member.inRangeQ([100, 501]).tolist()) == (500**2, [True, False])
    assert member.xfxQ(0.1, 10)[21] == pytest.approx(member.xfxQ(21, 0.1, 10), rel=1e-10)
    assert [each.memberID for each in member.set().mkPDFs() if isinstance(each, lhagen.Member)] == [0, 1]


def test_a_member_can_be_sent_to_another_process(pristine):
    member = lhagen.mkPDF(pristine)
    expected = member.xfxQ(21, 0.1, 10), member.alphasQ(10)
    copy = pickle.loads(pickle.dumps(member))
    assert (copy.xfxQ(21, 0.1, 10), copy.alphasQ(10)) == expected


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        (lambda pdfset: pdfset.mkPDF(-1), "no member -1"),
        (lambda pdfset: pdfset.mkPDF(3), "has members 0-2"),
        (lambda pdfset: pdfset.correlation([1, 2, 3], [1, 2, 3]), "variations alone"),
        (lambda pdfset: pdfset[0].xfxQ(21, float("nan"), 10.0), "x must be"),
        (lambda pdfset: pdfset[0].xfxQ(21, 0.1, float("nan")), "Q must be"),
        (lambda pdfset: pdfset[0].xfxQ2(21, 0.1, -100.0), "Q must be"),
        (lambda pdfset: pdfset[0].xfxQ(1.5, 10), "x must be"),
        (lambda pdfset: pdfset[0].alphasQ(float("nan")), "Q must be"),
    ],
)
def test_a_question_with_no_answer_is_refused(question, cause, small):
    set_keys(small, NumMembers=3, ErrorType="hessian+scale")
    with pytest.raises(lhagen.LhagenError, match=cause):
        question(lhagen.load(small))


def test_the_classes_for_annotations_are_those_returned(pristine):
    report = lhagen.validate(pristine)
    assert (type(lhagen.load(pristine)), type(report)) == (lhagen.PDFSet, lhagen.Report)
    assert {type(finding) for finding in report.findings} == {lhagen.Finding}
