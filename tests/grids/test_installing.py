"""A written set's number, index and least LHAPDF version stay true, on any file system."""

import errno
import fcntl
import os
import stat
import threading
from pathlib import Path

import pytest
from support import TOY, contents, files

import lhagen
from lhagen.grids import locks, staging

TINY = {"order": "lo", "x_min": 1e-3, "q_max": 4, "x_knots": 16, "q_knots": 12}


@pytest.fixture
def data(tmp_path, monkeypatch):
    """The only folder on the search path."""
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "pdfsets.index").write_text("14000 CT18NNLO 1\n")
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path / 'data'}::")
    return tmp_path / "data"


@pytest.fixture
def mine(data, pristine):
    """A set with the number 990000, and another with 990002."""
    for name, number in (("Next", 990002), ("Mine", 990000)):
        lhagen.combine(pristine, output=name, install=True, set_index=number)
    return data / "Mine"


@pytest.mark.parametrize("where", [("--install", "-o", "Mine"), ("-o", "data/Mine")])
def test_a_replaced_set_keeps_its_number_unless_it_outgrows_it(where, mine, data, pristine, run):
    before = contents(data)
    result = run("combine", pristine, pristine, pristine, "--force", *where)
    assert (result.status, "gives 990002 to Next" in result.err) == (2, True)
    assert contents(data) == before
    assert run("evolve", TOY, "--x-knots", 30, "--q-knots", 12, "--force", *where).status == 0
    assert lhagen.load(990000).info["SetIndex"] == 990000
    assert (data / "pdfsets.index").read_bytes() == before["pdfsets.index"]


def test_the_index_follows_a_new_number_without_install_too(mine, data, pristine):
    lhagen.combine(pristine, output=mine, force=True, set_index=995000)
    assert (data / "pdfsets.index").read_text().splitlines()[1:] == ["990002 Next 1", "995000 Mine 1"]


def test_a_numbered_set_is_replaced_where_it_is(mine, data, pristine, monkeypatch):
    Path("first").mkdir()
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{Path('first').absolute()}:{data}::")
    assert lhagen.combine(pristine, output="Mine", install=True, force=True).path == mine


def test_a_published_name_is_not_taken_unawares(data, pristine, run):
    result = run("combine", pristine, "--install", "-o", "CT18NNLO")
    assert (result.status, "already lists CT18NNLO as 14000" in result.err) == (2, True)
    assert run("combine", pristine, "-o", "out/CT18NNLO").err == ""
    assert "that number would load the new set" in run("combine", pristine, "-o", "data/CT18NNLO").err
    assert run("combine", pristine, "--install", "--set-index", 14000, "--force", "-o", "CT18NNLO").status == 0


@pytest.mark.parametrize(
    ("card", "options", "least"),
    [
        ("qed", {"leptons": True}, 60502),
        ("qed", {"leptons": False}, None),
        ("error-set", {"error_type": "hessian+a*b"}, 60500),
        ("error-set", {"error_type": "hessian+$a+$b"}, 60500),
        ("error-set", {"error_type": "hessian+#a+#b"}, 60500),
        ("error-set", {"error_type": "hessian+as"}, None),
    ],
)
def test_a_set_states_the_lhapdf_that_it_needs(card, options, least):
    written = lhagen.evolve(TOY.with_name(f"{card}.yaml"), output="Mine", **TINY, **options)
    assert written.info.get("MinLHAPDFVersion") == least
    assert lhagen.combine("Mine", output="Copy").info.get("MinLHAPDFVersion") == least
    if card == "error-set":
        assert "MinLHAPDFVersion" not in lhagen.combine("Mine", members=[0, 1, 2], output="Pair").info


@pytest.mark.parametrize(("card", "is_beam"), [("les-houches", True), ("polarised", False), ("fragmentation", False)])
def test_generators_are_advised_only_for_what_can_be_a_beam(card, is_beam, run):
    lhagen.evolve(TOY.with_name(f"{card}.yaml"), output="Mine", **TINY)
    printed = run("combine", "Mine", "-o", "Copy").out
    assert ("Pythia" in printed, "generators record" in printed) == (is_beam, is_beam)


def test_what_a_desktop_leaves_in_a_folder_does_not_stop_force(small, pristine, run):
    for name in (".DS_Store", "._.DS_Store", "._Small.info", "._Small_0000.dat", "Thumbs.db"):
        (small / name).write_bytes(b"\0\5\26\7")
    assert len(lhagen.load(small)) == 1
    (small / "._notes").mkdir()
    assert "it holds ._notes" in run("combine", pristine, "--force", "-o", small).err
    (small / "._notes").rmdir()
    assert run("combine", pristine, "--force", "-o", small).status == 0
    assert sorted(small.iterdir()) == sorted(files(small))


@pytest.fixture
def nfs(monkeypatch):
    """As flock(2) says of NFS: an exclusive lock needs a file that is open for writing."""
    flock = fcntl.flock

    def strict(descriptor, operation):
        is_read_only = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
        if is_read_only or stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EBADF, "Bad file descriptor")
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", strict)


def test_on_nfs_a_killed_runs_folder_is_removed_and_a_live_runs_is_not(nfs):
    with staging.staged_folder(Path("out/Live"), False) as live:
        killed = live.with_name(live.name[:-12] + "0" * 12)
        for folder in (live, killed):
            folder.mkdir(exist_ok=True)
            (folder / "Live.info").touch()
        with staging.staged_folder(Path("out/New"), False):
            assert (live.exists(), killed.exists()) == (True, False)
    assert sorted(os.listdir("out")) == ["Live", "New"]


def test_on_nfs_runs_take_turns(nfs):
    counter = Path("counter")
    counter.write_text("0")

    def count():
        for _ in range(50):
            with locks.held(Path("lock")):
                counter.write_text(str(int(counter.read_text()) + 1))

    threads = [threading.Thread(target=count) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (counter.read_text(), os.listdir()) == ("200", ["counter"])


def test_a_file_system_without_locks_is_written_to_all_the_same(data, pristine, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    lhagen.combine(pristine, output="Mine", install=True, set_index=990000)
    assert sorted(os.listdir(data)) == ["Mine", "pdfsets.index"]
