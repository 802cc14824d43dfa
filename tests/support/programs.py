"""Runs the built programs."""

import json
import os
import subprocess
from pathlib import Path

SOURCE_DIR = Path(__file__).resolve().parents[2]
BUILD_DIR = Path(os.environ.get("AGDMM_BUILD_DIR", SOURCE_DIR)).resolve()
BIN_DIR = Path(os.environ.get("AGDMM_BIN_DIR", BUILD_DIR)).resolve()
TIME_LIMIT = 120


def command(program, *arguments):
    return [str(BIN_DIR / program), *map(str, arguments)]


def overridden(flags, changes):
    """Pairs of an option and its value, followed by `changes`, which replace those they name."""
    pairs = zip(flags[::2], flags[1::2])
    return [word for pair in pairs if pair[0] not in changes for word in pair] + list(changes)


def run(program, *arguments, status=0, env=None, **options):
    """Runs a program to its end and checks its exit status. `env` adds to the environment."""
    options.setdefault("text", True)
    result = subprocess.run(command(program, *arguments), capture_output=True,
                            timeout=TIME_LIMIT, env={**os.environ, **(env or {})}, **options)
    assert result.returncode == status, result.stderr
    return result


def run_json(program, *arguments, **options):
    return json.loads(run(program, *arguments, "--json", **options).stdout)
