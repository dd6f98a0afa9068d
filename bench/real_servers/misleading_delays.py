"""Delays at a real Asterisk or FreeSWITCH whose cause the count of calls does not show. All calls have 10 s of audio."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from time import sleep

from overload.quirky_link import Congestion, Quirks, link
from real_servers.installed import pbx, set_share
from real_servers.listening_call import Audio, listening
from real_servers.overload_with_audio import apart_from_the_server, clean_rate
from rig.processes import HOST, Calls, free_port, front, offer
from rig.scenario import Figures, Scenario

SHARE = 0.25
HOLD_S = 10
SECONDS = 40
START_S = 2  # about what a front takes to start


def call(port: int, rate: float, seconds: float, folder: Path, events: dict[float, Callable[[], None]] | None = None) -> Calls:
    return offer(port, round(rate), seconds, folder, hold_ms=1000 * HOLD_S, service="tone", events=events)


def figures(calls: Calls, audio: Audio, end: float) -> Figures:
    """Rate and voice are for the last 20 s, and counts for all of the run."""
    return {"good_per_s": round(calls.goodput(end - 20, end), 1), "voice": round(audio.heard(end - 20, end), 3),
            "answered": len(calls.answered), "refused": len(calls.refused), "not_ended": len(calls.answered) - len(calls.ended)}


def congested(spec: str, folder: Path, target: int, clean: int) -> Figures:
    hop = free_port()
    with link((HOST, hop), (HOST, target), Quirks()) as path, front(spec, hop, folder) as (port, _), listening(target) as audio:
        calls = call(port, 0.6 * clean, SECONDS, folder, {2: partial(path.congest, Congestion(jitter=0.1, length=2, period=4))})
    return figures(calls, audio, SECONDS)


def joined(spec: str, folder: Path, target: int, clean: int) -> Figures:
    with ThreadPoolExecutor() as threads:
        (folder / "direct").mkdir()
        direct = threads.submit(call, target, 1.5 * clean, 1.5 * HOLD_S, folder / "direct")
        sleep(1.5 * HOLD_S - START_S)
        with front(spec, target, folder) as (port, _), listening(target) as audio:
            calls = call(port, 1.5 * clean, SECONDS, folder)
        direct.result()
    return figures(calls, audio, SECONDS)


def slowed(spec: str, folder: Path, target: int, clean: int) -> Figures:
    with front(spec, target, folder) as (port, _), listening(target) as audio:
        calls = call(port, 0.7 * clean, 20 + SECONDS, folder, {20: partial(set_share, SHARE / 2)})
    return figures(calls, audio, 20 + SECONDS)


def measure(spec: str, folder: Path, name: str, play: Callable[[str, Path, int, int], Figures], clean: int | None = None) -> Figures:
    with apart_from_the_server():
        clean = clean or clean_rate(name, "tone", 2, 32, SHARE, HOLD_S)
        with pbx(name, folder, SHARE) as target:
            return {"clean": clean, **play(spec, folder, target, clean)}


ABOUT = {congested: "0.6 of the clean rate, behind a path with 100 ms of jitter for 2 s in every 4",
         joined: "1.5 times the clean rate, which the server has already had for 15 s when the front is put before it",
         slowed: "0.7 of the clean rate, and after 20 s the server loses half of its CPU"}
SCENARIOS = {f"{name}-{play.__name__}": Scenario(about, partial(measure, name=name, play=play), options=("clean",))
             for name in ("asterisk", "freeswitch") for play, about in ABOUT.items()}
