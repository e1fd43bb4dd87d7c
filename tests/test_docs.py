"""The manual's examples run: every `lhagen` line of a shell block, every Python block, and every run card."""

import re
import shlex
import sys
from pathlib import Path

import pytest
from support import ROOT

from lhagen.inputs.options import DEFINITIONS, flag

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|yaml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, run, tmp_path, monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path}::")  # so that --install touches no real installation
    monkeypatch.delitem(sys.modules, "lhapdf", raising=False)
    for language, code in blocks(page):
        if language == "python":
            exec(code, {})
        elif language == "yaml":
            Path("card.yaml").write_text(code)
            assert run("info", "card.yaml").status == 0
        else:
            for line in re.findall("^lhagen .*", code, re.MULTILINE):
                result = run(*shlex.split(line, comments=True)[1:])
                assert result.status == (1 if "# fails" in line else 0), f"{line}\n{result.err}"


def test_links_lead_somewhere_and_every_option_is_described():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    commands = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [key for key in DEFINITIONS if flag(key) not in commands] == []
