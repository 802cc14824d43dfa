"""The two versions that meet in this suite: the last release, and the build under test."""

import os
from pathlib import Path
from typing import NamedTuple

import pytest

from support.programs import BIN_DIR, BUILD_DIR, run, run_json

if "AGDMM_RELEASED" not in os.environ:
    pytest.skip("tests/release/check.sh runs this suite", allow_module_level=True)

PREFIX = Path(os.environ["AGDMM_RELEASED"]) / "inst"


class Version(NamedTuple):
    name: str
    programs: Path
    library: Path

    def program(self, name):
        return self.programs / f"agdmm-{name}"

    def run(self, name, *arguments, **options):
        return run(self.program(name), *arguments, **options)

    def json(self, name, *arguments, **options):
        return run_json(self.program(name), *arguments, **options)


OLD = Version("old", PREFIX / "bin", PREFIX / "lib/libagdmm.so.0")
NEW = Version("new", BIN_DIR, BUILD_DIR / ".libs/libagdmm.so.0")


def name_of(value):
    """A parameter's part in the name of a test."""
    return value.name if isinstance(value, Version) else None


def key_paths(value, path=""):
    """Where a JSON value has keys, and the type of what they hold. Null fits every type."""
    found = {path}
    if value is not None:
        found.add(f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}")
    if isinstance(value, dict):
        found.update(*(key_paths(member, f"{path}.{key}") for key, member in value.items()))
    if isinstance(value, list):
        found.update(*(key_paths(member, f"{path}[]") for member in value))
    return found


def assert_keeps_keys(old, new):
    missing = key_paths(old) - key_paths(new)
    assert not missing, sorted(missing)
