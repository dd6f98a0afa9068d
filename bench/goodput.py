#!/usr/bin/env python3
"""Draws the README's picture with `sipweir load`: one Kamailio server, from half to ten times its capacity, without and with sipweir."""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

from parts import HERE, HOST, capacity, front, server
from rig import COST_US

SIPWEIR = str(HERE.parent / "bin" / "sipweir")
LOADS = (0.5, 0.9, 1.1, 1.5, 2, 3, 5, 10)
RUNS = {"direct": ("none", "server alone"), "sipweir": (SIPWEIR, "behind sipweir")}


def measure(name: str, seconds: int, saved: Path) -> None:
    spec, label = RUNS[name]
    with tempfile.TemporaryDirectory() as scratch, server(Path(scratch), COST_US) as target:
        limit = capacity(target, Path(scratch))
        print(f"The server completes {limit:.0f} calls/s when 16 callers keep it busy.", flush=True)
        rates = ",".join(str(round(load * limit)) for load in LOADS)
        with front(spec, target.port, Path(scratch)) as (port, _):
            subprocess.run([SIPWEIR, "load", f"udp:{HOST}:{port}", "--rates", rates, "--duration", str(seconds), "--grace", "2",
                            "--label", label, "--save", str(saved)], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=RUNS, help="measure one curve, and take the other from its saved run")
    parser.add_argument("--duration", type=int, default=9, help="seconds in each step")
    parser.add_argument("--into", type=Path, default=HERE.parent / "docs" / "images", help="the folder for the picture and the runs")
    arguments = parser.parse_args()
    arguments.into.mkdir(parents=True, exist_ok=True)
    files = {name: arguments.into / f"goodput-{name}.json" for name in ("sipweir", "direct")}
    for run in [arguments.only] if arguments.only else RUNS:
        measure(run, arguments.duration, files[run])
    compared = [f"--compare={file}" for file in files.values() if file.exists()]
    subprocess.run([SIPWEIR, "load", *compared, "--plot", str(arguments.into / "goodput.png")], check=True, stdout=subprocess.DEVNULL)
