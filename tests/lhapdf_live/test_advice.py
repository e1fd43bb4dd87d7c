"""What lhagen says of loading a set holds for the real LHAPDF."""

import re
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from support import TOY, elsewhere, real_lhapdf

import lhagen

TINY = {"x_min": 1e-3, "q_max": 4, "x_knots": 12, "q_knots": 4}


def followed(printed, with_export=True):
    """The gluon that a user gets who pastes the advice into a shell and into Python, in another folder; or None."""
    export = "".join(re.findall(r"export LHAPDF_DATA_PATH=.*", printed)) if with_export else ""
    code = f"import lhapdf\npdf = {re.search('LHAPDF: (.*)', printed)[1]}\nprint(pdf.xfxQ(21, 0.1, 3.0))"
    script = f"{export}\n{shlex.join([sys.executable, '-c', code])}"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, cwd=Path.cwd().parent)
    return float(done.stdout.splitlines()[0]) if done.returncode == 0 else None


@pytest.mark.parametrize(
    ("variable", "value", "where", "needs_export"),
    [
        (None, None, "-o out/Mine", True),
        (None, None, "-o 'my sets/Mine'", True),
        (None, None, "--install -o Mine", True),  # into the folder of lhapdf-config, which is not Python's LHAPDF
        (None, None, "--install --set-index 9900000 -o Mine", True),
        ("LHAPDF_DATA_PATH", "{own}", "--install -o Mine", False),
        ("LHAPDF_DATA_PATH", "{own}", "-o own/Mine", False),
        ("LHAPDF_DATA_PATH", "own", "--install -o Mine", True),
        ("LHAPDF_DATA_PATH", "{own}::", "--install -o Mine", True),
        ("LHAPDF_DATA_PATH", "{own}::", "-o out/Mine", True),
        ("LHAPDF_DATA_PATH", "{own}:{data}::", "--install -o Mine", False),
        ("LHAPATH", "{data}::", "-o out/Mine", True),
    ],
)
def test_the_advice_loads_the_set(variable, value, where, needs_export, data, pristine, run, monkeypatch):
    Path("own").mkdir()
    monkeypatch.delenv("LHAPDF_DATA_PATH")
    if variable:
        monkeypatch.setenv(variable, value.format(own=Path("own").absolute(), data=data))
    printed = run("combine", pristine, *shlex.split(where)).out
    printed = printed[printed.index("Load it") :].replace("lhapdf.mkPDF", "lhapdf.setVerbosity(0) or lhapdf.mkPDF")
    assert len(printed.splitlines()) == 2 + needs_export
    assert followed(printed) == pytest.approx(lhagen.load(pristine)[0].xfxQ(21, 0.1, 3.0), rel=1e-13)
    if needs_export:
        assert followed(printed, with_export=False) is None


def test_a_set_without_a_number_reports_each_members_place_as_its_id(data, pristine, run):
    assert "record member m as ID m" in run("combine", pristine, pristine, "--install", "-o", "Mine").out
    assert elsewhere("import lhapdf; result = [pdf.lhapdfID for pdf in lhapdf.mkPDFs('Mine')]") == [0, 1]


def test_a_replaced_set_keeps_its_number(data, pristine, run):
    run("combine", pristine, "--install", "--set-index", 9900000, "-o", "Mine")
    assert "lhaid = 9900000" in run("combine", pristine, pristine, "--install", "--force", "-o", "Mine").out
    assert elsewhere("import lhapdf; result = lhapdf.mkPDF(9900001).lhapdfID") == 9900001


@pytest.mark.parametrize("is_removed_first", [False, True])
def test_a_name_written_again_beside_lhapdf_keeps_the_old_coupling_and_is_warned_of(is_removed_first, data):
    lhapdf, name = real_lhapdf(), f"WrittenAgain{is_removed_first}"
    with warnings.catch_warnings(record=True) as first:
        warnings.simplefilter("always")
        lhagen.evolve(TOY, output=data / name, **TINY)
    assert not [warning for warning in first if "restart" in str(warning.message)]
    before = lhapdf.mkPDF(name, 0).alphasQ(3.0)
    if is_removed_first:
        shutil.rmtree(data / name)
    with pytest.warns(lhagen.LhagenWarning, match="with the old α_s"):
        again = lhagen.evolve(TOY, output=data / name, force=True, alphas=0.3, **TINY)
    assert lhapdf.mkPDF(name, 0).alphasQ(3.0) == before > 1.05 * again[0].alphasQ(3.0)


def test_a_number_given_after_lhapdf_has_read_the_index_is_not_found_and_is_warned_of(data, pristine):
    lhapdf = real_lhapdf()
    with pytest.raises(RuntimeError, match="CT10"):  # which is listed, and not installed
        lhapdf.mkPDF(10800)
    with pytest.warns(lhagen.LhagenWarning, match="it will not find 9900000"):
        lhagen.combine(pristine, output="NumberedLate", install=True, set_index=9900000)
    with pytest.raises(RuntimeError):
        lhapdf.mkPDF(9900000)
    assert lhapdf.mkPDF("NumberedLate", 0).lhapdfID == 9900000
