"""Every path is taken the same way, sets are found where LHAPDF finds them, and no run removes what is not its own."""

import os
import platform
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import contents, rewrite, set_keys

import lhagen
from lhagen.grids import staging

QUICK = ("--x-knots", 30, "--q-knots", 12)


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.mark.parametrize(
    ("arguments", "made"),
    [
        ("eval ~/Small --stored --x 0.1 --q 9 --json=~/v.json", "v.json"),
        ("compare ~/Small ~/Small --report=~/r.html", "r.html"),
        ("plot ~/Small --flavours g --output=~/f.svg", "f.svg"),
        ("init --output=~/c.yaml", "c.yaml"),
        ("evolve ~/Small --x-knots 30 --q-knots 12 --output=~/New", "New"),
    ],
)
def test_a_tilde_is_the_home_folder(arguments, made, pristine, home, run):
    shutil.copytree(pristine, home / "Small")
    assert run(*arguments.split()).status == 0
    assert (home / made).exists()
    assert not Path("~").exists()


def test_a_tilde_is_the_home_folder_in_python_too(pristine, home):
    lhagen.compare(pristine, pristine, report="~/r.html")
    assert (home / "r.html").exists()


def test_no_output_replaces_the_source_or_another_output(small, home, run):
    (home / "link").symlink_to(small)
    assert "not overwritten" in run("eval", small, "--x", 0.1, "--q", 9, "--json=~/link/Small.info").err
    assert "two outputs" in run("validate", small, "--json", "r", "--report", "./r").err


def test_a_tilde_in_the_search_path_is_not_expanded(pristine, home, run, monkeypatch):
    shutil.copytree(pristine, home / "sets" / "Small")
    monkeypatch.setenv("LHAPDF_DATA_PATH", "~/sets::")
    for result in (run("info", "Small"), run("evolve", pristine, "--install", "-o", "New")):
        assert (result.status, "$HOME" in result.err) == (2, True)
    assert not Path("~").exists()
    assert not (home / "sets" / "New").exists()


def test_a_folder_without_an_info_hides_no_set(small, tmp_path, monkeypatch):
    (tmp_path / "first" / "Small").mkdir(parents=True)
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path / 'first'}:{small.parent}::")
    assert lhagen.load("Small").path == small


def lhapdf_object(path):
    """Stands in for what lhapdf.mkPDF gives."""
    member = lhagen.load(path)[0]
    member.xfxQ(21, 0.1, 10)
    kind = type("PDF", (), {"__module__": "lhapdf", "memberID": 0, "xfxQ": staticmethod(member.xfxQ)})
    kind.set = staticmethod(lambda: SimpleNamespace(name="Small"))
    return kind()


def test_the_file_behind_an_lhapdf_object_is_the_one_that_holds_its_values(small, tmp_path, monkeypatch):
    other = shutil.copytree(small, tmp_path / "prepended" / "Small")
    rewrite(other, lambda part: part.xf.__imul__(1.001))
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(small.parent))
    folders = [str(other.parent), str(small.parent)]
    monkeypatch.setitem(sys.modules, "lhapdf", SimpleNamespace(paths=lambda: folders))
    assert lhagen.load("Small").path == other
    assert [lhagen.load(lhapdf_object(path)).path for path in (other, small)] == [other, small]
    del folders[0]
    with pytest.warns(lhagen.LhagenWarning, match="samples its interpolation"):
        sampled = lhagen.load(lhapdf_object(other))[0].xfxQ(21, 0.1, 10)
    assert sampled == pytest.approx(lhagen.load(other)[0].xfxQ(21, 0.1, 10), rel=1e-14)


def test_a_number_is_a_source(small, run, monkeypatch):
    rewrite(small, lambda part: part.xf.__imul__(2), member=1)
    set_keys(small, NumMembers=2)
    (small.parent / "pdfsets.index").write_text("500 Absent 1\n7000 Small 1\n")
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{small.parent}::")
    whole = lhagen.load("7000")
    assert len(whole) == 2
    for one in (lhagen.load("7001"), lhagen.load("7000/1")):
        assert [member.xfxQ(21, 0.1, 10) for member in one] == [whole[1].xfxQ(21, 0.1, 10)]
    for number, cause in ((7002, "last member is 1"), (503, "member 3 of Absent"), (7, "no pdfsets.index")):
        assert cause in run("info", number).err


def test_another_hosts_staging_folder_is_left_alone(monkeypatch):
    """Over NFS its lock is not seen here, so it looks abandoned."""

    def left_behind():
        with staging.staged_folder(Path("out/Other"), True) as stage:
            (stage / "Other.info").touch()
        return shutil.copytree("out/Other", stage)

    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(platform, "node", lambda: "another-node")
        theirs = left_behind()
    ours = left_behind()
    with staging.staged_folder(Path("out/New"), False):
        assert (theirs.exists(), ours.exists()) == (True, False)


def test_the_source_is_known_under_another_spelling(small, run, monkeypatch):
    """As on a disk that ignores case, two names lead to one folder and neither is a link."""
    alias = shutil.copytree(small, small.with_name("small"))
    same = os.path.samefile
    monkeypatch.setattr("os.path.samefile", lambda *pair: same(*(str(one).replace("/small", "/Small") for one in pair)))
    assert "its own source" in run("evolve", small, "-o", alias, "--force", *QUICK).err


def test_a_set_whose_files_the_source_links_to_is_not_replaced(small, run):
    Path("linked").mkdir()
    for file in small.iterdir():
        Path("linked", file.name).symlink_to(file)
    before = contents(small)
    assert "its own source" in run("evolve", "linked", "-o", small, "--force", *QUICK).err
    assert contents(small) == before
