"""Floods a real Asterisk or FreeSWITCH with REGISTERs while it carries calls that fit, and one more listens to its audio."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from real_servers.installed import HERE, pbx
from real_servers.listening_call import listening
from real_servers.overload_with_audio import apart_from_the_server
from rig.processes import Calls, front, offer
from rig.scenario import Figures, Scenario

SCANNER = "127.0.0.2"
CALLS_PER_CORE = 16  # a second: calls of 10 s then take about half of either server
REGISTERS_PER_CORE = 8000
HOLD_MS = 10_000
CALM_SECONDS = 10


def measure(spec: str, folder: Path, name: str, share: float = 0.25, seconds: float = 20) -> Figures:
    """Figures are for all of the flood, its onset included."""
    end, floods = CALM_SECONDS + seconds, list[Calls]()
    with apart_from_the_server(), pbx(name, folder, share) as target, front(spec, target, folder) as (port, _), listening(target) as audio:
        flood = partial(offer, port, REGISTERS_PER_CORE * share, seconds, folder, hold_ms=0, source=SCANNER, scenario=HERE / "scanner.xml")
        calls = offer(port, CALLS_PER_CORE * share, end, folder, hold_ms=HOLD_MS, service="tone",
                      events={CALM_SECONDS: lambda: floods.append(flood())})
    return {"goodput": round(calls.goodput(CALM_SECONDS, end) / (CALLS_PER_CORE * share), 3), "refused": len(calls.refused),
            "voice": round(audio.heard(CALM_SECONDS, end), 3), "registers_per_s": round(floods[0].goodput(0, seconds)),
            "not_ended": len(calls.answered) - len(calls.ended)}


SCENARIOS = {
    f"{name}-scanned": Scenario("Calls with audio at about half of capacity, and a flood of REGISTERs for 20 s",
                                partial(measure, name=name), options=("share", "seconds"))
    for name in ("asterisk", "freeswitch")
}
