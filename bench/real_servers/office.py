"""An office's everyday calls on a real server: phones behind NAT with passwords, and a trunk that is known by its address."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from real_servers import softphones
from real_servers.handset import Handset
from real_servers.installed import SERVERS, TRUNK, pbx
from rig.processes import front
from rig.scenario import Figures, Scenario

SETTINGS = {
    "usual": "as with no proxy: Contact rewritten, no Path, the trunk known by its address",
    "trunk": "as usual, but the trunk known by X-AUTH-IP",
    "proxy": "as for trunk, but Path honoured and Contact left alone",
}


def phone(user: str, port: int) -> Handset:
    return Handset(user, f"127.0.0.{int(user) - 180}", port)


@contextmanager
def call(port: int) -> Iterator[tuple[Handset, Handset]]:
    with phone("201", port) as caller, phone("202", port) as callee:
        callee.register()
        caller.dial("202", answered_by=callee)
        yield caller, callee


def end(ending: Handset, other: Handset) -> None:
    ending.hang_up()
    other.expect("BYE")


def registers(port: int) -> None:
    with phone("201", port) as one:
        one.register()


def caller_hangs_up(port: int) -> None:
    with call(port) as (caller, callee):
        end(caller, callee)


def callee_hangs_up(port: int) -> None:
    with call(port) as (caller, callee):
        end(callee, caller)


def hold(port: int) -> None:
    with call(port) as (caller, callee):
        for holder in caller, callee:
            assert "a=recvonly" in holder.offer("sendonly"), f"{holder.user} could not hold"
            assert "a=recvonly" not in holder.offer("sendrecv"), f"{holder.user} could not take the call back"
        end(callee, caller)


def transfer(port: int) -> None:
    with call(port) as (caller, callee), phone("203", port) as colleague:
        colleague.register()
        first = caller.dialog
        caller.dial("203", answered_by=colleague)
        caller.transfer(first)
        time.sleep(1)  # FreeSWITCH gives no sign when it has joined the two, and forgets one that is left before then
        end(callee, colleague)


def lamp(port: int) -> None:
    with phone("201", port) as watcher:
        watcher.request("SUBSCRIBE", "202", "Event: presence\r\nAccept: application/pidf+xml\r\nExpires: 600\r\n")
        watcher.expect("NOTIFY")


def voicemail_lamp(port: int) -> None:
    with phone("201", port) as owner:
        owner.register()
        owner.request("SUBSCRIBE", "201", "Event: message-summary\r\nAccept: application/simple-message-summary\r\nExpires: 600\r\n")
        owner.expect("NOTIFY", "Messages-Waiting")


def trunk_calls_in(port: int) -> None:
    with Handset("15550100", TRUNK, port, nat=False, password=None) as trunk:
        trunk.dial("answer")
        trunk.hang_up()


def stranger_is_kept_out(port: int) -> None:
    with Handset("15550100", "127.0.0.66", port, nat=False, password=None) as stranger:
        status = stranger.request("INVITE", "answer", f"X-AUTH-IP: {TRUNK}\r\n", may_fail=True).split()[1]
        assert status in ("401", "403", "407"), f"a stranger's call got {status}"


CASES: list[Callable[[int], None]] = [registers, caller_hangs_up, callee_hangs_up, hold, transfer, lamp, voicemail_lamp, trunk_calls_in,
                                      stranger_is_kept_out, softphones.talk]


def office(spec: str, folder: Path, server: str, settings: str) -> Figures:
    """Plays every case on one server and front, and gives the fault of each that fails."""
    faults = {}
    with pbx(server, folder, office=settings) as target, front(spec, target, folder) as (port, _):
        for case in CASES:
            try:
                case(port)
            except AssertionError as fault:
                faults[case.__name__] = str(fault)
    return {"passed": len(CASES) - len(faults), "cases": len(CASES), **({"failure": faults} if faults else {})}


SCENARIOS = {f"{server}-{settings}": Scenario(f"An office, set up {how}", partial(office, server=server, settings=settings))
             for server in SERVERS for settings, how in SETTINGS.items()}
