"""What the programs say about themselves in --help."""

import functools
import re

from support.programs import run

PROGRAMS = ["agdmm-job", "agdmm-worker", "agdmm-matrix", "agdmm-code"]


@functools.lru_cache(maxsize=None)
def help_text(*words):
    return run(*words, "--help").stdout


def commands(program):
    listing = help_text(program).partition("\nCommands:\n")[2]
    return re.findall(r"^  (\S+)", listing, flags=re.M)


def invocations(program):
    """The words that come before options: the program's name, and each of its commands."""
    return [(program, command) for command in commands(program)] or [(program,)]


def options(*words):
    """Maps each spelling of an option to whether it takes a value."""
    lines = re.findall(r"^  (?:(-\w), )?(-\S+) (\S?)", help_text(*words), flags=re.M)
    return {name: bool(value) for *names, value in lines for name in names if name}
