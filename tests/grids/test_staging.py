"""A set appears whole or not at all."""

import errno
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import LHAGEN, contents, files, set_keys

from lhagen.grids import staging, writing

QUICK = ("--x-knots", 30, "--q-knots", 12)


@pytest.fixture
def old(small, run):
    assert run("evolve", small, "-o", "out/New", *QUICK).status == 0
    return contents(Path("out"))


def with_members(path, count):
    for member in range(1, count):
        os.link(files(path)[1], path / f"Small_{member:04d}.dat")
    set_keys(path, NumMembers=count)


@pytest.mark.parametrize("can_swap", [True, False])
def test_a_set_is_replaced_only_with_force(can_swap, small, old, run, monkeypatch):
    assert "--force" in run("evolve", small, "-o", "out/New").err
    assert contents(Path("out")) == old
    if not can_swap:
        monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    assert run("evolve", small, "-o", "out/New", "--force").status == 0
    assert contents(Path("out")).keys() == old.keys()
    assert contents(Path("out")) != old


def test_force_removes_neither_the_source_nor_what_is_not_a_set(small, old, run):
    assert "its own source" in run("evolve", small, "-o", small, "--force").err
    Path("out/New/thesis.tex").write_text("years of work")
    assert "thesis.tex" in run("evolve", small, "-o", "out/New", "--force").err
    assert Path("out/New/thesis.tex").exists()


def test_a_bad_last_member_leaves_the_old_set(small, old, run):
    with_members(small, 5)
    (small / "Small_0005.dat").write_text(files(small)[1].read_text()[:-900])
    set_keys(small, NumMembers=6)
    assert run("evolve", small, "-o", "out/New", "--force").status == 2
    assert contents(Path("out")) == old


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_worker_that_cannot_write_leaves_the_old_set(number, small, old, run, monkeypatch):
    def failing(path, *_):
        path.write_text("half")
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(writing, "write_member", failing)
    result = run("evolve", small, "-o", "out/New", "--force")
    assert (result.status, os.strerror(number) in result.err) == (2, True)
    assert contents(Path("out")) == old


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_in_mid_write_leaves_the_old_set(number, small, old, run):
    with_members(small, 300)
    process = subprocess.Popen(
        [*LHAGEN, "evolve", small, "-o", "out/New", "--force"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(Path("out").glob(".lhagen-partial-*/*.dat")):
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(number)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    if number == signal.SIGKILL:  # nothing can clean up then, so the next run does
        assert run("evolve", f"{small}/0", "-o", "out/Next", *QUICK).status == 0
    assert {name: data for name, data in contents(Path("out")).items() if not name.startswith("Next")} == old
