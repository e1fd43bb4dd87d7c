"""Shows that every module of the installed lhagen imports, with all that its functions import, and every command runs.

scripts/check-install runs this in an environment that has lhagen and no extras.
"""

import ast
import importlib
import importlib.metadata
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import lhagen
from lhagen.cli.main import COMMANDS

PACKAGE = Path(lhagen.__file__).parent
JOBS = [
    "init error-set -o fit.yaml",
    "evolve fit.yaml --order lo --x-min 1e-4 --q-max 200 -o Fit",
    "info Fit",
    "eval Fit --x 0.1 --q 10 --uncertainty --json values.json",
    "validate Fit --members 0 --report report.html",
    "compare Fit Fit",
    "combine Fit --members 0-4 -o Pairs",
    "convert Pairs --to replicas --replicas 20 -o Replicas",
    "convert Replicas --to symmhessian -o Eigenvectors",
    "plot Fit --q 10 -o band.pdf",
]


def imports(file: Path) -> Iterator[str]:
    """The import statements of a file, also those inside functions, which a run may seldom reach."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield ast.unparse(node)


def optional_libraries() -> set[str]:
    """Those of the extras that are for users, and LHAPDF, which pip cannot install."""
    requirements = importlib.metadata.requires("lhagen") or []
    extras = [re.match(r"([\w.-]+).*extra == .(\w+)", requirement) for requirement in requirements]
    return {"lhapdf", *(extra[1].lower() for extra in extras if extra and extra[2] not in ("test", "lint"))}


def import_failures(files: list[Path]) -> Iterator[str]:
    optional = optional_libraries()
    for file in files:
        name = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        try:
            importlib.import_module(name)
        except ImportError as error:
            yield f"{name} cannot be imported: {error}"
        for statement in imports(file):
            try:
                exec(statement, {})
            except ImportError as error:
                if (error.name or "").partition(".")[0] not in optional:
                    yield f"{name} has '{statement}', which fails: {error}"


def command_failures(folder: str) -> Iterator[str]:
    """A command that has no job here is given a set, and may refuse that with an error of its own."""
    others = [f"{name} Fit" for name in COMMANDS if name not in {job.split()[0] for job in JOBS}]
    for job in [*(f"{name} --help" for name in COMMANDS), *JOBS, *others]:
        command = [str(Path(sys.executable).with_name("lhagen")), *job.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        is_refused = job in others and done.returncode == 2 and done.stderr.startswith("error: ")
        if done.returncode and not is_refused:
            yield f"'lhagen {job}' ends with status {done.returncode}:\n{done.stderr or done.stdout}"


def main() -> None:
    files = sorted(file for file in PACKAGE.rglob("*.py") if file.name != "__main__.py")
    with tempfile.TemporaryDirectory() as folder:
        failures = [*import_failures(files), *command_failures(folder)]
    if failures:
        sys.exit("\n".join(failures))
    print(f"All {len(files)} modules import, and all {len(COMMANDS)} commands run.")


if __name__ == "__main__":
    main()
