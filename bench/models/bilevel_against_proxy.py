"""Compares the bilevel model with the live proxy, at pinned thresholds and 0.8 to 3 times capacity.

Fails if predicted and measured loss of new calls differ by more than 3 points at any load.
"""

from __future__ import annotations

import statistics
import sys
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

from models.poisson_peers import Callers, Loop, Server, gnuplot, model
from rig.processes import front
from rig.scenario import Figures, Fronts, Scenario

CAPACITY = 1000  # requests a second; a call is an INVITE and a BYE
THRESHOLDS = "--low 10 --high 20 --limit 60"
LOADS = (0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0, 3.0)
MEAN_HOLD = 1.0  # long beside a cycle of the control, so that BYEs arrive much as a Poisson stream does
WARM_UP, SETTLE = 8, 3
TOLERANCE = 0.03


@dataclass
class Point:
    load: float  # as intended, or as the random arrivals and services came out
    loss: float
    wait_ms: float
    onsets_per_s: float


def predict(load: float) -> Point:
    """Only admitted calls send a BYE, so this looks for the rate of BYEs that equals the rate of calls admitted beside it."""
    calls = load * CAPACITY / 2
    sweep = model(f"bilevel --lumped --lambda2 {calls} --mu1 {CAPACITY} --mu2 {CAPACITY} {THRESHOLDS} "
                  f"--sweep lambda1=0:{CAPACITY}:{CAPACITY / 5000}")
    row = min(sweep, key=lambda row: abs(row["lambda1"] - calls * (1 - row["loss2"])))
    return Point(load, row["loss2"], 1000 * row["meanWait"], row["onsetRate"])


def measure(callers: Callers, server: Server, begin: float, end: float) -> Point:
    """Takes everything from the callers and the server, and nothing from the proxy's own counters."""
    refused = [call.status != 200 for call in callers.calls if begin <= call.began < end]
    services = [service for service in server.services if begin <= service.arrived < end]
    onsets = sum(now and not before for before, now in pairwise(refused))
    load = 2 * len(refused) / (end - begin) * statistics.fmean(service.length for service in services)
    wait = statistics.fmean(service.wait for service in services)
    return Point(load, statistics.fmean(refused), 1000 * wait, onsets / (end - begin))


def run(spec: str, folder: Path, seconds: float, seed: int) -> list[Point]:
    loop = Loop()
    server = Server(loop, lambda _: CAPACITY, seed)
    with front(f"{spec} {THRESHOLDS}", server.port, folder) as (port, _):
        callers = Callers(loop, port, MEAN_HOLD, seed)
        end = loop.now() + WARM_UP
        callers.offer(0.6 * CAPACITY, loop.now(), end)
        windows = []
        for load in LOADS:
            begin, end = end, end + SETTLE + seconds
            callers.offer(load * CAPACITY / 2, begin, end)
            windows.append((begin + SETTLE, end))
        loop.run_until(end + 1)
    print(f"this script ran its timers {1000 * statistics.fmean(loop.lateness):.2f} ms late on average, "
          f"{1000 * max(loop.lateness):.0f} ms at worst", file=sys.stderr)
    return [measure(callers, server, *window) for window in windows]


def compare(spec: str, folder: Path, seconds: float = 16, seed: int = 1, plot: Path | None = None) -> Figures:
    predicted = [predict(load) for load in LOADS]
    measured = run(spec, folder, seconds, seed)
    results = list(zip(predicted, measured))
    figures: Figures = {}
    for want, got in results:
        sides = {"predicted": want, "measured": got, "predicted_for_drawn_load": predict(got.load)}
        figures[f"x{want.load:g}"] = {side: {k: round(v, 4) for k, v in asdict(row).items()} for side, row in sides.items()}
    if plot:
        rows = [[want.load, 100 * want.loss, 100 * got.loss, want.wait_ms, got.wait_ms, want.onsets_per_s, got.onsets_per_s]
                for want, got in results]
        panels = "".join(f"set title '{title}'; plot $rows using 1:{2 * n} with lines lt 1 title 'bilevel model',"
                         f" '' using 1:{2 * n + 1} with points lt 2 title 'live proxy'\n"
                         for n, title in enumerate(("New calls refused (%)", "Mean wait (ms)", "Onsets of overload a second"), 1))
        gnuplot(plot, "1200,400", {"rows": rows},
                f"set multiplot layout 1,3; set key bottom right; set xlabel 'load / capacity'\n"
                f"set xrange [0.7:3.1]; set yrange [0:*]\n{panels}")
    worst = max(abs(want.loss - got.loss) for want, got in results)
    if worst > TOLERANCE:
        figures["failure"] = f"predicted and measured loss differ by {100 * worst:.1f} points"
    return figures


SCENARIOS = {
    "live-bilevel": Scenario("Loss, wait and switching rate of the proxy beside the bilevel model", compare, Fronts.SIPWEIR,
                             ("seconds", "seed", "plot"), aim="loss within 3 points of the model at every load"),
}
