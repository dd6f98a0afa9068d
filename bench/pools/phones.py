"""Scripted user agents for what the SIPp caller does not do: obeying Retry-After, and dialling urn:service:sos."""

from __future__ import annotations

import hashlib
import heapq
import itertools
import re
import selectors
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from rig.processes import HOST

T1, T2 = 0.5, 4.0
OnFinal = Callable[[int, str], None]


def header(message: str, pattern: str) -> str:
    found = re.search(pattern, message, re.I | re.M)
    return found[1] if found else ""


def md5(text: str) -> str:
    return hashlib.md5(text.encode()).hexdigest()


class Phones:
    """Many phones on one thread, spread over some loopback addresses. `done` has the seconds at which each succeeded."""

    def __init__(self, port: int, addresses: list[str]) -> None:
        self.done: list[float] = []
        self.refusals = 0
        self._port, self._addresses = port, addresses
        self._sockets: list[socket.socket] = []
        self._due: list[tuple[float, int, Callable[[], None]]] = []
        self._waiting: dict[str, OnFinal] = {}
        self._serial = itertools.count(1)
        self._began = time.monotonic()

    def run(self, act: Callable[[int], None], count: int, within: float, patience: float) -> None:
        """Starts phones 0 to `count` evenly over `within` seconds, and returns when all are done or after `patience`."""
        with ExitStack() as stack, selectors.DefaultSelector() as selector:
            for address in self._addresses:
                own = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                own.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
                own.bind((address, 0))
                selector.register(own, selectors.EVENT_READ, own)
                self._sockets.append(own)
            self._began = time.monotonic()
            for phone in range(count):
                self._after(phone * within / count, partial(act, phone))
            while len(self.done) < count and self._now() < patience:
                for key, _ in selector.select(0.002):
                    self._on_response(key.data.recv(65535).decode())
                while self._due and self._due[0][0] <= self._now():
                    heapq.heappop(self._due)[2]()

    def register(self, phone: int, credentials: str = "") -> None:
        uri = f"sip:{HOST}"

        def on_final(status: int, response: str) -> None:
            if status == 200:
                self.done.append(self._now())
            elif status == 401:
                nonce = header(response, r'nonce="([^"]*)"')
                digest = md5(f"{md5(f'{phone}:bench:secret')}:{nonce}:{md5(f'REGISTER:{uri}')}")
                self.register(phone, f'Authorization: Digest username="{phone}", realm="bench", nonce="{nonce}", '
                                     f'uri="{uri}", response="{digest}"\r\n')
            else:
                self.refusals += 1
                self._after(int(header(response, r"^Retry-After:\s*(\d+)") or 30), partial(self.register, phone))

        self._request(phone, "REGISTER", uri, f"<sip:{phone}@{HOST}>", on_final, f"Supported: path\r\n{credentials}")

    def call_for_help(self, phone: int) -> None:
        cseq = next(self._serial)

        def on_final(status: int, response: str) -> None:
            if status != 200:
                self.refusals += 1
                return
            to, target = header(response, r"^To:\s*(.*?)\r"), header(response, r"^Contact:\s*<(.*?)>")
            route = "".join(f"Route: {hop}\r\n" for hop in reversed(re.findall(r"(?im)^Record-Route:\s*(.*?)\r", response)))
            self._request(phone, "ACK", target, to, None, route, cseq)
            self._request(phone, "BYE", target, to, lambda *_: self.done.append(self._now()), route)

        self._request(phone, "INVITE", "urn:service:sos", "<urn:service:sos>", on_final, cseq=cseq)

    def _request(self, phone: int, method: str, uri: str, to: str, on_final: OnFinal | None, extra: str = "", cseq: int = 0) -> None:
        own = self._sockets[phone % len(self._sockets)]
        address = "{}:{}".format(*own.getsockname())
        branch = f"z9hG4bK-{next(self._serial)}"
        message = (f"{method} {uri} SIP/2.0\r\nVia: SIP/2.0/UDP {address};branch={branch};rport\r\nMax-Forwards: 70\r\n"
                   f"From: <sip:{phone}@{HOST}>;tag={phone}\r\nTo: {to}\r\nCall-ID: phone-{phone}\r\n"
                   f"CSeq: {cseq or next(self._serial)} {method}\r\nContact: <sip:{phone}@{address}>\r\n"
                   f"{extra}Content-Length: 0\r\n\r\n").encode()

        def repeat(interval: float) -> None:
            if branch in self._waiting:
                own.sendto(message, (HOST, self._port))
                self._after(interval, partial(repeat, min(T2, 2 * interval)))

        if on_final is None:
            own.sendto(message, (HOST, self._port))
        else:
            self._waiting[branch] = on_final
            repeat(T1)

    def _on_response(self, response: str) -> None:
        status = int(header(response, r"\ASIP/2.0 (\d+)") or 0)
        if status >= 200 and (on_final := self._waiting.pop(header(response, r"branch=([^;\r]+)"), None)):
            on_final(status, response)

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._due, (self._now() + seconds, next(self._serial), action))

    def _now(self) -> float:
        return time.monotonic() - self._began
