"""Repeats the slowdown experiment of Hong, Huang and Yan on the live proxy, beside the fluid model.

200 INVITEs a second go to a server that serves 100 a second for 30 s and then 1,000, with admission control off.
It runs once with resend control off and once with it on. Fails unless the server collapses in the first, and in the
second empties its queue within 2 s of the model with every call answered.
"""

from __future__ import annotations

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from models.poisson_peers import Callers, Loop, Server, gnuplot, model
from rig.processes import front
from rig.scenario import Figures, Fronts, Scenario

OFFERED, SLOW, FAST, SLOW_UNTIL = 200, 100, 1000, 30
SLOT = 0.05
TOLERANCE = 2


@dataclass
class Course:
    """The length of a server's queue, slot by slot, and how many retransmissions reached it."""

    queue: list[float]
    copies: float

    def empty_at(self) -> float | None:
        return next((round(n * SLOT, 2) for n, length in enumerate(self.queue) if n * SLOT > SLOW_UNTIL and length < 1), None)

    def figures(self) -> dict[str, float | None]:
        slowdown_ends = round(SLOW_UNTIL / SLOT)
        return {"queue_at_30s": round(self.queue[slowdown_ends]), "final_queue": round(self.queue[-1]), "empty_at_s": self.empty_at(),
                "copies": round(self.copies)}

    def rows(self) -> list[list[float]]:
        return [[n * SLOT, length] for n, length in enumerate(self.queue)]


def predict(control: str, seconds: float) -> Course:
    series = model(f"fluid --lambda {OFFERED} --mu {FAST} --t1 0.5 --slot {SLOT} --duration {seconds} "
                   f"--slow-mu {SLOW} --slow-until {SLOW_UNTIL} --control {control}")
    return Course([row["queue"] for row in series], SLOT * sum(row["retransmissionRate"] for row in series))


def measure(spec: str, folder: Path, control: str, seconds: float, seed: int) -> tuple[Course, Counter[int]]:
    """Returns the server's own queue, and how many calls ended with each status (0: none yet)."""
    loop = Loop()
    start = float("inf")
    server = Server(loop, lambda now: SLOW if start <= now < start + SLOW_UNTIL else FAST, seed)
    queue: list[float] = []
    folder.mkdir()
    with front(f"{spec} --admission off --resend-control {control}", server.port, folder) as (port, _):
        callers = Callers(loop, port, None, seed)
        start = loop.now() + 1
        callers.offer(OFFERED, start, start + seconds)
        for n in range(round(seconds / SLOT) + 1):
            loop.at(start + n * SLOT, lambda: queue.append(len(server.queue)))
        loop.run_until(start + seconds + 0.5)
    return Course(queue, server.received["INVITE"] - len(callers.calls)), Counter(call.status for call in callers.calls)


def compare(spec: str, folder: Path, seconds: float = 90, seed: int = 1, plot: Path | None = None) -> Figures:
    if seconds < 40:
        raise SystemExit("--seconds must be 40 or more")
    predicted = {control: predict(control, seconds) for control in ("off", "on")}
    with ProcessPoolExecutor(2) as pool:  # side by side, since neither needs much of a core
        runs = {control: pool.submit(measure, spec, folder / control, control, seconds, seed) for control in predicted}
    measured = {control: run.result()[0] for control, run in runs.items()}
    statuses = {control: run.result()[1] for control, run in runs.items()}
    figures: Figures = {f"resend_control_{control}": {"predicted": predicted[control].figures(), "measured": measured[control].figures(),
                                                      "calls_by_status": statuses[control]} for control in predicted}
    if plot:
        tables = {f"{side}_{control}": courses[control].rows()
                  for side, courses in (("model", predicted), ("live", measured)) for control in predicted}
        panels = "".join(f"set title '--resend-control {control}'; plot $live_{control} with lines lt 2 title 'live server',"
                         f" $model_{control} with lines lt 3 title 'fluid model'\n" for control in predicted)
        gnuplot(plot, "1200,440", tables,
                f"set multiplot layout 1,2; set key below; set xlabel 'time (s)'; set ylabel 'requests in the queue'\n{panels}")

    if measured["off"].empty_at() is not None or measured["off"].queue[-1] <= measured["off"].queue[-round(5 / SLOT)]:
        return {**figures, "failure": "without resend control the server did not collapse"}
    got, want = measured["on"].empty_at(), predicted["on"].empty_at()
    if got is None or want is None or abs(got - want) > TOLERANCE or set(statuses["on"]) != {200}:
        return {**figures, "failure": "with resend control the server did not recover as predicted, or a call failed"}
    return figures


SCENARIOS = {
    "live-fluid": Scenario("A server's queue through a slowdown beside the fluid model, with resend control off and on", compare,
                           Fronts.SIPWEIR, ("seconds", "seed", "plot"), aim="collapse when off; when on, recovery within 2 s of the model"),
}
