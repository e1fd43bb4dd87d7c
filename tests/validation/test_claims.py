"""What `validate` and `evolve` say is tested as a user would test it."""

import json
import re
import shlex

import pytest
from check_claims import checked
from support import ROOT, SMALL, TOY, deviation, published, real_lhapdf, rewrite, scaled, set_keys, subgrids
from trial_false_keys import anonymous_set, falsify, is_mended, random_theory

import lhagen
from lhagen import LhagenError

pytestmark = pytest.mark.filterwarnings("ignore::lhagen.LhagenWarning")
FEW = {"x_min": 1e-4, "q_max": 100, "x_knots": 60, "q_knots": 20, "nf_max": 5}


def codes(report):
    return [finding.code for finding in report.faults]


def shake_gluon(part):
    part.xf[..., part.pids.index(21)] *= 1 + 0.1 * (part.x[:, None] < 1e-2) * (part.q > 20)


@pytest.mark.parametrize(
    "name",
    ["JAM22-PDF_proton_nlo_pos", "NNPDF40_nnlo_as_01180", "nCTEQ15WZSIH_FullNuc_208_82", "JAM17_FF_pion_nlo"],
)
def test_match_source_regenerates_a_published_set_that_plain_evolve_does_not(name, tmp_path):
    claims = checked(published(name), tmp_path)
    assert (claims.report.verdict, claims.untrue) == ("pass", [])
    assert claims.matched < 3e-3 < 2e-2 < claims.plain


def test_what_is_said_of_mstw_holds(mstw, tmp_path):
    claims = checked(mstw, tmp_path)
    assert (claims.untrue, claims.report.as_dict()["command_deviation"]) == ([], claims.matched)


@pytest.mark.parametrize(("seed", "key"), [(4, "order"), (5, "mb"), (7, "alphas"), (8, "mc")])
def test_the_command_for_a_false_key_gives_its_stated_deviation_and_the_true_theory(seed, key, tmp_path):
    theory = random_theory(seed)
    path = anonymous_set(theory, tmp_path / "Trial")
    true = lhagen.load(path).info
    falsify(path, key, 1)
    assert is_mended(lhagen.validate(path), tmp_path / "Fixed")
    fixed = lhagen.load(tmp_path / "Fixed").info
    for name in ("OrderQCD", "AlphaS_MZ", "MCharm", "MBottom"):
        assert fixed[name] == pytest.approx(true[name], rel=3e-4), name


@pytest.mark.parametrize(
    "options",
    [
        {"order": "nlo", "solution": "truncated", "q0": 10},
        {"order": "nlo", "scale_ratio": 2},
        {"order": "nnlo", "mass_scheme": "msbar"},
    ],
)
def test_match_source_finds_what_no_key_states(options, tmp_path):
    path = anonymous_set(FEW | options, tmp_path / "Trial")
    plain, matched = (lhagen.evolve(path, output=f"New{on}", match_source=on).info for on in (False, True))
    assert matched["Lhagen_SourceDeviation"] < 1e-4 < 2e-3 < plain["Lhagen_SourceDeviation"]
    assert lhagen.validate("NewTrue").faults == []


def test_a_truncated_set_comes_back_from_any_knot_even_below_a_threshold(tmp_path):
    path = anonymous_set(FEW | {"order": "nlo", "solution": "truncated", "q0": 1.1, "x_knots": 120}, tmp_path / "Trial")
    low, _, high = subgrids(path)
    again = lhagen.evolve(path, match_source=True, q0=high.q[1])[0]
    rows = (low.x > 1e-3) & (low.x < 0.3)
    assert deviation(again.xfxQ(low.pids, low.x[rows, None], low.q[1]), low.xf[rows, 1]) < 5e-7


def test_the_stated_source_deviation_is_that_of_the_files(tmp_path):
    path = anonymous_set(FEW | {"order": "nlo", "solution": "truncated", "nf_max": 3}, tmp_path / "Trial")
    new = lhagen.evolve(path, output="New")
    compared = lhagen.compare(new.path, path, x_range=(1e-4, 0.3), q_range=(2, 5e3)).as_dict()["core"]["deviation"]
    assert new.info["Lhagen_SourceDeviation"] == pytest.approx(compared, rel=0.05)
    assert "Lhagen_SourceDeviation" not in lhagen.evolve(path, output="Changed", alphas=0.1).info


def test_another_option_wins_over_match_source_and_the_card_makes_the_set_again(small):
    set_keys(small, MBottom=4.2)
    assert lhagen.evolve(small, match_source=True, output="Fitted").info["MBottom"] == 4.5
    new = lhagen.evolve(small, match_source=True, mb=5, output="Chosen")
    assert new.info["MBottom"] == 5
    (small.parent / "again.yaml").write_text(json.dumps(json.loads(new.info["Lhagen_Card"]), indent=1))
    again = lhagen.evolve(small.parent / "again.yaml", output="Again")
    assert again[0].xfxQ(5, 1e-3, 50) == new[0].xfxQ(5, 1e-3, 50)


def test_match_source_in_memory_is_the_written_set(small):
    set_keys(small, MBottom=4.2)
    assert lhagen.evolve(small, match_source=True)[0].xfxQ(5, 1e-3, 50) == pytest.approx(
        lhagen.evolve(TOY, nf_max=5)[0].xfxQ(5, 1e-3, 50), rel=1e-4
    )


def test_match_source_refuses_what_no_theory_fits_and_writes_nothing(small, run, tmp_path):
    rewrite(small, shake_gluon)
    result = run("evolve", small, "--match-source", "-o", "New")
    assert (result.status, result.err.count("error:")) == (2, 1) and "no theory" in result.err
    assert not (tmp_path / "New").exists()
    assert "The cause is unknown" in lhagen.validate(small).findings[0].message
    with pytest.raises(LhagenError, match="needs a stored set"):
        lhagen.evolve(TOY, match_source=True)


@pytest.mark.parametrize("factor", [1.05, 0.9])
def test_a_percentage_is_what_lhapdf_gives_at_that_point(factor, small, pristine, tmp_path):
    def change(part):
        part.xf[..., part.pids.index(3)] *= 1 + (factor - 1) * (part.x[:, None] > 0.2) * (part.q > 20)

    rewrite(small, change)
    report = lhagen.validate(small)
    core = report.as_dict()["core"]
    assert core["relative"] == pytest.approx(factor - 1, abs=1e-5) and core["deviation"] < 0.9 * abs(factor - 1)
    size, side, x, q = re.search(r"s is (\S+)% (\w+) at x = (\S+), Q = (\S+) GeV", report.cause).groups()
    lhapdf, name = real_lhapdf(), f"Off{round(100 * factor)}"
    lhagen.combine(small, output=tmp_path / name)
    lhapdf.pathsPrepend(str(tmp_path))
    found = lhapdf.mkPDF(name, 0).xfxQ(3, float(x), float(q)) / lhagen.load(pristine)[0].xfxQ(3, float(x), float(q)) - 1
    assert found == pytest.approx(float(size) / (100 if side == "high" else -100), abs=1e-4)


def test_plain_evolve_names_match_source_only_where_the_theory_is_at_fault(small, run, tmp_path):
    assert "--match-source" not in "".join(run("evolve", small, "-o", "Sound").lines)
    assert "The new grid is too coarse" in run("evolve", small, "-o", "Coarse", "--x-knots", 20).out
    path = anonymous_set(FEW | {"order": "nlo", "solution": "truncated"}, tmp_path / "Trial")
    assert re.search("follows the truncated solution.*--match-source", run("evolve", path, "-o", "New").err)


def test_no_command_is_offered_for_a_flawless_set_or_a_fault_that_survives_it(small):
    assert lhagen.validate(small).as_dict()["command"] is None
    rewrite(small, scaled(1.015))
    set_keys(small, MBottom=4.2)
    found = lhagen.validate(small).as_dict()
    assert (found["checks"]["sum rules"], found["command"], found["command_deviation"]) == ("failed", None, None)


@pytest.mark.parametrize(("factor", "verdict"), [(1.008, "pass"), (1.015, "fail"), (0.985, "fail")])
def test_a_momentum_that_is_one_per_cent_off_fails(factor, verdict, toy):
    rewrite(toy, scaled(factor))
    assert lhagen.validate(toy).verdict == verdict


@pytest.mark.parametrize(("pid", "low", "high"), [(21, 6e3, 1e5), (5, 4.6, 8)])
def test_a_deviation_above_5_tev_or_just_above_a_threshold_is_a_warning(pid, low, high, toy):
    def change(part):
        is_off = (part.x[:, None] < 1e-3) * (low < part.q) * (part.q < high)
        part.xf[..., part.pids.index(pid)] *= 1 + 0.04 * is_off

    rewrite(toy, change)
    report = lhagen.validate(toy)
    assert (report.verdict, codes(report)[0]) == ("pass", "evolution/outside")


@pytest.mark.parametrize(("quark", "order", "q0"), [("b", "nlo", 1.3), ("c", "lo", 1.0)])
def test_a_single_parton_follows_its_own_evolution(quark, order, q0):
    def alone(pid, x):
        return 0.1 * x**2 * (1 - x) ** 3 * (abs(pid) == {"c": 4, "b": 5}[quark])

    report = lhagen.validate(lhagen.evolve(alone, order=order, q0=q0, alphas=0.118, mc=1.4, mb=4.75, output="One").path)
    assert (report.verdict, codes(report)) == ("pass", ["momentum/off"])


@pytest.mark.parametrize("options", [{"order": "nlo", "scale_ratio": 0.5}, {"ffns": 4, "mc": 1.5, "q_min": 1.56}])
def test_lhagens_own_sound_output_gets_no_warning(options):
    assert lhagen.validate(lhagen.evolve(TOY, output="New", **SMALL | {"x_knots": 80} | options).path).faults == []


@pytest.mark.parametrize("knots", [4, 6, 10])
def test_a_table_that_is_too_coarse_to_check_does_not_pass(knots):
    assert lhagen.validate(lhagen.evolve(TOY, output="New", x_knots=knots).path).verdict == "fail"


def test_a_bare_table_that_follows_no_theory_does_not_pass(small, tmp_path):
    bare = tmp_path / "bare.dat"
    bare.write_bytes((small / "Small_0000.dat").read_bytes())
    assert lhagen.validate(bare).verdict == "pass"
    rewrite(small, shake_gluon)
    bare.write_bytes((small / "Small_0000.dat").read_bytes())
    assert codes(lhagen.validate(bare))[0] == "evolution/no-theory"


def test_an_extrapolated_range_is_not_called_trusted(small):
    new = lhagen.evolve(small, x_min=1e-7, output="New")
    again = lhagen.evolve(new.path, output="Again")
    assert all(lhagen.validate(own.path).as_dict()["trusted"]["x_min"] >= 1e-4 for own in (new, again))


def test_a_set_with_the_fault_of_release_0_1_is_recognised(small):
    card = {"source": "lhagen_toy_lo", "nf_max": 4}
    set_keys(small, Lhagen_Version="0.1.0", Lhagen_Card=json.dumps(card))
    assert codes(lhagen.validate(small))[0] == "release/flavours"
    set_keys(small, Lhagen_Card=json.dumps(card | {"alphas": 0.118}))
    assert codes(lhagen.validate(small)) == []
    assert "release/flavours" not in codes(lhagen.validate(ROOT / "tests" / "data" / "release-0.1" / "Kept"))


def test_the_heading_says_which_members_were_checked(small, run):
    set_keys(small, NumMembers=3, ErrorType="hessian")
    assert re.fullmatch(r"FAIL: Small \(1 error\); checked member 0 of 3", run("validate", small).lines[0])


def test_output_is_twelve_wrapped_lines_and_the_command_is_whole(small, run, tmp_path):
    path = tmp_path / ("a long name " * 8).strip() / "Small"
    path.parent.mkdir()
    small.rename(path)
    set_keys(path, MBottom=4.2, AlphaS_MZ=0.2, XMin=1e-6, QMax=1e4, SetIndex=None, NumFlavors=None)
    brief, whole = run("validate", path), run("validate", path, "-v")
    (command,) = [line.strip() for line in brief.lines if "lhagen evolve" in line]
    assert len(brief.lines) <= 12 < len(whole.lines) and "more" in brief.lines[-1]
    assert max(len(line) for line in brief.lines + whole.lines if command not in line) <= 100
    assert run(*shlex.split(command)[1:]).status == 0

    changes = [
        "--order",
        "nlo",
        "--scale-ratio",
        0.7,
        "--x-min",
        1e-6,
        "--alphas",
        0.11,
        "--leptons",
        "-o",
        "New",
        "--force",
    ]
    brief, whole = run("evolve", path, *changes), run("evolve", path, *changes, "-v")
    assert len(brief.lines) <= 12 < len(whole.lines) and max(map(len, brief.lines)) <= 100
    hidden = int(re.search(r"(\d+) more warnings: add -v", brief.out)[1])
    assert brief.err.count("warning:") + hidden == whole.err.count("warning:")


def test_a_run_card_with_a_photon_and_leptons_has_its_sum_rules_checked():
    report = lhagen.validate(ROOT / "templates" / "qed.yaml")
    (momentum,) = [finding for finding in report.findings if finding.check == "momentum"]
    assert (report.verdict, momentum.value) == ("pass", pytest.approx(1, abs=1e-4))
