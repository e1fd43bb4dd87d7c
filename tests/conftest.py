import os
import shutil
import sys
from types import SimpleNamespace

import hypothesis
import pytest
import pythia_tables
from support import ROOT, SMALL, TOY, unwrapped

import lhagen
from lhagen.cli.main import main

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")


@pytest.fixture(autouse=True)
def _lhapdf_is_forgotten():
    """lhagen acts on whether a program has imported lhapdf, so no test inherits that from another."""
    yield
    if sys.modules.pop("lhapdf", None) and "LHAPDF_DATA_PATH" not in os.environ:
        os.unsetenv("LHAPDF_DATA_PATH")  # which lhapdf.pathsPrepend sets behind Python's back


@pytest.fixture
def run(capsys):
    """Runs the command line in this process. `lines` are as printed; `out` and `err` are without the wrapping."""

    def call(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=unwrapped(out), err=unwrapped(err), lines=(err + out).splitlines())

    return call


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    """A small sound set, not to be changed."""
    return lhagen.evolve(TOY, output=tmp_path_factory.mktemp("sets") / "Small", nf_max=5, **SMALL).path


@pytest.fixture
def small(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "in" / "Small")


@pytest.fixture
def toy(tmp_path):
    return shutil.copytree(ROOT / "sets" / "lhagen_toy_lo", tmp_path / "in" / "lhagen_toy_lo")


@pytest.fixture(scope="session")
def mstw(tmp_path_factory):
    return pythia_tables.mstw(tmp_path_factory.mktemp("mstw"))


@pytest.fixture(scope="session")
def cteq(tmp_path_factory):
    return pythia_tables.cteq(tmp_path_factory.mktemp("cteq"))
