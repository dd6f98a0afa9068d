"""Two baresip phones, each of which plays its own tone and records what it hears."""

from __future__ import annotations

import array
import math
import socket
import tempfile
import time
import wave
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rig.processes import HOST, free_port, running

RATE = 8000
TONES = {"201": 440, "202": 1000}
CONFIG = """
net_interface {host}
dns_server {host}:{nowhere}
sip_listen {host}:0
audio_source aufile,{folder}/tone.wav
audio_player aubridge,nowhere
snd_path {folder}
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module cons.so
module_app account.so
module_app menu.so
cons_listen {host}:{console}
"""


def await_true(what: str, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline, f"no {what}"
        time.sleep(0.1)


def pitch_heard(folder: Path) -> float:
    """Of the last second that a phone has recorded, in Hz; 0 before there is one."""
    recorded = b"".join(file.read_bytes() for file in folder.glob("*-dec.wav"))
    if len(recorded) < 3 * RATE:
        return 0
    samples = array.array("h", recorded[-2 * RATE:])
    return sum(before < 0 <= after for before, after in zip(samples, samples[1:]))


@contextmanager
def baresip(user: str, port: int, folder: Path) -> Iterator[int]:
    """Registers a phone that answers every call, and yields its console's port."""
    folder.mkdir()
    with wave.open(str(folder / "tone.wav"), "wb") as tone:
        tone.setparams((1, 2, RATE, 0, "NONE", ""))
        tone.writeframes(array.array("h", (round(9000 * math.sin(math.tau * TONES[user] * n / RATE)) for n in range(30 * RATE))))
    console, log = free_port(), folder / "log"
    (folder / "config").write_text(CONFIG.format(host=HOST, nowhere=free_port(), folder=folder, console=console))
    (folder / "accounts").write_text(f'<sip:{user}@{HOST}>;auth_pass=secret;outbound="sip:{HOST}:{port}";answermode=auto\n')
    with running(["stdbuf", "-oL", "baresip", "-4", "-s", "-f", str(folder)], log):
        await_true(f"registration of {user}", lambda: "binding" in log.read_text())
        yield console


def talk(port: int) -> None:
    """Each phone must hear the other's tone, through the server."""
    with tempfile.TemporaryDirectory() as path, socket.socket(type=socket.SOCK_DGRAM) as keyboard:
        caller, callee = Path(path, "201"), Path(path, "202")
        with baresip("201", port, caller) as dialling, baresip("202", port, callee) as answering:
            keyboard.sendto(f"/dial sip:202@{HOST}\n".encode(), (HOST, dialling))
            await_true("audio at the caller", lambda: math.isclose(pitch_heard(caller), TONES["202"], rel_tol=0.05))
            await_true("audio at the callee", lambda: math.isclose(pitch_heard(callee), TONES["201"], rel_tol=0.05))
            keyboard.sendto(b"/hangup\n", (HOST, answering))
            await_true("BYE at the caller", lambda: "\nBYE sip:" in (caller / "log").read_text())
