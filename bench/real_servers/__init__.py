"""Goodput and audio of a real Asterisk or FreeSWITCH. Needs root."""

from real_servers import asterisk_freeswitch

SCENARIOS = asterisk_freeswitch.SCENARIOS
