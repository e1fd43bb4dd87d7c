"""Sets that load by number."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import LHAGEN, TOY, contents, elsewhere, real_lhapdf

import lhagen
from lhagen.grids import paths, staging

TINY = ["--x-min", "1e-3", "--q-max", "4", "--x-knots", "12", "--q-knots", "4"]
INDEX = b"10800 CT10 4\n14000 CT18NNLO 1"  # without a last line end


@pytest.fixture
def data(tmp_path, monkeypatch):
    """The data folder of an LHAPDF installation, with one set of 53 members."""
    folder, config = tmp_path / "lhapdf" / "share" / "LHAPDF", tmp_path / "lhapdf" / "bin" / "lhapdf-config"
    (folder / "CT10").mkdir(parents=True)
    (folder / "CT10" / "CT10.info").write_text("NumMembers: 53\n")
    (folder / "pdfsets.index").write_bytes(INDEX)
    (folder / "pdfsets.index").chmod(0o664)
    config.parent.mkdir()
    config.write_text(f"#!/bin/sh\necho {folder}\n")
    config.chmod(0o755)
    monkeypatch.setenv("PATH", str(config.parent), prepend=os.pathsep)
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{folder}::")  # which keeps a real installation off the search path
    monkeypatch.delitem(sys.modules, "lhapdf", raising=False)
    assert paths.search_path() == [folder]
    return folder


@pytest.fixture
def install(run):
    return lambda name, number, *more: run("evolve", TOY, *TINY, "-o", name, "--install", "--set-index", number, *more)


def test_the_set_and_its_line_go_where_madgraph_reads_them(data, install):
    result = install("Mine", 990000)
    assert (result.status, result.err) == (0, "")
    assert (data / "pdfsets.index").read_bytes() == INDEX + b"\n990000 Mine 1\n"
    assert (data / "pdfsets.index").stat().st_mode & 0o777 == 0o664
    assert (lhagen.load(990000).path, lhagen.load("Mine").info["SetIndex"]) == (data / "Mine", 990000)


def test_lhapdf_loads_it_by_number(data, install):
    install("Mine", 990000)
    real_lhapdf()
    code = "import lhapdf; pdf = lhapdf.mkPDF(990000); result = pdf.xfxQ(21, 0.1, 3.0)"
    assert elsewhere(code, LHAPDF_DATA_PATH=str(data)) == pytest.approx(
        lhagen.load(990000)[0].xfxQ(21, 0.1, 3), rel=1e-12
    )


def test_a_search_path_that_hides_the_set_from_madgraph_is_warned_of(data, install, monkeypatch):
    Path("own").mkdir()
    Path("own/pdfsets.index").touch()
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{Path('own').absolute()}:{data}::")
    assert "unset LHAPDF_DATA_PATH" in install("Mine", 990000).err
    assert (data / "Mine").is_dir()
    Path("own/pdfsets.index").unlink()
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{Path('own').absolute()}::")
    assert "but not in MadGraph" in install("Other", 991000).err
    assert Path("own/pdfsets.index").read_text() == "991000 Other 1\n"


@pytest.mark.parametrize(
    ("name", "number", "cause"),
    [
        ("Mine", 14000, "gives 14000 to CT18NNLO"),
        ("Mine", 10852, "member 52 of CT10"),
        ("CT18NNLO", 990000, "already lists CT18NNLO as 14000"),
        ("My set", 990000, "no space"),
    ],
)
def test_a_number_or_name_in_use_is_refused_and_nothing_changes(name, number, cause, data, install, tmp_path):
    before = contents(tmp_path)
    result = install(name, number, "--force")
    assert result.status == 2
    assert cause in result.err
    assert contents(tmp_path) == before


def test_every_member_needs_a_free_number(data, run):
    result = run("evolve", TOY.with_name("error-set.yaml"), "-o", "out/Mine", "--set-index", 13995)
    assert result.status == 2
    assert "with members up to 14001, is in use" in result.err


def test_a_replaced_set_has_one_line(data, install):
    assert [install("Mine", number, "--force").status for number in (10853, 10853, 990000)] == [0, 0, 0]
    assert (data / "pdfsets.index").read_bytes() == INDEX + b"\n990000 Mine 1\n"


def test_the_line_is_taken_back_if_the_set_cannot_take_its_place(data, install, monkeypatch):
    check = staging.check_destination

    def taken_meanwhile(folder, *more):
        if b"Mine" in (data / "pdfsets.index").read_bytes():
            raise lhagen.LhagenError("Taken.")
        check(folder, *more)

    monkeypatch.setattr(staging, "check_destination", taken_meanwhile)
    before = contents(data)
    assert "Taken" in install("Mine", 990000).err
    assert contents(data) == before


def test_of_runs_at_the_same_time_one_gets_a_number_and_no_line_is_lost(data):
    wanted = {"A": 990000, "B": 990000, "C": 995000}
    command = [*LHAGEN, "evolve", TOY, *TINY, "--install"]
    runs = [subprocess.Popen([*command, "-o", name, "--set-index", str(wanted[name])]) for name in wanted]
    done = [name for name, one in zip(wanted, runs, strict=True) if one.wait() == 0]
    assert done in (["A", "C"], ["B", "C"])
    assert sorted((data / "pdfsets.index").read_text().splitlines()[2:]) == [f"{wanted[one]} {one} 1" for one in done]
    assert sorted(path.name for path in data.iterdir()) == sorted([*done, "CT10", "pdfsets.index"])
