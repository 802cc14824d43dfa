"""The report, from logs whose every time is known and from a real job."""

import json
import os
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

from support.programs import run, run_json

JOB_ID = "0123abcd"
MARKUP = "</title></svg><script>alert('&amp;')</script>\"><img src=x>"
OUTCOMES = ["used", "late", "lost", "rejected", "behind"]


class Page(HTMLParser):
    def __init__(self, job_id):
        super().__init__()
        self.elements, self.text = [], ""
        run("agdmm-job", "report", job_id, "-o", "report.html")
        self.source = Path("report.html").read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def styled(self, style):
        return [values for _, values in self.elements if values.get("class") == style]

    def bars(self, style):
        return [{key: float(values[key]) for key in ("x", "y", "width", "height")}
                for values in self.styled(style) if "y" in values]


def write_log(workers, text="plain", queued=0):
    """Worker i has one task from 1 s, with outcome i mod 5. AB is determined at 3 s of 4.

    All but the start happens `queued` seconds later.
    """
    events = [(0, "start", {"detail": {"version": 1, "id": JOB_ID, "name": text, "host": text}}),
              (0, "plan", {"detail": {"kernel": text, "output": text, "needed": 1,
                                      "code": {"scheme": text}}}),
              (0, "note", {"text": text}), (0, "phase", {"phase": "map"}),
              (2.5, "a later release's", {}), (3, "determined", {"rank": 1}),
              (4, "end", {"state": "failed", "text": text})]
    for worker in range(workers):
        task = {"worker": worker, "task": worker, "share": worker, "bytes": 1024}
        result = (2, "result", {**task, "useful": True, "rank": 1})
        events += [(0.5, "join", {"worker": worker, "text": text, "detail": {"kernel": text}}),
                   (0.8, "assign", task), (1, "begin", task)]
        events += [[result],
                   [(3.5, "late", {**task, "seconds": 2.6})],
                   [(2, "lost", {**task, "text": text}), (2, "leave", {**task, "text": text})],
                   [result, (2.5, "reject", {**task, "rank": 1})],
                   []][worker % 5]

    directory = Path(os.environ["AGDMM_JOBS_DIR"], JOB_ID)
    directory.mkdir(parents=True)
    (directory / "events.jsonl").write_text("".join(
        json.dumps({"time": time and time + queued, "event": event, **members}) + "\n"
        for time, event, members in sorted(events, key=lambda event: event[0])))


@pytest.mark.parametrize("workers", [2, 40, 500])
def test_each_worker_has_a_lane_and_each_task_its_outcome(workers):
    write_log(workers)
    page = Page(JOB_ID)
    lanes = page.bars("idle")

    assert len(lanes) == workers and all(lane["height"] >= 2 for lane in lanes)
    assert all(a["y"] + a["height"] < b["y"] for a, b in zip(lanes, lanes[1:]))
    for i, outcome in enumerate(OUTCOMES):
        assert [bar["y"] for bar in page.bars(outcome)] == [lane["y"] for lane in lanes[i::5]]


def test_times_are_drawn_to_scale_and_counted():
    write_log(5)
    page = Page(JOB_ID)
    [whole], [late] = page.bars("map"), page.bars("late")
    line = float(re.match(r"M([\d.]+)", page.styled("determined")[0]["d"])[1])

    seconds = [4 * (x - whole["x"]) / whole["width"]
               for x in (late["x"], line, late["x"] + late["width"])]
    assert seconds == pytest.approx([0.9, 3, 3.5], abs=0.01)
    assert "87%6.60 s of 7.60 s" in page.text and "5.0 KiB out, 3.0 KiB back" in page.text


def test_a_long_wait_for_workers_does_not_squeeze_their_tasks():
    write_log(5, queued=3600)
    page = Page(JOB_ID)
    assert page.bars("late")[0]["width"] > page.bars("map")[0]["width"] / 2


def test_names_stay_text_on_the_page():
    write_log(5, MARKUP)
    page = Page(JOB_ID)

    assert MARKUP in page.text and MARKUP not in page.source
    assert not {"script", "img", "link"} & {tag for tag, _ in page.elements}
    assert not any({"src", "href"} & set(values) for _, values in page.elements)


@pytest.mark.parametrize("arguments", [["status", JOB_ID], ["list"], ["report", JOB_ID, "-o", "-"]])
def test_names_stay_text_on_the_terminal(arguments):
    write_log(5, "a\x1b[2J\x9b\r\nb")
    output = run("agdmm-job", *arguments, text=False).stdout.decode()
    assert "a?[2J" in output and not re.search("[\x1b\x9b\r]|^b$", output, re.MULTILINE)


def test_a_real_job_shows_the_results_that_it_used():
    operand = {"random": {"rows": 64, "cols": 256}}
    Path("job.json").write_text(json.dumps({"field": 16, "a": operand, "output": "C.npy",
                                            "b": {**operand, "transpose": True}}))
    job = run_json("agdmm-job", "submit", "job.json", "--scheme", "polynomial", "--split", "2x1x2",
                   "--shares", 6, "--workers", 3)
    page = Page(job["id"])

    assert len(page.bars("used")) == 4 and len(page.styled("determined")) == 1
    assert "cannot write" in run("agdmm-job", "report", job["id"], "-o", "no/x", status=2).stderr
