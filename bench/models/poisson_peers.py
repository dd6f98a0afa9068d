"""The callers and the server that queueing models assume, speaking SIP over UDP on loopback.

SIPp spaces its calls evenly and Kamailio's cost per request is constant, so neither will do here.
"""

from __future__ import annotations

import csv
import gc
import heapq
import itertools
import random
import re
import select
import socket
import subprocess
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rig.processes import HOST, LAUNCHER

ECHOED = ("via", "record-route", "from", "to", "call-id", "cseq")

Address = tuple[str, int]


class Message:
    def __init__(self, data: bytes) -> None:
        first, *lines = data.decode().split("\r\n\r\n")[0].split("\r\n")
        self.start = first.split(" ")
        self.headers = [(name.lower(), value.strip()) for name, _, value in (line.partition(":") for line in lines)]

    def all(self, name: str) -> list[str]:
        return [value for key, value in self.headers if key == name]

    def one(self, name: str) -> str:
        return self.all(name)[0]


class Loop:
    """Timers and sockets on one thread. It uses select, whose timeout is finer than epoll's millisecond."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.order = itertools.count()
        self.timers: list[tuple[float, int, Callable[[], None]]] = []
        self.lateness: list[float] = []  # of every timer; a busy machine shows here
        self.readers: dict[socket.socket, Callable[[Message, Address], None]] = {}

    def now(self) -> float:
        return time.monotonic() - self.began

    def at(self, when: float, action: Callable[[], None]) -> None:
        heapq.heappush(self.timers, (when, next(self.order), action))

    def listen(self, reader: Callable[[Message, Address], None]) -> socket.socket:
        udp = socket.socket(type=socket.SOCK_DGRAM)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        udp.bind((HOST, 0))
        self.readers[udp] = reader
        return udp

    def run_until(self, end: float) -> None:
        gc.disable()  # its pauses would bunch the arrivals
        while self.now() < end:
            due = min(end, self.timers[0][0]) if self.timers else end
            for udp in select.select(list(self.readers), [], [], max(0, due - self.now()))[0]:
                data, sender = udp.recvfrom(65535)
                self.readers[udp](Message(data), sender)
            if self.timers and self.timers[0][0] <= self.now():
                due, _, action = heapq.heappop(self.timers)
                self.lateness.append(self.now() - due)
                action()
        gc.enable()


@dataclass
class Service:
    """One request, or one copy of it, that the server took up."""

    arrived: float
    wait: float
    length: float


class Server:
    """One queue without limit, served in order at an exponential rate. ACK is free; all else is answered 200 once served."""

    def __init__(self, loop: Loop, rate: Callable[[float], float], seed: int) -> None:
        self.loop, self.rate, self.random = loop, rate, random.Random(seed)
        self.udp = loop.listen(self.receive)
        self.port: int = self.udp.getsockname()[1]
        self.queue: deque[tuple[float, Message, Address]] = deque()
        self.services: list[Service] = []
        self.received: Counter[str] = Counter()

    def receive(self, request: Message, sender: Address) -> None:
        self.received[request.start[0]] += 1
        if request.start[0] != "ACK":
            self.queue.append((self.loop.now(), request, sender))
            if len(self.queue) == 1:
                self.begin(0)

    def begin(self, free_at: float) -> None:
        # From when the last service was due to end, so that late wake-ups do not slow the server.
        arrived = self.queue[0][0]
        start = max(free_at, arrived)
        done = start + self.random.expovariate(self.rate(start))
        self.services.append(Service(arrived, start - arrived, done - start))
        self.loop.at(done, partial(self.finish, done))

    def finish(self, done: float) -> None:
        _, request, sender = self.queue.popleft()
        echoed = "".join(f"{name}: {value}{';tag=server' if name == 'to' and ';tag=' not in value else ''}\r\n"
                         for name, value in request.headers if name in ECHOED)
        self.udp.sendto(f"SIP/2.0 200 OK\r\n{echoed}Contact: <sip:callee@{HOST}:{self.port}>\r\nContent-Length: 0\r\n\r\n".encode(), sender)
        if self.queue:
            self.begin(done)


@dataclass
class Call:
    began: float
    status: int = 0  # of the final response to the INVITE; 0 until there is one


class Callers:
    """Poisson calls. An answered one ends with a BYE after an exponential time, or never if `mean_hold` is None."""

    def __init__(self, loop: Loop, proxy_port: int, mean_hold: float | None, seed: int) -> None:
        self.loop, self.proxy, self.mean_hold = loop, (HOST, proxy_port), mean_hold
        self.arrivals, self.holds = random.Random(f"arrivals {seed}"), random.Random(f"holds {seed}")
        self.udp = loop.listen(self.receive)
        self.here = f"{HOST}:{self.udp.getsockname()[1]}"
        self.callee = f"sip:callee@{HOST}:{proxy_port}"
        self.calls: list[Call] = []

    def offer(self, rate: float, begin: float, end: float) -> None:
        def call() -> None:
            self.calls.append(Call(self.loop.now()))
            self.send("INVITE", self.callee, len(self.calls) - 1, "INVITE", f"To: <{self.callee}>\r\n")
            self.offer(rate, due, end)

        due = begin + self.arrivals.expovariate(rate)
        if due < end:
            self.loop.at(due, call)

    def receive(self, response: Message, _: Address) -> None:
        status = int(response.start[1])
        if status < 200 or not response.one("cseq").endswith("INVITE"):
            return
        number = int(response.one("call-id").partition("@")[0])
        call, to = self.calls[number], f"To: {response.one('to')}\r\n"
        if status >= 300:
            self.send("ACK", self.callee, number, "INVITE", to)
        else:
            target = response.one("contact").strip("<>")
            hops = re.findall("<[^>]*>", ",".join(response.all("record-route")))
            dialog = to + "".join(f"Route: {hop}\r\n" for hop in reversed(hops))
            self.send("ACK", target, number, "ACK", dialog)
            if not call.status and self.mean_hold is not None:
                hang_up = self.loop.now() + self.holds.expovariate(1 / self.mean_hold)
                self.loop.at(hang_up, partial(self.send, "BYE", target, number, "BYE", dialog))
        call.status = call.status or status

    def send(self, method: str, uri: str, number: int, transaction: str, headers: str) -> None:
        self.udp.sendto(
            f"{method} {uri} SIP/2.0\r\nVia: SIP/2.0/UDP {self.here};branch=z9hG4bK{transaction}{number}\r\n"
            f"Max-Forwards: 70\r\nFrom: <sip:caller@{HOST}>;tag={number}\r\n{headers}Call-ID: {number}@{HOST}\r\n"
            f"CSeq: {2 if method == 'BYE' else 1} {method}\r\nContact: <sip:caller@{self.here}>\r\nContent-Length: 0\r\n\r\n".encode(),
            self.proxy,
        )


def model(arguments: str) -> list[dict[str, float]]:
    """The rows of a sweep or time series of `sipweir model`."""
    table = subprocess.run([LAUNCHER, "model", *arguments.split(), "--csv"], check=True, stdout=subprocess.PIPE, text=True).stdout
    return [{key: float(cell or "nan") for key, cell in row.items()} for row in csv.DictReader(table.splitlines())]


def gnuplot(file: Path, size: str, tables: dict[str, list[list[float]]], commands: str) -> None:
    """Runs gnuplot commands, in which each table is known as $NAME."""
    data = "".join(f"${name} << END\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows) + "END\n" for name, rows in tables.items())
    style = ("set grid; set linetype 1 lc rgb '#0072B2' lw 2; set linetype 2 lc rgb '#D55E00' lw 2 pt 7;"
             "set linetype 3 lc rgb '#000000' lw 1.5 dt 2")
    script = f"set terminal pngcairo size {size} font 'sans,11'\n{style}\n{data}{commands}"
    file.write_bytes(subprocess.run(["gnuplot"], input=script.encode(), check=True, stdout=subprocess.PIPE).stdout)
