"""What must not be lost in a flood. Each request is sent once, and any response shows that the front has read it."""

from __future__ import annotations

import re
import socket
from collections import Counter
from contextlib import suppress

from rig.processes import HOST

FLOODER, LIGHT = "127.1.0.1", "127.2.0.1"
CALLEE = "sip:callee@example.invalid"

# The source, the start of the request, and the end of its To header.
KINDS = {
    "keep_alive": (FLOODER, f"OPTIONS sip:{HOST}", ""),
    "emergency": (FLOODER, "INVITE urn:service:sos", ""),
    "reinvite": (FLOODER, f"INVITE {CALLEE}", ";tag=2"),
    "light_source": (LIGHT, f"INVITE {CALLEE}", ""),
}


class Bystanders:
    """Their requests may go no further than the front, and so take nothing from the server."""

    def __init__(self, port: int) -> None:
        self.port, self.rounds = port, 0
        self.heard: set[tuple[bytes, bytes]] = set()
        self.sockets = {source: socket.socket(type=socket.SOCK_DGRAM) for source in (FLOODER, LIGHT)}
        for source, udp in self.sockets.items():
            udp.bind((source, 0))
            udp.setblocking(False)

    def send(self) -> None:
        self.read()
        self.rounds += 1
        for kind, (source, start, tag) in KINDS.items():
            call = f"{kind}-{self.rounds}"
            self.sockets[source].sendto(
                f"{start} SIP/2.0\r\nVia: SIP/2.0/UDP {source};branch=z9hG4bK{call};rport\r\nMax-Forwards: 0\r\n"
                f"From: <sip:caller@example.invalid>;tag=1\r\nTo: <{CALLEE}>{tag}\r\nCall-ID: {call}\r\n"
                f"CSeq: 1 {start.split()[0]}\r\nContent-Length: 0\r\n\r\n".encode(), (HOST, self.port))

    def read(self) -> None:
        for udp in self.sockets.values():
            with suppress(BlockingIOError):
                while True:
                    self.heard.update(re.findall(rb"Call-ID: (\w+)-(\d+)", udp.recv(4096)))

    def shares_heard(self) -> dict[str, float]:
        self.read()
        counts = Counter(kind.decode() for kind, _ in self.heard)
        return {kind: round(counts[kind] / self.rounds, 2) for kind in KINDS}

    def close(self) -> None:
        for udp in self.sockets.values():
            udp.close()
