"""The JMH benchmarks of the engine, with the bytes that each operation allocates."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from rig.processes import ROOT, maven
from rig.scenario import Figures, Fronts, Scenario

CLASSES = "proxy/target/test-classes:proxy/target/sipweir.jar:proxy/target/jmh/*"


def micro(_spec: str, _folder: Path, jmh: Sequence[str] = ()) -> Figures:
    for built in ("test-classes", "jmh"):  # only a full compilation generates the harness
        shutil.rmtree(ROOT / "proxy/target" / built, ignore_errors=True)
    maven("-Pjmh", "-pl", "proxy", "-am", "test-compile")
    subprocess.run(["java", "@packaging/jvm.options", "-cp", CLASSES, "org.openjdk.jmh.Main", "-foe", "true", "-prof", "gc", *jmh],
                   cwd=ROOT, check=True)
    return {}


SCENARIOS = {"micro": Scenario("The engine without sockets, under JMH", micro, Fronts.UNUSED, ("jmh",))}
