"""Pools, chains, storms, and the four admission rules."""

from pools import chains_and_storms

SCENARIOS = chains_and_storms.SCENARIOS
