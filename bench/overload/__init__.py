"""One Kamailio server of about 235 calls/s. Loads are multiples of its capacity."""

from overload import goodput_curve, one_server

SCENARIOS = one_server.SCENARIOS | goodput_curve.SCENARIOS
