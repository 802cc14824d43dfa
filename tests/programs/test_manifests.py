"""Manifests and flags together, through submit."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from support import oracle
from support.programs import run, run_json

MANIFEST = {"field": 16, "a": "ä.npy", "b": {"path": "B t.npy", "transpose": True},
            "output": "C.npy", "workers": 2,
            "code": {"scheme": "polynomial", "split": [2, 1, 2], "tolerate": 3}}


@pytest.fixture(autouse=True)
def product(private_directories):
    a, b = oracle.random_matrix(16, 9, 7, 1), oracle.random_matrix(16, 7, 70, 2)
    Path("in").mkdir()
    np.save("in/ä.npy", a)
    np.save("in/B t.npy", b.T)
    Path("in/job.json").write_text(json.dumps(MANIFEST))
    return oracle.product(a, b, 16)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_paths_start_at_the_manifest_in_any_encoding(product, encoding):
    text = json.dumps(MANIFEST, indent="\t", ensure_ascii=False)
    Path("in/job.json").write_text(text, encoding=encoding, newline="\r\n")
    assert run_json("agdmm-job", "submit", "in/job.json")["code"]["shares"] == 7
    assert np.array_equal(np.load("in/C.npy"), product)


def test_a_manifest_may_come_from_a_pipe(product):
    run("agdmm-job", "submit", "-", input=json.dumps(MANIFEST), cwd="in")
    assert np.array_equal(np.load("in/C.npy"), product)


def test_flags_override_keys_and_their_paths_start_here(product):
    job = run_json("agdmm-job", "submit", "--shares", 5, "in/job.json", "-o", "D.npy")
    assert job["code"]["shares"] == 5 and not Path("in/C.npy").exists()
    assert np.array_equal(np.load("D.npy"), product)


def test_a_misspelt_key_stops_the_job_before_it_begins():
    Path("in/job.json").write_text(json.dumps({**MANIFEST, "retires": 0}))
    Path("in/C.npy").write_text("precious")
    message = run("agdmm-job", "submit", "in/job.json", status=2).stderr
    assert 'in/job.json: unknown key "retires"; did you mean "retries"?' in message
    assert Path("in/C.npy").read_text() == "precious"


def test_the_resolved_manifest_repeats_a_job_whose_paths_are_not_utf8(product):
    folder = Path(os.fsdecode(b"caf\xe9"))
    Path("in").rename(folder)
    job = run_json("agdmm-job", "submit", folder / "job.json", "--name", folder,
                   "--split", "auto", "--inject", "stall=0")
    assert job["name"] == "caf?"
    (folder / "C.npy").unlink()

    resolved = Path(job["directory"], "manifest.json")
    assert "inject" not in json.loads(resolved.read_text())
    assert run_json("agdmm-job", "submit", resolved, cwd="/")["code"] == job["code"]
    assert np.array_equal(np.load(folder / "C.npy"), product)
