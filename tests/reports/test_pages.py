import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import rewrite, set_keys

MARKUP = "<script>document.title = 'taken'</script><img src=x> [bold]x[/nothing] $\\frac{$ \x1b[31m"


@pytest.mark.parametrize("command", [["validate"], ["compare", "lhagen_toy_lo"]])
def test_the_page_shows_its_figures_and_takes_markup_for_text(command, small, run, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")
    set_keys(small, SetDesc=MARKUP)
    assert run(command[0], small, *command[1:], "--report", "page.html").status in (0, 1)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update" + " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    arguments = [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", (tmp_path / "page.html").as_uri()]
    dom = subprocess.run([browser, *flags.split(), *arguments], capture_output=True, text=True, timeout=120).stdout
    assert "&lt;script&gt;document.title" in dom
    assert "<script" not in dom
    assert re.search("<title>(PASS|FAIL): Small", dom)
    assert [source[:22] for source in re.findall('<img [^>]*src="([^"]*)', dom)] == ["data:image/png;base64,"] * 5
    assert "http" not in re.sub('base64,[^"]*|http-equiv', "", dom)


def test_the_terminal_gets_no_control_codes(small, run):
    set_keys(small, SetDesc=MARKUP)
    shown = run("info", small).out
    assert "[bold]x[/nothing]" in shown
    assert "\x1b" not in shown


@pytest.mark.parametrize(("name", "start"), [("f.png", b"\x89PNG"), ("f.pdf", b"%PDF"), ("f.svg", b"<?xml")])
def test_plot_writes_each_format(name, start, run):
    assert (
        run("plot", "lhagen_toy_lo", "lhagen_mstw08_lo", "--x", "1e-3,0.1", "--flavours", "g", "-o", name).status == 0
    )
    assert Path(name).read_bytes().startswith(start)


def test_plot_draws_a_band_only_from_a_complete_set(small, run):
    for member, factor in ((1, 1.1), (2, 0.95)):
        rewrite(small, lambda part, factor=factor: part.xf.__imul__(factor), member)
    for members, has_band in ((3, True), (5, False)):
        set_keys(small, NumMembers=members, ErrorType="hessian")
        result = run("plot", small, "--flavours", "g,ubar", "-o", "f.svg")
        assert ("68% C.L." in Path("f.svg").read_text(), "No band" in result.err) == (has_band, not has_band)
