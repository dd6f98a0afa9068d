#!/usr/bin/env python3
"""Repeats the slowdown experiment of Hong, Huang and Yan on the live proxy, beside the fluid model.

200 INVITEs a second go to a server that serves 100 a second for 30 s and then 1,000, with admission control off.
Prints one JSON line with resend control off and one with it on. Fails unless the server collapses in the first, and in the
second empties its queue within 2 s of the model with every call answered.
"""

from __future__ import annotations

import argparse
import json
import shlex
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from parts import front
from textbook import LAUNCHER, Callers, Loop, Server, model, plot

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


def measure(control: str, seconds: float, seed: int) -> tuple[Course, Counter[int]]:
    """Returns the server's own queue, and how many calls ended with each status (0: none yet)."""
    loop = Loop()
    start = float("inf")
    server = Server(loop, lambda now: SLOW if start <= now < start + SLOW_UNTIL else FAST, seed)
    queue: list[float] = []
    launcher = f"{shlex.quote(LAUNCHER)} --admission off --resend-control {control}"
    with tempfile.TemporaryDirectory() as folder, front(launcher, server.port, Path(folder)) as (port, _):
        callers = Callers(loop, port, None, seed)
        start = loop.now() + 1
        callers.offer(OFFERED, start, start + seconds)
        for n in range(round(seconds / SLOT) + 1):
            loop.at(start + n * SLOT, lambda: queue.append(len(server.queue)))
        loop.run_until(start + seconds + 0.5)
    return Course(queue, server.received["INVITE"] - len(callers.calls)), Counter(call.status for call in callers.calls)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=90, help="length of the run, 40 or more (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="needs gnuplot")
    options = parser.parse_args()
    if options.seconds < 40:
        parser.error("--seconds must be 40 or more")

    predicted = {control: predict(control, options.seconds) for control in ("off", "on")}
    with ProcessPoolExecutor(2) as pool:  # side by side, since neither needs much of a core
        runs = {control: pool.submit(measure, control, options.seconds, options.seed) for control in predicted}
    measured = {control: run.result()[0] for control, run in runs.items()}
    statuses = {control: run.result()[1] for control, run in runs.items()}
    for control in predicted:
        print(json.dumps({"resend_control": control, "predicted": predicted[control].figures(),
                          "measured": measured[control].figures(), "calls_by_status": statuses[control]}))
    if options.plot:
        tables = {f"{side}_{control}": courses[control].rows()
                  for side, courses in (("model", predicted), ("live", measured)) for control in predicted}
        panels = "".join(f"set title '--resend-control {control}'; plot $live_{control} with lines lt 2 title 'live server',"
                         f" $model_{control} with lines lt 3 title 'fluid model'\n" for control in predicted)
        plot(options.plot, "1200,440", tables,
             f"set multiplot layout 1,2; set key below; set xlabel 'time (s)'; set ylabel 'requests in the queue'\n{panels}")

    if measured["off"].empty_at() is not None or measured["off"].queue[-1] <= measured["off"].queue[-round(5 / SLOT)]:
        raise SystemExit("without resend control the server did not collapse")
    got, want = measured["on"].empty_at(), predicted["on"].empty_at()
    if got is None or want is None or abs(got - want) > TOLERANCE or set(statuses["on"]) != {200}:
        raise SystemExit("with resend control the server did not recover as predicted, or a call failed")


if __name__ == "__main__":
    main()
