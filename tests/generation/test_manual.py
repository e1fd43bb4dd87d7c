"""The manual names everything that is offered."""

import argparse
import re
from functools import partial

import pytest
from support import ROOT

import lhagen
from lhagen.cli.main import COMMANDS


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_of_every_command_is_listed(command):
    parser = argparse.ArgumentParser(formatter_class=partial(argparse.HelpFormatter, width=1000))
    COMMANDS[command].add_arguments(parser)
    offered = set(re.findall(r"--[\w-]+", parser.format_help()))
    assert offered - set(re.findall(r"--[\w-]+", page("commands.md"))) == set()


def test_every_public_name_is_described():
    assert [name for name in lhagen.__all__ if not re.search(rf"`(lhagen\.)?{name}[(`]", page("python.md"))] == []
