"""The real controller against simulated servers. Needs no SIPp."""

from simulation import random_servers

SCENARIOS = random_servers.SCENARIOS
