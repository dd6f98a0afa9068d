"""Draws the README's picture with `sipweir load`: one Kamailio server, from half to ten times its capacity, without and with sipweir."""

from __future__ import annotations

import subprocess
from pathlib import Path

from rig.processes import COST_US, HOST, LAUNCHER, ROOT, capacity, front, server
from rig.scenario import Figures, Fronts, Scenario

LOADS = (0.5, 0.9, 1.1, 1.5, 2, 3, 5, 10)


def measure(spec: str, label: str, folder: Path, seconds: int, saved: Path) -> None:
    with server(folder, COST_US) as target:
        limit = capacity(target, folder)
        print(f"The server completes {limit:.0f} calls/s when 16 callers keep it busy.", flush=True)
        rates = ",".join(str(round(load * limit)) for load in LOADS)
        with front(spec, target.port, folder) as (port, _):
            subprocess.run([LAUNCHER, "load", f"udp:{HOST}:{port}", "--rates", rates, "--duration", str(seconds), "--grace", "2",
                            "--label", label, "--save", str(saved)], check=True)


def draw(spec: str, folder: Path, seconds: int = 9, only: str | None = None, into: Path = ROOT / "docs" / "images") -> Figures:
    curves = {"direct": ("none", "server alone"), "sipweir": (spec, "behind sipweir")}
    if only is not None and only not in curves:
        raise SystemExit("--only takes direct or sipweir")
    into.mkdir(parents=True, exist_ok=True)
    files = {name: into / f"goodput-{name}.json" for name in ("sipweir", "direct")}
    for name in [only] if only else curves:
        measure(*curves[name], folder, seconds, files[name])
    compared = [f"--compare={file}" for file in files.values() if file.exists()]
    subprocess.run([LAUNCHER, "load", *compared, "--plot", str(into / "goodput.png")], check=True, stdout=subprocess.DEVNULL)
    return {}


SCENARIOS = {
    "goodput-curve": Scenario("Loads 0.5 to 10, with and without sipweir; redraws docs/images/goodput.png", draw, Fronts.SIPWEIR,
                              ("seconds", "only", "into")),
}
