"""Untidy files read as the tidy ones; damaged files give our own error."""

import gzip
import re
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import READERS, files, read_with, set_keys, subgrids, table

import lhagen
from lhagen import LhagenError
from lhagen.grids import writing
from lhagen.grids.metadata import Metadata
from lhagen.grids.subgrid import Subgrid


def replacing(pattern, new):
    return lambda text: re.sub(pattern, new, text, flags=re.MULTILINE)


BOTH = {
    "indented": replacing("^(?=.)", "  "),
    "trailing blanks": replacing("$", " \t"),
    "blank lines": replacing("\n", "\n\n"),
    "comments": replacing("\n", "\n# J\xe4ger's note: 1.0\n"),
    "leading separator": lambda text: "---\n" + text,
    "tabs": replacing(r"(?<=[\d:]) +(?=[-\d])", "\t"),
    "no final newline": str.rstrip,
}
DATA = BOTH | {
    "fortran": replacing(r"(?<=\d)e(?=[+-])", "D"),
    "bare exponents": replacing(r"(?<=\d)e([+-])(\d\d)\b", r"\g<1>0\2"),
    "run together": replacing(r"(?<=e[+-]\d\d)  (?=\d\.\d{8}e)", ""),
    "gluon as 0": replacing(r"(?<=\s)21(?=\s)", "0"),
    "no last separator": replacing(r"---\s*\Z", ""),
}
INFO = BOTH | {
    "letter case": replacing(r"^\w+:", lambda key: key[0].upper()),
    "strings": replacing(r"^(MBottom|OrderQCD): (.*)", r"\1: '\2'"),
    "unquoted colon": replacing("^SetDesc:.*", "SetDesc: A toy: not a fit"),
    "duplicate": replacing("^(MCharm.*\n)", r"\1\1"),
    "block lists": replacing(r"^(\w+): \[(.*)\]", lambda m: m[1] + ":\n- " + m[2].replace(", ", "\n- ")),
}
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "latin-1"])


def copy_of(pristine, folder, info, data):
    path = Path(folder) / "Small"
    path.mkdir()
    for file, content in zip(files(path), (info, data), strict=True):
        file.write_bytes(content)
    return path


def theory_and_values(path):
    member = lhagen.evolve(path)[0]
    return member.alphasQ(50), table(member, [1e-3, 0.3], 50).tolist(), [part.xf.tolist() for part in subgrids(path)]


@given(
    st.lists(st.sampled_from(list(INFO)), max_size=2, unique=True),
    st.lists(st.sampled_from(list(DATA)), max_size=2, unique=True).filter(
        lambda chosen: not {"run together", "bare exponents"} <= set(chosen)
    ),
    ENCODINGS,
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_untidy_spelling_reads_as_the_tidy_one(pristine, in_info, in_data, encoding, newline):
    contents = []
    for file, changes, chosen in zip(files(pristine), (INFO, DATA), (in_info, in_data), strict=True):
        text = file.read_text()
        for name in sorted(chosen, key=list(changes).index, reverse=True):
            text = changes[name](text)
        contents.append(text.replace("\n", newline).encode(encoding))
    with tempfile.TemporaryDirectory() as folder:
        assert theory_and_values(copy_of(pristine, folder, *contents)) == theory_and_values(pristine)


DAMAGE = st.sampled_from(
    [b"", b"\n", b"-", b"nan", b"0", b"9", b"e9", b":", b"[", b"\xff", b"\0", b"---\n", b" ", b"*a"]
)


@settings(max_examples=120)
@given(st.integers(0, 1), st.integers(0, 1200) | st.integers(0, 10**5), st.integers(0, 40), DAMAGE)
def test_any_damage_gives_a_result_or_our_own_error(pristine, which, place, removed, inserted):
    contents = [file.read_bytes() for file in files(pristine)]
    place %= len(contents[which])
    contents[which] = contents[which][:place] + inserted + contents[which][place + removed :]
    with tempfile.TemporaryDirectory() as folder:
        path = copy_of(pristine, folder, *contents)
        verdict = lhagen.validate(path).verdict
        try:
            assert np.isfinite(lhagen.evolve(path)[0].xfxQ(21, 0.01, 10))
        except LhagenError:
            assert verdict == "fail" or "not checked" in lhagen.validate(path).checks.values()


@given(arrays(float, (9, 5, 3), elements=st.floats(-1e100, 1e100)))
def test_write_then_read_is_the_identity(values):
    written = Subgrid(np.geomspace(1e-7, 1, 9), np.geomspace(1.3, 99, 5), (21, 1, -1), values)
    with tempfile.TemporaryDirectory() as folder:
        writing.write_member(Path(folder) / "A_0000.dat", {"Format": "lhagrid1"}, [written], 17)
        (read,) = subgrids(Path(folder))
        assert read.pids == written.pids
        assert all(np.array_equal(getattr(read, axis), getattr(written, axis)) for axis in ("x", "q", "xf"))


@given(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0\x85\xa0"), min_size=1))
def test_any_description_survives_as_one_ascii_line(description):
    text = writing.metadata_text({"SetDesc": description, "NumMembers": 1})
    assert text.isascii()
    assert len(text.splitlines()) == 2
    assert yaml.safe_load(text)["SetDesc"] == description
    assert Metadata.parse(text, "info").text("SetDesc") == description.strip()


@pytest.mark.parametrize("reader", READERS)
def test_every_reader_loads_a_set_with_an_awkward_description(reader, small):
    set_keys(small, SetDesc='a: "b" \\ #c\n---\n[d] {e} \xe9 \u03b1 \U0001f600 \t\x1b *f')
    assert read_with(reader, small, [0.1], [10.0], [21])[0, 0] == pytest.approx(
        lhagen.load(small)[0].xfxQ(21, 0.1, 10), abs=3e-4
    )


@pytest.mark.parametrize(
    ("line", "change", "cause"),
    [
        (90, lambda row: row[:-16], "short row"),
        (90, lambda row: row[:20] + "x" + row[21:], "not a number"),
        (90, lambda row: row[:21] + "." + row[22:], "not a number"),
        (90, lambda row: row[:21] + "-" + row[22:], "not a number"),
        (90, lambda row: "            nan" + row[15:], "NaN"),
        (4, lambda row: " ".join(row.split()[::-1]), "x knots are unsorted"),
        (5, lambda row: " ".join(row.split()[::-1]), "Q knots are unsorted"),
        (4, lambda row: "0.5 " * 6000, "limit"),
    ],
)
def test_a_bad_line_is_named_even_if_evolution_does_not_need_it(line, change, cause, small, run):
    lines = files(small)[1].read_text().split("\n")
    lines[line - 1] = change(lines[line - 1])
    files(small)[1].write_text("\n".join(lines))
    result = run("evolve", small, "-o", "out/New")
    assert result.status == 2
    assert re.search(f"Small_0000.dat, line {line}: .*{cause}", result.err)
    assert not Path("out").exists()
    assert run("validate", small).status == 1


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("MBottom: 5\n", "duplicate"),
        ("Deep: " + "[" * 5000 + "]" * 5000, "limit"),
        ("a: &a [x, x]\nb: &b [*a, *a]\nc: [*b, *b]\n", "limit"),
        ("#" * 2**21, "limit"),
    ],
    ids=["duplicate", "nesting", "aliases", "size"],
)
def test_an_ambiguous_or_oversized_info_is_refused(extra, cause, small):
    files(small)[0].write_text(files(small)[0].read_text() + extra)
    with pytest.raises(LhagenError, match=cause):
        lhagen.evolve(small)


def test_a_set_is_found_however_it_is_named(small, tmp_path, monkeypatch):
    expected = theory_and_values(small)
    with tarfile.open("Small.tar.gz", "w:gz") as archive:
        archive.add(small, "Small")
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"/nowhere:{small.parent}")
    for source in (*files(small), "Small.tar.gz", "Small", "Small/0", f"{small}/"):
        assert theory_and_values(source) == expected
    assert theory_and_values(small.rename(tmp_path / "mes données 2")) == expected
    assert not Path("Small").exists()


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("../Small.info", {}, "outside"),
        ("Small/Small.info", {"type": tarfile.SYMTYPE, "linkname": "other"}, "link"),
        ("Small/Small_0000.dat", {"size": 2**32}, "limit"),
    ],
)
def test_an_archive_with_an_unfit_entry_is_refused(name, fields, cause):
    entry = tarfile.TarInfo(name)
    for key, value in fields.items():
        setattr(entry, key, value)
    Path("Bad.tar.gz").write_bytes(gzip.compress(entry.tobuf() + bytes(2048)))
    with pytest.raises(LhagenError, match=cause):
        lhagen.load("Bad.tar.gz")
