"""What the tests share. `deviation` and the readers here use nothing of lhagen's."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lhagen.checks.suite import SourceChecks
from lhagen.evolution.members import MemberReader
from lhagen.grids import setfiles, writing
from lhagen.inference.kind import Recognition
from lhagen.inference.recognition import recognised
from lhagen.inputs.options import Options
from lhagen.inputs.source import open_source
from lhagen.qcd.kinds import KINDS

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("LHAGEN_SHARED", ROOT.parent / "shared"))  # published sets: not part of the project
TOY, MSTW = (ROOT / "templates" / name for name in ("les-houches.yaml", "mstw2008lo.yaml"))
PIDS = np.array([-6, -5, -4, -3, -2, -1, 21, 1, 2, 3, 4, 5, 6])
LHAGEN = [sys.executable, "-m", "lhagen"]
SMALL = {"x_min": 1e-4, "q_max": 200, "x_knots": 40, "q_knots": 20}


def published(name):
    if not (SHARED / "sets" / name).is_dir():
        pytest.skip(f"the published set {name} is not here")
    return SHARED / "sets" / name


def real_lhapdf():
    """LHAPDF's Python module. Without it the test skips, or fails if LHAGEN_REQUIRE_LHAPDF is set, as it is in CI.

    LHAPDF keeps a set's keys by name for the life of a process, and aborts on some bad files: give each set a name of
    its own, or load it with `elsewhere`.
    """
    try:
        import lhapdf
    except ImportError as error:
        if os.environ.get("LHAGEN_REQUIRE_LHAPDF"):
            pytest.fail(f"LHAGEN_REQUIRE_LHAPDF is set, but LHAPDF cannot be imported: {error}", pytrace=False)
        pytest.skip("LHAPDF is not installed")
    lhapdf.setVerbosity(0)
    return lhapdf


def reference(name):
    return json.loads((ROOT / "tests" / "data" / name).read_text())


def table(member, x, q):
    """xf[x, flavour] at one Q, or xf[x, q, flavour] at several."""
    x, q = np.asarray(x, float), np.asarray(q, float)
    return member.xfxQ(PIDS, x.reshape(-1, *[1] * (q.ndim + 1)), q[..., None])


def relative(values, exact):
    """The largest relative error, counting a flavour as at least 1e-3 of the largest at its point."""
    exact = np.asarray(exact)
    return np.max(np.abs(values - exact) / np.maximum(np.abs(exact), 1e-3 * np.abs(exact).max(axis=-1, keepdims=True)))


def deviation(values, stored):
    return np.max(np.abs(values - stored) / (np.abs(stored) + 0.01 * np.abs(stored).sum(axis=-1, keepdims=True)))


def start_of(source, **options):
    """The initial condition of member 0."""
    opened = open_source(source)
    return MemberReader(opened, Options.of(options).over(opened.card)).initial_condition(0)


def recognition(source, **options):
    opened = open_source(source)
    return recognised(opened, Options.of(options), opened.grid(0))


def doubts(found):
    """The warnings of a recognition."""
    return [finding.message for finding in found.findings if finding.severity == "warning"]


def checks_of(source, **options):
    """The checks that need no evolution, for an opened source."""
    kind = KINDS[options.get("kind") or "unpolarised"]
    return SourceChecks(source, Options.of(options), Recognition.of(kind, "default"))


def unwrapped(text):
    """What a command printed, with each message or row on one line. A line that is pasted elsewhere stays apart."""
    lines, last = [], 0
    for line in text.splitlines():
        indent = len(line) - len(line.lstrip())
        is_in_message = indent == 2 and lines and lines[-1].startswith(("warning: ", "error: "))
        is_full = lines and last + 1 + len(re.match(r"\s*(\S+( [<>]?= \S+( GeV)?| [^- ]\S*)?|)", line)[1]) > 98
        if is_in_message or (
            indent > 4 and is_full and not line.lstrip().startswith(("lhagen ", "LHAPDF:", "Pythia:"))
        ):
            lines[-1] += " " + line.lstrip()
        else:
            lines.append(line)
        last = len(line)
    return "".join(line + "\n" for line in lines)


def subgrids(path, member=0):
    return setfiles.find(path).read(member).subgrids


def files(path):
    return path / f"{path.name}.info", path / f"{path.name}_0000.dat"


def set_keys(path, **keys):
    """Replaces keys of a set's .info; None removes one."""
    info = files(path)[0]
    kept = [line for line in info.read_text().splitlines(keepends=True) if line.split(":")[0] not in keys]
    info.write_text("".join(kept) + writing.metadata_text(keys))


def rewrite(path, change, member=0, header=None):
    """Writes `member` as member 0 with `change` applied to each subgrid."""
    parts = subgrids(path)
    for part in parts:
        change(part)
    header = {"PdfType": "central", "Format": "lhagrid1", **(header or {})}
    writing.write_member(path / f"{path.name}_{member:04d}.dat", header, parts, 9)


def scaled(factor):
    """A change for `rewrite`."""
    return lambda part: part.xf.__imul__(factor)


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def elsewhere(code, given=None, **environment):
    """Runs code in a process of its own, as other people's readers may abort. It gets `given` and sets `result`."""
    script = (
        f"import json, sys\ngiven = json.load(sys.stdin)\n{code}\nprint('\\nRESULT', json.dumps(result), flush=True)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=json.dumps(given, default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value)),
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout.split("RESULT")[1].splitlines()[0])


READERS = {
    "neopdf": "import neopdf; xf = neopdf.mkPDF(name, 0).xfxQ",
    "parton": "import parton; pdf = parton.mkPDF(name, 0, pdfdir=root); xf = lambda *a: pdf.xfxQ(*a, grid=False)",
    "pythia8mc": (
        "import pythia8mc; py = pythia8mc.Pythia('', False)\n"
        "py.readString(f'PDF:pSet = LHAGrid1:{root}/{name}/{name}_0000.dat')\n"
        "pdf = py.getPDFPtr(2212); xf = lambda pid, x, q: pdf.xf(pid, x, q * q)"
    ),
    "lhapdf": "import lhapdf; lhapdf.pathsPrepend(root); xf = lhapdf.mkPDF(name, 0).xfxQ",
}


def read_with(reader, path, x, q, pids):
    """xf[point, pid] as another reader gives it."""
    if reader == "lhapdf":
        real_lhapdf()
    assert files(path)[1].exists()  # NeoPDF would try to download a set that is not there
    code = (
        f"root, name, xs, qs, pids = given\n{READERS[reader]}\n"
        "result = [[float(xf(pid, x, q)) for pid in pids] for x, q in zip(xs, qs)]"
    )
    return np.array(elsewhere(code, [path.parent, path.name, x, q, pids], NEOPDF_DATA_PATH=str(path.parent)))
