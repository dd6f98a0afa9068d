"""The entry command's own logic. Nothing here starts a scenario."""

from __future__ import annotations

import subprocess
import tempfile
import unittest
from pathlib import Path

from rig.jvm import Pauses
from rig.scenario import spread
from simulation.random_servers import MECHANISMS, SOURCES


def run(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([Path(__file__).resolve().parent / "run", *arguments], capture_output=True, text=True)


class RunTest(unittest.TestCase):
    def test_no_two_scenarios_share_a_name(self) -> None:
        names = [line.split()[0] for line in run().stdout.splitlines() if line.startswith("  ")]
        self.assertIn("x10", names)
        self.assertEqual(len(names), len(set(names)))

    def test_a_folder_stands_for_its_scenarios(self) -> None:
        self.assertRegex(run("cluster/", "--list").stdout, r"(?s)\Acluster-overload: .*\ncluster-failover: ")

    def test_a_mistake_is_found_before_anything_runs(self) -> None:
        for arguments, message in {"x2 strom": "did you mean 'storm'?", "x2 pool --front none": "pool takes only sipweir",
                                   "x2 --draws 5": "x2 takes no --draws", "x2 --repeat 0": "must be 1 or more",
                                   "real_servers --clean 8": "--clean belongs to one scenario"}.items():
            with self.subTest(arguments):
                result = run(*arguments.split())
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                self.assertIn(message, result.stderr)

    def test_repeats_give_the_median_and_range_of_every_number(self) -> None:
        summary = spread([{"goodput": 0.9, "capacity": [240], "p99": None, "failure": "late"},
                          {"goodput": 0.2, "capacity": [238], "p99": 300},
                          {"goodput": 1.0, "capacity": [239], "p99": 200}])
        self.assertEqual(summary, {"goodput": {"median": 0.9, "range": [0.2, 1.0]}, "capacity.0": {"median": 239, "range": [238, 240]},
                                   "p99": {"median": 250, "range": [200, 300], "runs": 2}})

    def test_pauses_leave_out_the_start_and_the_benchs_own(self) -> None:
        line = '[1.2s][info][safepoint] Safepoint "{}", Time since last: 9 ns, Reaching safepoint: 1 ns, At safepoint: 2 ns, Total: {} ns\n'
        with tempfile.TemporaryDirectory() as folder:
            pauses = Pauses(Path(folder))
            self.assertEqual(pauses.figures(), {})
            pauses.log.write_text(line.format("GenCollectFull", 50_000_000))
            pauses.begin()
            with pauses.log.open("a") as log:
                log.write(line.format("GC_HeapInspection", 90_000_000) + line.format("GenCollectForAllocation", 2_500_000))
            self.assertEqual(pauses.figures(), {"pauses": 1, "longest_pause_ms": 2.5})

    def test_each_mechanism_can_still_be_switched_off(self) -> None:
        for each in MECHANISMS:
            with self.subTest(each.name):
                self.assertEqual((SOURCES / f"{each.file}.java").read_text().count(each.text), 1)
