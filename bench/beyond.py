#!/usr/bin/env python3
"""The rig's kinds of scenario at other sizes, with long calls, and combined. One JSON line each."""

from __future__ import annotations

import argparse
import json
from functools import partial

from rig import Scenario, measure, quirky, steady

SMALL_US, LARGE_US = 12_000, 700  # about a sixth, and nearly three times, the rig's usual server
TINY_US = 100_000  # 5 calls/s

SCENARIOS: dict[str, Scenario] = {
    "small-calm": partial(steady, load=0.8, cost=SMALL_US),
    "small-x10": partial(steady, load=10, cost=SMALL_US),
    "tiny-x6": partial(steady, load=6, cost=TINY_US),
    "large-x3": partial(steady, load=3, workers=8),
    "small-far-early": partial(quirky, load=3, cost=SMALL_US, delay=0.06, early_trying=True),
    "small-ringing": partial(quirky, load=0.8, cost=SMALL_US, ringing=(0.3, 1.5)),
    "large-ringing": partial(quirky, load=0.8, cost=LARGE_US, ringing=(0.3, 1.5)),
    "ringing-x3": partial(quirky, load=3, ringing=(0.3, 1.5)),
    "long-calls": partial(quirky, load=3, hold_ms=8000),
    "very-far": partial(quirky, load=3, delay=0.15),
    "far-lossy-early": partial(quirky, load=3, delay=0.04, loss=0.05, early_trying=True),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("front", help="as for rig.py")
    parser.add_argument("scenario", nargs="+", choices=SCENARIOS)
    arguments = parser.parse_args()
    for name in arguments.scenario:
        print(json.dumps({"scenario": name, **measure(SCENARIOS[name], arguments.front)}), flush=True)
