"""Goodput, audio and everyday calls of a real Asterisk or FreeSWITCH. Needs root."""

from real_servers import office, overload_with_audio

SCENARIOS = overload_with_audio.SCENARIOS | office.SCENARIOS
