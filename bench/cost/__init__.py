"""What a front costs, at 2,000 calls/s unless another rate is given."""

from cost import cpu_and_delay, without_sockets

SCENARIOS = cpu_and_delay.SCENARIOS | without_sockets.SCENARIOS
