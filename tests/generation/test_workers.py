"""Work goes to other cores. Nothing that a user sees may depend on that."""

import subprocess
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import LHAGEN, SMALL, contents, rewrite, scaled, set_keys

import lhagen
from lhagen.workers import usable_cores

GRID = [str(word) for key, value in SMALL.items() for word in ("--" + key.replace("_", "-"), value)]


@pytest.fixture
def many(small):
    """Enough members for two workers. The last breaks the sum rules, and does not vanish at x = 1."""
    for member in range(1, 20):
        rewrite(small, scaled(1 + 1e-4 * member), member, {"PdfType": "error"})
    rewrite(small, lambda part: part.xf.__iadd__(0.01), 19, {"PdfType": "error"})
    set_keys(small, NumMembers=20, ErrorType="symmhessian")
    return small


def evolved(source, jobs):
    command = [*LHAGEN, "evolve", str(source), *GRID, "--jobs", str(jobs), "-o", f"{jobs}/New"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_bytes_and_the_warnings_are_those_of_one_worker(many, tmp_path):
    alone, shared = evolved(many, 1), evolved(many, 2)
    assert (alone.returncode, shared.returncode) == (0, 0)
    assert "does not vanish at x = 1" in shared.stderr and "ember 19" in shared.stderr
    assert sorted(shared.stderr.splitlines()) == sorted(alone.stderr.splitlines())
    assert contents(tmp_path / "2") == contents(tmp_path / "1") != {}


def test_a_bad_member_among_many_is_one_error_and_nothing_is_written(many, tmp_path):
    last = many / f"{many.name}_0018.dat"
    last.write_text(last.read_text()[:-500])
    done = evolved(many, 2)
    assert (done.returncode, done.stderr.count("error:")) == (2, 1) and last.name in done.stderr
    assert not (tmp_path / "2").exists()


def test_two_threads_each_hear_their_own_warnings(many, toy):
    rewrite(toy, lambda part: part.xf[-1].fill(0.3))
    heard, both = [], threading.Barrier(2)

    def call(function, source):
        both.wait()
        return threading.get_ident(), function(source, jobs=2)

    with warnings.catch_warnings(), ThreadPoolExecutor(2) as pool:
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: heard.append((threading.get_ident(), str(message)))
        (evolving, _), (_, report) = pool.map(call, (lhagen.evolve, lhagen.validate), (many, toy))
    assert {thread for thread, _ in heard} == {evolving}
    assert any("ember 19" in message for _, message in heard)
    messages = " ".join(finding.message for finding in report.findings)
    assert "does not vanish at x = 1" in messages and "ember 19" not in messages


@pytest.mark.parametrize(
    ("threads", "files", "cores"),
    [
        ("", {}, 16),
        ("3", {}, 3),
        ("4,2", {}, 4),
        ("many", {"cpu.max": "max 100000"}, 16),
        ("", {"batch/cpu.max": "250000 100000", "batch/job/cpu.max": "max 100000"}, 3),
        ("8", {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ("", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_the_cores_are_those_that_a_batch_system_gives(threads, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": "0::/batch/job"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
