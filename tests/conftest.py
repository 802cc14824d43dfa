"""Fixtures for every pytest file, and TAP output for Automake's test driver."""

import os

import pytest

pytest.register_assert_rewrite("support.programs")

from support.programs import SOURCE_DIR  # noqa: E402

TAP = os.environ.get("AGDMM_TEST_TAP") == "1"
reported = []


@pytest.fixture(autouse=True)
def private_directories(tmp_path, monkeypatch):
    """Each test runs in a directory of its own, which also holds its job directories."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("AGDMM_JOBS_DIR", str(tmp_path / "job-directories"))


@pytest.fixture
def public_data():
    """Third-party matrices with known answers. They are not distributed with agdmm."""
    path = SOURCE_DIR.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip("the public matrix files are not beside the source tree")
    return path


def print_tap(report):
    reported.append(report)
    name = report.nodeid.split("::", 1)[-1].replace("#", "_")
    line = f"{'not ok' if report.failed else 'ok'} {len(reported)} - {name}"
    if report.skipped:
        line += f" # SKIP {report.longrepr[2]}"
    if report.failed:
        line += "".join(f"\n# {text}" for text in report.longreprtext.splitlines())
    os.write(1, f"{line}\n".encode())


def pytest_configure(config):
    """Without its terminal plugin pytest lacks this option, which it needs to explain a failure."""
    vars(config.option).setdefault("verbose", 0)


def pytest_collectreport(report):
    if TAP and not report.passed:
        print_tap(report)


def pytest_runtest_logreport(report):
    if TAP and (report.when == "call" or not report.passed):
        print_tap(report)


def pytest_sessionfinish(session):
    if reported and session.exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = pytest.ExitCode.OK  # The whole file was skipped.
    if TAP:
        os.write(1, f"1..{len(reported)}\n".encode())
