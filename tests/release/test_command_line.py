"""What scripts rely on: commands, flags, exit statuses, and the keys of JSON and of the log."""

import re

import numpy as np
import pytest

from support.jobs import FOUR_OF_SIX, Product, read_events
from versions import NEW, OLD, assert_keeps_keys

OPERANDS = "-a A.npy -b B.npy --field 16"
JOB = f"{OPERANDS} --scheme polynomial --curve rational --split 2x1x2 --shares 6 --workers 1"


def commands_of(version, program):
    listing = version.run(program, "--help").stdout.partition("Commands:")[2]
    return re.findall(r"(?m)^  ([a-z]+)  ", listing)


def flags_of(version, *command):
    """Each flag that --help lists, and whether it takes a value."""
    lines = re.findall(r"(?m)^ +(-\S+(?: \S+)*)", version.run(*command, "--help").stdout)
    return {(flag, not line.split()[-1].startswith("-"))
            for line in lines for flag in re.findall(r"(?<!\S)-[\w-]+", line)}


@pytest.mark.parametrize("command", ["worker", *(
    f"{program} {name}" for program in ("job", "matrix", "code")
    for name in commands_of(OLD, program))])
def test_every_command_keeps_its_flags(command):
    old, new = (flags_of(version, *command.split()) for version in (OLD, NEW))
    assert ("--help", False) in old
    assert old - new == set()


@pytest.mark.parametrize("command", [
    f"matrix multiply {OPERANDS} -o C.npy",
    f"matrix verify {OPERANDS} -c right.npy",
    "matrix info A.npy",
    "matrix info A.npy --field 16",
    "code semigroup 4,5",
    "code semigroup --field 16 --curve hermitian",
    "code curves --field 16",
    "code design --semigroup 4,5 --split 4x1x4",
    "code design --field 16 --curve hermitian --split 2x2x2 --matrices",
    "code design --field 16 --curve tower:2 --split 1x2x1",
    "code design --field 2 --scheme product --split 2x1x2 --tolerate 1",
    f"job plan {JOB}",
    f"job plan {OPERANDS} --workers 4",
    f"job simulate {OPERANDS} --workers 8 --runs 3",
    f"job submit {JOB} -o C.npy --name first",
])
def test_json_keeps_its_keys(command):
    np.save("right.npy", Product().expected)
    assert_keeps_keys(*(version.json(*command.split()) for version in (OLD, NEW)))


def events_by_kind(directory):
    events = read_events(directory)
    return {kind: [event for event in events if event["event"] == kind]
            for kind in {event["event"] for event in events}}


def history_of_a_failed_job(version, product):
    """The JSON of each command on a job that loses three shares and then resumes, and its log."""
    def job(*arguments, **options):
        return version.json("job", *arguments, "--jobs-dir", version.name, **options)

    failed = job("submit", *product.flags, *FOUR_OF_SIX, "--workers", 1, "--retries", 0,
                 "--checkpoint", "--inject", "drop=3-5", status=1)
    return {"submit": failed, "status": job("status", failed["id"]), "list": job("list"),
            "resume": job("resume", failed["id"]), "log": events_by_kind(version.name),
            "prune": job("prune", "--all")}


def test_job_control_and_the_log_keep_their_keys():
    product = Product()
    old, new = (history_of_a_failed_job(version, product) for version in (OLD, NEW))
    assert {"result", "restore", "determined", "end"} <= old["log"].keys()
    assert_keeps_keys(old, new)


@pytest.mark.parametrize("status, command", [
    (0, "job --version"),
    (0, "job list"),
    (0, "job prune"),
    (0, "matrix kernels"),
    (0, f"matrix verify {OPERANDS} -c right.npy"),
    (1, f"matrix verify {OPERANDS} -c wrong.npy"),
    (1, f"job submit {JOB} -o C.npy --retries 0 --inject drop=0-2"),
    (1, f"job submit {JOB} -o C.npy --timeout 0.2 --inject delay=1000"),
    (2, "job"),
    (2, "job unknown"),
    (2, "job status unknown"),
    (2, "job resume unknown"),
    (2, "job kill unknown"),
    (2, "job keygen A.npy"),
    (2, "job submit missing.json"),
    (2, f"job submit {JOB}"),
    (2, f"job submit {JOB} -o C.npy --unknown"),
    (2, f"job submit {JOB} -o C.npy --listen tcp://127.0.0.1:*"),
    (2, "matrix multiply -a A.npy -b A.npy -o C.npy --field 16"),
    (2, "matrix multiply -a A.npy -b B.npy -o C.npy"),
    (2, "matrix convert A.npy C.npy --field 6"),
    (2, "matrix convert A.npy C.npy --field 4"),
    (2, "matrix convert A.npy C.npy --field 16 --format unknown"),
    (2, "matrix info missing.npy"),
    (2, "code semigroup 4,6"),
    (2, "code design --field 16"),
    (2, "worker"),
    (2, "worker --connect nowhere --insecure"),
])
def test_exit_statuses(status, command):
    expected = Product().expected
    np.save("right.npy", expected)
    np.save("wrong.npy", expected ^ 1)
    for version in OLD, NEW:
        version.run(*command.split(), status=status)
