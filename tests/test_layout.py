"""The shape of the code, as docs/code.md draws it."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib import import_module

import pytest
from support import ROOT

from lhagen.wording.sentences import TEMPLATES

PACKAGE = ROOT / "lhagen"
# A module may import from the floors below its own, and from its own package.
FLOORS = [
    ["version", "errors", "limits", "arrays", "blas"],
    ["splines"],
    ["qcd", "laplace"],
    ["wording"],
    ["findings"],
    ["workers", "grids"],
    ["compat", "parsing", "criteria"],
    ["theory"],
    ["inputs"],
    ["evolution"],
    ["inference"],
    ["checks"],
    ["generation"],
    ["pdfs"],
    ["derived"],
    ["validation"],
    ["reports"],
    ["api"],
    ["cli"],
    ["__init__", "__main__"],
]
FLOOR = {name: floor for floor, names in enumerate(FLOORS) for name in names}
PUBLIC = {"_replace", "_asdict", "_fields", "_exit"}  # of named tuples, and of os


@pytest.fixture(scope="module")
def modules():
    return {path.relative_to(PACKAGE): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_one_way(modules):
    upward = [
        f"{path} imports {name}"
        for path, tree in modules.items()
        for name in imported(tree)
        if name.startswith("lhagen.")
        and (other := name.split(".")[1]) != (own := path.parts[0].removesuffix(".py"))
        and FLOOR[other] >= FLOOR[own]
    ]
    assert upward == []


def test_no_imports_form_a_circle(modules):
    """Imports inside functions count too. One that serves only annotations is not run, and does not."""
    names = {".".join(("lhagen", *path.with_suffix("").parts)): tree for path, tree in modules.items()}
    graph = {}
    for name, tree in names.items():
        run = [
            node for node in tree.body if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
        ]
        targets = {other for full in imported(ast.Module(run, [])) for other in (full, full.rpartition(".")[0])}
        graph[name] = targets & names.keys()
    assert len(list(TopologicalSorter(graph).static_order())) == len(names)


def test_no_two_classes_share_a_name(modules):
    names = Counter(
        node.name.lstrip("_") for tree in modules.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("word", ["catch_warnings", r"\bfork\(", "multiprocessing", "ProcessPool"])
def test_warnings_steer_nothing_and_nothing_forks(word, modules):
    assert [path for path, tree in modules.items() if re.search(word, ast.unparse(tree))] == []


def test_every_code_has_its_words_and_all_words_a_code(modules):
    calls = [node for path, tree in modules.items() for node in ast.walk(tree) if isinstance(node, ast.Call)]
    makers = ("warn", "Finding.of", "fault", "Refusal", "_fails", "_misread", "self._refusal")
    firsts = [call.args[0] for call in calls if call.args and ast.unparse(call.func) in makers]
    codes = {first.value for first in firsts if isinstance(first, ast.Constant) and " " not in first.value}
    assert len(codes) > 100 and codes - TEMPLATES.keys() == set()
    code = "".join(ast.unparse(tree) for path, tree in modules.items() if path.parts[0] != "wording")
    assert [key for key in TEMPLATES if key.partition("/")[2].rpartition("-")[2] not in code] == []


def test_no_code_has_two_templates(modules):
    names = [path.stem for path in modules if path.parts[0] == "wording" and path.stem not in ("__init__", "sentences")]
    files = [import_module(f"lhagen.wording.{name}") for name in names]
    codes = Counter(code for file in files for code in getattr(file, "TEMPLATES", ()))
    assert len(codes) > 100 and [code for code, count in codes.items() if count > 1] == []


def test_nothing_reaches_into_what_is_private_to_another(modules):
    def is_private(name):
        return name.startswith("_") and not name.endswith("__") and name not in PUBLIC

    reaching = [
        f"{path}:{node.lineno} {ast.unparse(node)}"
        for path, tree in modules.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and is_private(node.attr)
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    ]
    reaching += [
        f"{path} imports {name}"
        for path, tree in modules.items()
        for name in imported(tree)
        if is_private(name.split(".")[-1])
    ]
    reaching += re.findall(r"\w+\._\w+", "".join(page.read_text() for page in (ROOT / "templates").glob("*.html")))
    assert reaching == []


def test_every_package_is_installed_and_on_the_map():
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")}
    listed = re.search(r"^packages = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.MULTILINE | re.DOTALL)[1]
    assert set(re.findall(r'"(.+?)"', listed)) == packages | {"lhagen.sets", "lhagen.templates"}
    drawn = re.findall(r"^  (\w+)/ ", (ROOT / "docs" / "code.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert drawn == [name for names in FLOORS for name in names if (PACKAGE / name).is_dir()]
