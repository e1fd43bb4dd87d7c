"""Published sets get a fair verdict, with its cause. The verdicts and causes are model-labelled."""

import shlex
import shutil

import pytest
from support import published
from trial_false_keys import change_keys

import lhagen


def validated(name, **options):
    report = lhagen.validate(published(name), members=0, **options)
    return report, report.as_dict()


@pytest.mark.parametrize(
    ("name", "verdict", "words"),
    [
        ("NNPDF40_nnlo_as_01180", "pass", "threshold at 4.92 GeV are off: x bbar"),
        ("nCTEQ15WZSIH_FullNuc_208_82", "pass", "evolved with 6 flavours"),
        ("CT18-CMSdijet5TeV_1_1", "fail", "bbar"),
        ("JAMDiFF23-transversity_lo", "fail", "follow LO evolution, not NLO"),
        ("JAM17_PPDF_nlo", "pass", "knots are too far apart"),
        ("NNPDFpol11_100", "fail", "sums q + qbar"),
    ],
)
def test_the_headline_gives_the_verdict_and_its_cause(name, verdict, words):
    report, _ = validated(name)
    assert (report.verdict, report.checks["evolution"] != "not checked") == (verdict, True)
    assert words in report.cause
    assert sum(one.severity == "error" for one in report.findings) == (verdict == "fail")


def test_mstw_passes_in_its_core_but_the_papers_finding_comes_first(mstw):
    report = lhagen.validate(mstw)
    found = report.as_dict()
    assert report.verdict == "pass"
    assert "g is 9.3% high at x = 2e-6, Q = 2 GeV" in report.cause
    assert 1e-5 < found["trusted"]["x_min"] <= 1e-4
    assert found["core"]["deviation"] < 1e-2 < 8e-2 < found["findings"][0]["value"]
    assert found["follows"]["mb"] == 4.75 and 0.02 < found["follows"]["precision"]["mb"] < 0.06  # it only starts early


def test_a_set_with_another_coupling_fails_and_the_printed_command_mends_it(run):
    report, found = validated("CT18NNLO_as_0116")
    assert report.verdict == "fail"
    assert "follow alpha_s(M_Z) = 0.1160" in report.cause
    assert found["follows"]["alphas"] == pytest.approx(0.116, abs=2e-4)
    command = shlex.split(found["command"])[1:]
    assert run(*command, "--x-min", 1e-5, "--x-knots", 60, "--q-knots", 20).status == 0
    mended = lhagen.validate(command[-1]).as_dict()
    assert (mended["verdict"], mended["follows"]["alphas"]) == ("pass", pytest.approx(0.116, abs=1e-5))


@pytest.mark.parametrize(
    ("name", "alphas", "masses"),
    [
        ("CT18NLO", 0.118, {"mc": 1.3, "mb": 4.75}),
        ("NNPDF40_nnlo_as_01180", 0.118, {"mb": 4.92}),  # its charm mass lies below its knots
        ("MSHT20lo_as130", 0.130, {"mc": 1.4, "mb": 4.75}),
    ],
)
def test_a_falsified_coupling_and_masses_are_recovered(name, alphas, masses, tmp_path):
    path = shutil.copytree(published(name), tmp_path / name, copy_function=shutil.copyfile)
    path.chmod(0o755)

    def falsified(keys):
        coupling = {"AlphaS_Vals": [1.02 * value for value in keys["AlphaS_Vals"]], "AlphaS_MZ": 1.02 * alphas}
        return keys | coupling | {"MCharm": 0.95 * keys["MCharm"], "MBottom": 1.05 * keys["MBottom"]}

    change_keys(path, falsified)
    found = lhagen.validate(path, members=0).as_dict()
    assert found["verdict"] == "fail"
    assert found["follows"]["alphas"] == pytest.approx(alphas, abs=2e-4)
    assert {key: found["follows"][key] for key in masses} == pytest.approx(masses, rel=3e-3)
