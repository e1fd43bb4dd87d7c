"""`validate` on several sources, or on a folder of sets."""

import json
import re
import shutil
import tarfile
from pathlib import Path
from urllib.parse import unquote

import pytest
from support import contents, files

from lhagen.reports import page
from lhagen.validation.several import labels, sets_in


def test_a_folder_gives_a_line_for_each_set_and_one_that_is_unreadable_loses_no_other(small, run):
    folder = small.parent
    (folder / "Broken.tar.gz").write_bytes(b"no archive")
    shutil.copytree(small, folder / "Cut")
    result = run("validate", folder, "--json", "all.json")
    assert result.status == 1
    broken, cut, sound, tally = result.out.splitlines()
    assert re.match(r"FAIL  Broken.tar.gz +not checked +\S", broken)
    assert re.match(r"FAIL  Cut +within 1% for .* The folder Cut is not named Small", cut)
    assert re.match(r"PASS  Small +within 1% for", sound)
    assert tally == "3 sets: 1 passed, 2 failed"
    listed = json.loads(Path("all.json").read_text())
    assert [one["verdict"] for one in listed] == ["fail", "fail", "pass"]
    assert listed[2] == json.loads(run("validate", small, "--json", "-").out)
    assert set(listed[0]) >= set(listed[2]) - {"evolution"}
    assert "passed" not in listed[0]["checks"].values()


def test_a_folder_with_one_set_still_gives_a_list(small, run):
    result = run("validate", small.parent, "--json", "-")
    assert (result.status, [one["source"] for one in json.loads(result.out)]) == (0, ["Small"])


def test_the_index_links_to_a_page_of_its_own_for_each_source(small, run, monkeypatch):
    monkeypatch.setattr(page, "_images", lambda report, data: {})  # other tests draw them
    sources = [small, "a #1<b>", "A #1<b>", "javascript:x", "../..//x/y"]
    assert run("validate", *sources, "--report", "out/all sets.html").status == 1
    index = Path("out/all sets.html").read_text()
    assert "5 sets: 1 passed, 4 failed" in index and "<b>" not in index
    pages = [Path("out", unquote(link)) for link in re.findall('href="([^"]*)"', index)]
    assert len({str(one).lower() for one in pages}) == 5
    assert set(pages) == set(Path("out/all sets-pages").iterdir())
    assert [re.search("<title>(....)", one.read_text())[1] for one in pages] == ["PASS"] + ["FAIL"] * 4


@pytest.mark.parametrize("flag", ["--json", "--report"])
def test_no_output_replaces_a_file_of_any_source(flag, small, run):
    before = contents(small)
    result = run("validate", small, "nothing", flag, files(small)[0])
    assert (result.status, "is a file of the source" in result.err, contents(small)) == (2, True, before)


def test_a_pass_without_the_evolution_is_counted_apart(small, run):
    lone = shutil.copy(files(small)[1], "lone.dat")
    assert run("validate", small, lone).out.splitlines()[-1] == (
        "2 sets: 2 passed (1 with the evolution NOT CHECKED), 0 failed"
    )


def test_a_folder_holds_subfolders_archives_and_loose_tables(small):
    folder, (info, table) = small.parent, files(small)
    with tarfile.open(folder / "Packed.tar.gz", "w:gz") as packed:
        packed.add(small, "Small")
    for name, original in {"A.info": info, "A_0000.dat": table, "B_0000.dat": table, "C.dat": table}.items():
        shutil.copy(original, folder / name)
    for name in ("pdfsets.index", "other.dat", "plots/a.png", ".hidden/H.info"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("1 2 3")
    assert labels(sets_in(str(folder))) == ["A.info", "B_0000.dat", "C.dat", "Packed.tar.gz", "Small"]


def test_a_set_is_one_set_whatever_else_lies_in_its_folder(small):
    shutil.copytree(small, small / "backup")
    assert sets_in(str(small)) == sets_in(str(small / "backup")) == sets_in("lhagen_toy_lo") == []


def test_sets_of_one_name_are_told_apart():
    assert labels(["old/CT", "new/CT", "sets/MSHT/", "sets/MSHT/3"]) == ["old/CT", "new/CT", "MSHT", "MSHT/3"]
