"""Times the exact and the lumped bilevel model on one core, and fails if either misses its target."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from rig.processes import ROOT, maven
from rig.scenario import Figures, Fronts, Scenario


def time_solvers(_spec: str, _folder: Path) -> Figures:
    maven("-pl", "model", "test-compile")
    timing = subprocess.run(["taskset", "-c", str(max(os.sched_getaffinity(0))), "java", "-XX:+UseSerialGC",
                             "-cp", "model/target/test-classes:proxy/target/sipweir.jar", "org.sipweir.model.ModelSpeed"], cwd=ROOT)
    return {"failure": "a solver missed its target, or did not run"} if timing.returncode else {}


SCENARIOS = {"model-speed": Scenario("How long the bilevel model takes to solve", time_solvers, Fronts.UNUSED)}
