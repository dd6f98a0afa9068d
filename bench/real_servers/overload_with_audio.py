"""Overloads a real Asterisk or FreeSWITCH on loopback, while one call listens to its audio."""

from __future__ import annotations

import os
import resource
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from real_servers.installed import control_group, pbx
from real_servers.listening_call import listening
from rig.processes import GOOD_SETUP_MS, Calls, front, group_usage, offer
from rig.scenario import Figures, Scenario

GOOD_VOICE = 0.98
RINGING_MS = {"answer": 0, "ring": 3000, "silent": 3000, "tone": 0, "talk": 3000}
HABITS = {"answer": "answers at once", "ring": "rings for 3 s", "silent": "waits 3 s with no 180", "tone": "plays a tone",
          "talk": "rings for 3 s and then plays a tone"}


def stolen_seconds() -> float:
    """For how long the server's core has been kept waiting by the host of this virtual machine."""
    core = next(line for line in Path("/proc/stat").read_text().splitlines() if line.startswith("cpu1 "))
    return int(core.split()[8]) / os.sysconf("SC_CLK_TCK")


def server_seconds() -> float:
    """The CPU time of the server that is running."""
    return group_usage(os.getpgid(int((control_group() / "cgroup.procs").read_text().split()[0])))[0]


def overload(spec: str, name: str, habit: str, rate: float, share: float, hold: float, seconds: float) -> dict[str, Any]:
    """Constant load on a fresh server and front; figures are for the second half."""
    with tempfile.TemporaryDirectory() as path, pbx(name, Path(path), share) as target:
        with front(spec, target, Path(path)) as (port, _), listening(target) as audio:
            began, before = time.monotonic(), stolen_seconds()
            used: list[float] = []
            events = dict.fromkeys((seconds / 2, seconds), lambda: used.append(server_seconds()))
            calls = offer(port, rate, seconds, Path(path), hold_ms=round(1000 * hold), grace=6, service=habit, events=events)
            stolen = (stolen_seconds() - before) / (time.monotonic() - began)
    ringing, half = RINGING_MS[habit], seconds / 2
    waits = Calls([(start + ringing, done) for start, done in calls.answered])
    return {"offered": rate, "good_per_s": round(waits.goodput(half, seconds), 1),
            "setup_p50_ms": waits.setup_ms(0.5, half, seconds), "setup_p99_ms": waits.setup_ms(0.99, half, seconds),
            "voice": round(audio.heard(half, seconds), 3), "refused": len(calls.refused),
            "late": sum(done - start > GOOD_SETUP_MS for start, done in waits.answered),
            "no_outcome": round(rate * seconds) - len(calls.answered) - len(calls.refused),
            "not_ended": len(calls.answered) - len(calls.ended), "busy": round((used[1] - used[0]) / (share * half), 2),
            "stolen": round(stolen, 3)}


def clean_rate(name: str, habit: str, low: int, high: int, share: float, hold: float) -> int:
    """The highest rate between two bounds that the server takes with no front, in full and with good voice; 0 if there is none."""
    best, seconds = 0, max(12, 2.2 * (hold + RINGING_MS[habit] / 1000))
    while high - low > max(1, 0.1 * low):
        rate = round((low * high) ** 0.5)
        figures = overload("none", name, habit, rate, share, hold, seconds)
        if figures["voice"] >= GOOD_VOICE and figures["good_per_s"] >= 0.95 * rate:
            best = low = rate
        else:
            high = rate
    return best


@contextmanager
def apart_from_the_server() -> Iterator[None]:
    """Keeps callers and front off the server's core, and lets the server open a socket pair for each call."""
    cores, files = os.sched_getaffinity(0), resource.getrlimit(resource.RLIMIT_NOFILE)
    os.sched_setaffinity(0, {0})
    resource.setrlimit(resource.RLIMIT_NOFILE, (files[1], files[1]))
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
        resource.setrlimit(resource.RLIMIT_NOFILE, files)


def measure(spec: str, _: Path, name: str, habit: str, times: float, between: Sequence[int], hold: float, seconds: float,
            share: float = 0.25, clean: int | None = None, rates: Sequence[int] = ()) -> Figures:
    """Offers `times` the clean rate, which is looked for `between` two rates unless it is given; or else each of `rates`."""
    with apart_from_the_server():
        if rates:
            return {str(rate): overload(spec, name, habit, rate, share, hold, seconds) for rate in rates}
        clean = clean or clean_rate(name, habit, min(between), max(between), share, hold)
        if not clean:
            raise SystemExit(f"no rate between {min(between)} and {max(between)} is clean")
        figures = overload(spec, name, habit, round(times * clean), share, hold, seconds)
    return {"clean": clean, "goodput": round(figures["good_per_s"] / min(clean, figures["offered"]), 3), **figures}


def scenario(name: str, habit: str, times: float, between: tuple[int, int], hold: float = 1, seconds: float = 40) -> dict[str, Scenario]:
    about = f"{times} times the clean rate for {seconds} s, in calls of {hold} s; the server {HABITS[habit]}"
    run = partial(measure, name=name, habit=habit, times=times, between=between, hold=hold, seconds=seconds)
    return {f"{name}-{habit}": Scenario(about, run, options=("clean", "between", "times", "rates", "share", "hold", "seconds"))}


SCENARIOS = {
    **scenario("asterisk", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("asterisk-apart", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("asterisk-renamed", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("asterisk", "talk", 3, (2, 32), hold=10, seconds=60),
    **scenario("asterisk", "answer", 4, (4, 256)),
    **scenario("asterisk", "ring", 4, (4, 256)),
    **scenario("asterisk", "silent", 4, (4, 256)),
    **scenario("freeswitch", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("freeswitch-renamed", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("freeswitch", "talk", 3, (2, 32), hold=10, seconds=60),
    **scenario("freeswitch", "answer", 4, (4, 256)),
    **scenario("freeswitch", "ring", 7, (4, 64)),
    **scenario("freeswitch", "silent", 7, (4, 64)),
}
