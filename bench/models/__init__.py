"""The queueing models against the live proxy, and their speed."""

from models import bilevel_against_proxy, fluid_against_proxy, solver_speed

SCENARIOS = bilevel_against_proxy.SCENARIOS | fluid_against_proxy.SCENARIOS | solver_speed.SCENARIOS
