"""Overloads a real Asterisk or FreeSWITCH on loopback, while one call listens to its audio."""

from __future__ import annotations

import os
import re
import resource
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from real_servers.listening_call import listening
from rig.processes import GOOD_SETUP_MS, Calls, await_sip, free_port, front, offer, running
from rig.scenario import Figures, Scenario

HERE = Path(__file__).resolve().parent
PERIOD_US = 10_000
GOOD_VOICE = 0.98
RINGING_MS = {"answer": 0, "ring": 3000, "silent": 3000, "tone": 0}
HABITS = {"answer": "answers at once", "ring": "rings for 3 s", "silent": "waits 3 s with no 180", "tone": "plays a tone"}


def filled(template: str, **values: object) -> str:
    return re.sub(r"@([A-Z]+)@", lambda name: str(values[name[1]]), (HERE / template).read_text())


def asterisk(prefix: Path, folder: Path, port: int) -> list[str]:
    _, *files = re.split(r"(?m)^; file: ", filled("asterisk.conf", PREFIX=prefix, FOLDER=folder, PORT=port))
    for name, _, text in (file.partition("\n") for file in files):
        (folder / name).write_text(text)
    (folder / "keys").mkdir()
    return [f"{prefix}/sbin/asterisk", "-f", "-q", "-C", f"{folder}/asterisk.conf"]


def freeswitch(prefix: Path, folder: Path, port: int) -> list[str]:
    limits = {"SESSIONS": os.environ.get("MAX_SESSIONS", 100_000), "RATE": os.environ.get("SESSIONS_PER_SECOND", 100_000)}
    (folder / "freeswitch.xml").write_text(filled("freeswitch.xml", PORT=port, **limits))
    folders = [part for kind in ("conf", "log", "db", "run", "temp") for part in (f"-{kind}", str(folder))]
    return [f"{prefix}/bin/freeswitch", "-nf", "-nc", "-np", "-nonat", "-nonatmap", "-nocal", *folders]


SERVERS = {"asterisk": asterisk, "freeswitch": freeswitch}


@contextmanager
def quota() -> Iterator[Path]:
    """A control group with the CPU controller of cgroup v1."""
    group = Path(f"/sys/fs/cgroup/cpu/rig{os.getpid()}")
    group.mkdir()
    try:
        yield group
    finally:
        while (group / "tasks").read_text():
            time.sleep(0.1)
        group.rmdir()


@contextmanager
def pbx(name: str, folder: Path, share: float = 1) -> Iterator[int]:
    """Starts the server that is installed under $ASTERISK or $FREESWITCH, on `share` of core 1, and yields its port."""
    if name.upper() not in os.environ:
        raise SystemExit(f"set ${name.upper()} to the prefix under which {name} is installed")
    prefix, port, log = Path(os.environ[name.upper()]), free_port(), folder / "server.log"
    command = SERVERS[name](prefix, folder, port)
    with quota() as group, running(["taskset", "-c", "1", "env", f"LD_LIBRARY_PATH={prefix}/lib", *command], log) as process:
        await_sip(port, log)
        time.sleep(2)  # both answer before they take calls
        (group / "cpu.cfs_period_us").write_text(str(PERIOD_US))
        (group / "cpu.cfs_quota_us").write_text(str(round(PERIOD_US * share) if share < 1 else -1))
        (group / "cgroup.procs").write_text(str(process.pid))
        yield port


def overload(spec: str, name: str, habit: str, rate: float, share: float, hold: float, seconds: float) -> dict[str, Any]:
    """Constant load on a fresh server and front; figures are for the second half."""
    with tempfile.TemporaryDirectory() as path, pbx(name, Path(path), share) as target:
        with front(spec, target, Path(path)) as (port, _), listening(target) as audio:
            calls = offer(port, rate, seconds, Path(path), hold_ms=round(1000 * hold), grace=6, service=habit)
    ringing, half = RINGING_MS[habit], seconds / 2
    waits = Calls([(start + ringing, done) for start, done in calls.answered])
    return {"offered": rate, "good_per_s": round(waits.goodput(half, seconds), 1),
            "setup_p50_ms": waits.setup_ms(0.5, half, seconds), "setup_p99_ms": waits.setup_ms(0.99, half, seconds),
            "voice": round(audio.heard(half, seconds), 3), "refused": len(calls.refused),
            "late": sum(done - start > GOOD_SETUP_MS for start, done in waits.answered),
            "no_outcome": round(rate * seconds) - len(calls.answered) - len(calls.refused),
            "not_ended": len(calls.answered) - len(calls.ended)}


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
    **scenario("asterisk", "answer", 4, (4, 256)),
    **scenario("asterisk", "ring", 4, (4, 256)),
    **scenario("asterisk", "silent", 4, (4, 256)),
    **scenario("freeswitch", "tone", 3, (2, 32), hold=10, seconds=60),
    **scenario("freeswitch", "answer", 4, (4, 256)),
    **scenario("freeswitch", "ring", 7, (4, 64)),
    **scenario("freeswitch", "silent", 7, (4, 64)),
}
