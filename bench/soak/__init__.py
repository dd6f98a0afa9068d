"""A long run that looks for leaks and lost calls."""

from soak import mixed_traffic

SCENARIOS = mixed_traffic.SCENARIOS
