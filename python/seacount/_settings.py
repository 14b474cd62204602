"""Threads, progress and work directories."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ._numbers import within

MAX_THREADS = 4096
# The least time between two reports, in seconds.
REPORT_INTERVAL = 0.05


@dataclass(frozen=True)
class Progress:
    """How far the work has come. A count is measured in bits of the trace, and a search in candidates."""

    stage: str
    done: int | None
    total: int | None
    seconds_left: float | None

    def __str__(self) -> str:
        parts = "/".join(str(number) for number in (self.done, self.total) if number is not None)
        left = "" if self.seconds_left is None else f", about {self.seconds_left:.0f} s left"
        return f"{self.stage} {parts}".rstrip() + left


ProgressOption = bool | Callable[[Progress], object]
"""True for a line on standard error, or a function to call at most about twenty times a second."""

Gpu = Literal["auto", "on", "off"]
"""Whether to use an NVIDIA card. None leaves that to SEACOUNT_GPU, and then to "auto"."""

Directory = str | os.PathLike[str]


class Settings:
    """What the native module runs a command with. As a context, it clears its line of progress at the end."""

    def __init__(
        self,
        threads: int | None = None,
        progress: ProgressOption = False,
        evaluator: str | None = None,
        gpu: Gpu | None = None,
    ):
        self.threads = 0 if threads is None else within(threads, "threads", 1, MAX_THREADS)
        self.evaluator = evaluator
        self.gpu = gpu
        self._wanted = progress
        self._next_report = 0.0
        self._width = 0

    @property
    def progress(self) -> Callable[[str, int | None, int | None, float | None], None] | None:
        return self.report if self._wanted else None

    def report(self, stage: str, done: int | None, total: int | None, seconds_left: float | None) -> None:
        if not self._wanted or time.monotonic() < self._next_report:
            return
        self._next_report = time.monotonic() + REPORT_INTERVAL
        progress = Progress(stage, done, total, seconds_left)
        if callable(self._wanted):
            self._wanted(progress)
        else:
            self._show(str(progress))

    def _show(self, line: str) -> None:
        print(f"\r{line:<{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._show("")

    def __enter__(self) -> Settings:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()


class Saving(NamedTuple):
    workdir: Directory
    shard: str | None


def saving(workdir: Directory | None, shard: tuple[int, int] | None) -> Saving | None:
    if workdir is None:
        if shard is not None:
            raise ValueError("a shard needs a workdir")
        return None
    return Saving(workdir, None if shard is None else "/".join(map(str, shard)))
