"""Command lines that cannot mean what their author meant."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from support.jobs import Product
from support.programs import run

COMMANDS = [("agdmm-job", "submit"), ("agdmm-matrix", "multiply")]


@pytest.fixture
def product(private_directories):
    return Product(shape=(9, 9, 9))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("repeat", [["-a", "B.npy"], ["-b=A.npy"], ["--field", 17],
                                    ["--modulus", "0x13", "--modulus", "0x19"]])
def test_a_second_value_that_changes_the_product_is_refused(product, command, repeat):
    message = run(*command, *product.flags, *repeat, status=2).stderr
    assert f"{repeat[0].split('=')[0]} is given as both" in message and "give it once" in message
    assert not product.output.exists()


def test_verify_checks_no_second_product_in_place_of_the_first(product):
    np.save("right.npy", product.expected)
    assert "give it once" in run("agdmm-matrix", "verify", "-a", "A.npy", "-b", "B.npy", "--field",
                                 16, "-c", "A.npy", "-c", "right.npy", status=2).stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_the_same_factor_twice_counts_once_and_gets_a_note(product, command):
    assert "counts once" in run(*command, *product.flags, "-b", "./B.npy").stderr
    product.check()


@pytest.mark.parametrize("command", COMMANDS)
def test_harmless_repeats_pass_in_silence(product, command):
    assert run(*command, "-o", "unused.npy", *product.flags, "--field", "2^4", "--modulus", "0x13",
               "--modulus", "x^4+x+1", "--threads", 2, "--threads", 1).stderr == ""
    product.check()


def test_a_flag_overrides_a_manifest(product):
    Path("job.json").write_text(json.dumps({"a": "B.npy", "b": "A.npy", "field": 17}))
    product.submit("job.json")


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("words", [["A.npy", "B.npy", "it's C.npy"],
                                   ["-o", "it's C.npy", "A.npy", "B.npy"]])
def test_files_without_options_are_shown_the_command_that_works(product, command, words):
    message = run(*command, *words, "--field", "GF(16)", status=2).stderr
    run(*shlex.split(message.split("files go after options: ")[1]))
    assert np.array_equal(np.load("it's C.npy"), product.expected)


@pytest.mark.parametrize("words", [["a", "b"], ["a", "b", "c", "d"], ["a", "b", "c" * 4000]])
def test_no_command_is_shown_that_would_be_incomplete(words):
    assert run("agdmm-matrix", "multiply", *words, status=2).stderr.endswith("see --help\n")


@pytest.mark.parametrize("words", COMMANDS)
def test_a_txt_output_says_that_it_is_meataxe_text(product, words):
    flags = [*words, "-a", "A.npy", "-b", "B.npy", "--field", 16, "-o", "C.txt"]
    assert "numpy.loadtxt cannot read" in run(*flags).stderr
    assert "loadtxt" not in run(*flags, "--format", "table").stderr
