"""The command line hands some work to copies of its process. Nothing that a user sees may depend on that."""

import subprocess
import sys

import pytest
from support import LHAGEN, SMALL, contents, elsewhere, rewrite, scaled, set_keys

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
GRID = [str(word) for key, value in SMALL.items() for word in ("--" + key.replace("_", "-"), value)]
FORK = "import os, warnings\nfrom lhagen.forks import Fork\nhere = os.getpid()\n"


@pytest.fixture
def many(small):
    """Enough members for two processes. The last breaks the sum rules, and does not vanish at x = 1."""
    for member in range(1, 20):
        rewrite(small, scaled(1 + 1e-4 * member), member, {"PdfType": "error"})
    rewrite(small, lambda part: part.xf.__iadd__(0.01), 19, {"PdfType": "error"})
    set_keys(small, NumMembers=20, ErrorType="symmhessian")
    return small


def evolved(source, jobs):
    command = [*LHAGEN, "evolve", str(source), *GRID, "--jobs", str(jobs), "-o", f"{jobs}/New"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_bytes_and_the_warnings_are_those_of_one_process(many, tmp_path):
    alone, shared = evolved(many, 1), evolved(many, 2)
    assert (alone.returncode, shared.returncode) == (0, 0)
    assert "does not vanish at x = 1" in shared.stderr and "ember 19" in shared.stderr
    assert sorted(shared.stderr.splitlines()) == sorted(alone.stderr.splitlines())
    assert contents(tmp_path / "2") == contents(tmp_path / "1") != {}


def test_a_bad_member_in_the_copys_share_is_one_error_and_nothing_is_written(many, tmp_path):
    last = many / f"{many.name}_0018.dat"
    last.write_text(last.read_text()[:-500])
    done = evolved(many, 2)
    assert (done.returncode, done.stderr.count("error:")) == (2, 1) and last.name in done.stderr
    assert not (tmp_path / "2").exists()


def test_a_task_runs_in_a_copy_and_its_warnings_come_back():
    code = """
fork = Fork(lambda: warnings.warn("from the copy") or os.getpid())
with warnings.catch_warnings(record=True) as caught:
    result = [fork.result() != here, [str(one.message) for one in caught]]
"""
    assert elsewhere(FORK + code) == [True, ["from the copy"]]


def test_the_task_of_a_copy_that_dies_is_done_here():
    assert elsewhere(FORK + "result = Fork(lambda: 'done' if os.getpid() == here else os._exit(1)).result()") == "done"
