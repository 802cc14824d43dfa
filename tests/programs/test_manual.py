"""The man pages agree with --help, and with each other."""

import re
import shutil
import subprocess

import pytest

from support.programs import SOURCE_DIR
from support.usage import PROGRAMS, commands, invocations, options

PAGES = sorted(SOURCE_DIR.glob("man/*.[1-9]"))


def page_of(program):
    return (SOURCE_DIR / "man" / f"{program}.1").read_text()


def described_options(page):
    """Maps each option that heads a list item to whether it is shown with a value."""
    described = {}
    for head in re.findall(r"^\.It (Fl .*)", page, flags=re.M):
        waiting = []
        for spelling in head.split(" , "):
            name, *value = re.sub(r"^Fl ", "", spelling).split()
            waiting.append("-" + name)
            if value:
                described.update(dict.fromkeys(waiting, True))
                waiting = []
        described.update(dict.fromkeys(waiting, False))
    return described


@pytest.mark.parametrize("program", PROGRAMS)
def test_help_and_man_page_have_the_same_options(program):
    in_help = {}
    for words in invocations(program):
        in_help.update(options(*words))
    assert "--version" in in_help
    assert described_options(page_of(program)) == in_help


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_command_is_described(program):
    heads = re.findall(r"^\.(?:Ss|It Cm) (.*)", page_of(program), flags=re.M)
    assert set(commands(program)) <= {word for head in heads for word in head.split()}


def test_cross_references_lead_to_pages():
    references = {f"{name}.{section}" for page in PAGES
                  for name, section in re.findall(r"\bXr (agdmm\S*) (\d)", page.read_text())}
    assert references == {page.name for page in PAGES}


@pytest.mark.skipif(not shutil.which("mandoc"), reason="needs mandoc")
def test_pages_pass_mandoc():
    result = subprocess.run(["mandoc", "-T", "lint", "-W", "warning", *PAGES],
                            capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")
