"""submit: a coded job on worker processes, as `agdmm-job submit` runs it."""

from __future__ import annotations

import collections
import functools
import json
import os
import shutil
import warnings
from collections.abc import Callable
from typing import Any

from ._executor import setting_text
from ._field import FieldLike, choose_field
from ._library import Handle, Listener, Note, Progress, check, decoded, encoded, lib
from ._matrix import Matrix, adopt, as_operand, field_of, field_words, load
from ._packed import Packed
from ._product import multiply_arrays
from ._progress import Callback, display_for
from ._waiting import call_on_thread


class Job:
    """A job that has succeeded. `summary` is what `agdmm-job submit --json` prints."""

    def __init__(self, summary: dict[str, Any], get_product: Callable[[], Any]) -> None:
        self.summary = summary
        self._get_product = get_product

    @functools.cached_property
    def product(self) -> Any:
        """AB, as matmul gives it. From files it is a Matrix, read from any output on first use."""
        return self._get_product()

    def __repr__(self) -> str:
        return f"<agdmm.Job {self.summary['id']}, verified in {self.summary['seconds']['total']} s>"


class Tracker(Handle):
    free = lib.agdmm_job_free

    def __init__(self, manifest: object, settings: dict[str, Any],
                 progress: bool | Callback | None, keep: bool) -> None:
        super().__init__()
        self.progress, self.keep = progress, keep
        self.summary: dict[str, Any] = {}
        check(lib.agdmm_job_new(self))
        if manifest is not None:
            check(lib.agdmm_job_load(self, encoded(manifest)))
        for name, value in settings.items():
            self.set(name, value)

        # The job's thread only leaves news, so that exceptions arise on the caller's.
        news: collections.deque[tuple[Any, ...]] = collections.deque()
        self.news = news
        self.callbacks = (Progress(lambda _, *state: news.append(state)),
                          Listener(lambda _, note: news.append((note,))))
        lib.agdmm_job_watch(self, self.callbacks[0], None)
        lib.agdmm_job_listen(self, self.callbacks[1], None)

    def set(self, name: str, value: object) -> None:
        flag = name if "." in name else name.replace("_", "-")
        for each in value if name == "inject" and isinstance(value, (list, tuple)) else [value]:
            if each is not None:
                check(lib.agdmm_job_set(self, encoded(flag), encoded(setting_text(each))))

    def run(self, a: Packed | None, b: Packed | None, product: Packed | None) -> None:
        display = display_for(self.progress)

        def tell_news() -> None:
            while self.news:
                text, *counts = self.news.popleft()
                if counts:
                    display.show(decoded(text), *counts)
                else:
                    display.erase()
                    warnings.warn(decoded(text), Note)

        try:
            call_on_thread(lib.agdmm_job_run, (self, a, b, product), tell_news,
                           functools.partial(lib.agdmm_job_cancel, self))
            self.summary = json.loads(decoded(lib.agdmm_job_summary(self)))
        finally:
            display.close(bool(self.summary))
        if self.summary["directory"] and not self.keep:
            shutil.rmtree(self.summary["directory"], ignore_errors=True)
            self.summary["directory"] = None


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def stamp_of(path: str) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def reader_of_output(summary: dict[str, Any]) -> Callable[[], Matrix]:
    path = os.path.abspath(summary["output"])
    stamp = stamp_of(path)

    def read() -> Matrix:
        if stamp_of(path) != stamp:
            raise RuntimeError(f"{path} has changed since the job wrote its product there")
        return load(path, summary["field"], summary["modulus"])

    return read


def run_on_files(tracker: Tracker, has_output: bool) -> Job:
    if has_output:
        tracker.run(None, None, None)
        return Job(tracker.summary, reader_of_output(tracker.summary))

    product = Packed()
    tracker.run(None, None, product)
    return Job(tracker.summary, lambda: adopt(product))


def run_on_arrays(tracker: Tracker, a: Any, b: Any, field: FieldLike, modulus: object) -> Job:
    def multiply(left: Packed, right: Packed) -> Packed:
        product = Packed()
        tracker.run(left, right, product)
        return adopt(product)._packed

    if len(as_operand(a).shape) > 2 or len(as_operand(b).shape) > 2:
        raise ValueError("a job is one product, not a stack of them; submit each by itself")
    result = multiply_arrays(a, b, field, modulus, multiply)
    return Job(tracker.summary, lambda: result)


def in_memory(operand: Any, transpose: object, field: FieldLike, modulus: object) -> Any:
    if is_path(operand):
        operand = load(operand, field, modulus)
    if not isinstance(transpose, bool):
        raise TypeError(f"a transposition is True or False, not {transpose!r}")
    if not transpose:
        return operand
    return (operand if hasattr(operand, "T") else as_operand(operand)).T


def submit(a: Any = None, b: Any = None, field: FieldLike = None, modulus: object = None, *,
           manifest: str | os.PathLike[str] | None = None,
           progress: bool | Callback | None = None, keep: bool = False, **settings: Any) -> Job:
    """Runs a coded job to its verified end, on this host or on a cluster.

    a, b, field, modulus: as in matmul, but without stacks. An operand may also be a file's path.
        Two files and an `output` may be larger than memory.
    manifest: a file of settings, which may name the operands. Arguments override it.
    progress: by default it is shown in a terminal and in a notebook. True or False decides that,
        and a function is instead called with the phase, the results in hand and those needed.
    keep: whether the job's directory stays after success, for `agdmm-job report`.
    settings: the options of `agdmm-job submit`, with _ for -: workers=8, tolerate=2,
        split=(4, 1, 4), remote_workers=64, inject=["stall=3"], output="C.npy" and so on.

    The job's notes are warnings of the category Note. Ctrl-C ends it and its workers.
    """
    if all(operand is None or is_path(operand) for operand in (a, b)):
        order, modulus = field_words(field, modulus)
        settings.update(a=a, b=b, field=order, modulus=modulus)
        return run_on_files(Tracker(manifest, settings, progress, keep),
                            settings.get("output") is not None)
    if a is None or b is None:
        raise TypeError("submit needs both operands, or a manifest that names them")

    # A file is read over the other operand's field, and a transposed list would lose its own.
    stated = field_of(a), field_of(b)
    if any(stated):
        chosen = choose_field(field, modulus, *stated)
        field, modulus = chosen.order, chosen.modulus
    a = in_memory(a, settings.pop("transpose_a", False), field, modulus)
    b = in_memory(b, settings.pop("transpose_b", False), field, modulus)
    return run_on_arrays(Tracker(manifest, settings, progress, keep), a, b, field, modulus)
