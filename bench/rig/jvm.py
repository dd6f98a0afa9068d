"""Further JVM flags for the fronts that a scenario starts, and the pauses of such a front."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

OPTIONS = "SIPWEIR_JAVA_OPTIONS"
SAFEPOINT = re.compile(r'Safepoint "(\w+)".* Total: (\d+) ns')
ASKED_FOR = "GC_HeapInspection"  # the soak's own count of the live heap


@contextmanager
def java_options(*options: str) -> Iterator[None]:
    before = os.environ.get(OPTIONS, "")
    os.environ[OPTIONS] = " ".join([before, *options])
    try:
        yield
    finally:
        os.environ[OPTIONS] = before


class Pauses:
    """The times for which a JVM that was given `option` stopped all its threads."""

    def __init__(self, folder: Path) -> None:
        self.log = folder / "safepoints.log"
        self.option = f"-Xlog:safepoint:file={self.log}::filecount=0"
        self.skipped = 0

    def all_ms(self) -> list[float]:
        text = self.log.read_text() if self.log.exists() else ""
        return [int(nanos) / 1e6 for cause, nanos in SAFEPOINT.findall(text) if cause != ASKED_FOR]

    def begin(self) -> None:
        """Leaves out those so far, which no call has met."""
        self.skipped = len(self.all_ms())

    def figures(self) -> dict[str, object]:
        """None for a front that is no JVM."""
        pauses = self.all_ms()[self.skipped:]
        return {"pauses": len(pauses), "longest_pause_ms": round(max(pauses, default=0), 1)} if self.log.exists() else {}
