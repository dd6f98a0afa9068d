"""Goodput, audio and everyday calls of a real Asterisk or FreeSWITCH. Needs root."""

from real_servers import flood_beside_calls, misleading_delays, office, overload_with_audio

SCENARIOS = overload_with_audio.SCENARIOS | flood_beside_calls.SCENARIOS | misleading_delays.SCENARIOS | office.SCENARIOS
