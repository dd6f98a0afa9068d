"""Callers and callees in one thread, for what SIPp cannot do: TLS, many sources, microsecond timing and cheap floods.

All of it stays on loopback, and a run ends after its stated time. An INVITE is sent once; a BYE over UDP is repeated.
"""

from __future__ import annotations

import gc
import re
import select
import socket
import ssl
import struct
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from rig.processes import GOOD_SETUP_MS, HOST

# Linux's numbers, which Python 3.11 does not name.
IP_PKTINFO, SO_TIMESTAMPNS, UDP_SEGMENT = 8, 35, 103
SEGMENTS = 64
T1 = 0.5

SDP = (b"v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 40000 RTP/AVP 0 8 101\r\n"
       b"a=rtpmap:0 PCMU/8000\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:101 telephone-event/8000\r\na=sendrecv\r\n")
OFFER = (b"Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, REFER, NOTIFY\r\nSupported: timer, replaces\r\n"
         b"P-Asserted-Identity: <sip:+15550100@caller.example;user=phone>\r\nContent-Type: application/sdp\r\n"
         b"Content-Length: %d\r\n\r\n%s" % (len(SDP), SDP))
NO_BODY = b"Content-Length: 0\r\n\r\n"
CALL = re.compile(rb"\nCall-ID: (\d+)@traffic\r\nCSeq: \d+ (\w+)")
ECHOED = re.compile(rb"^(?:Via|Record-Route|From|Call-ID|CSeq):.*\n", re.M)
RECORD_ROUTE = re.compile(rb"^Record-Route:(.*\n)", re.M)
CONTACT = re.compile(rb"\nContact: <(.*)>")
LENGTH = re.compile(rb"\nContent-Length: *(\d+)")

Send = Callable[[bytes], object]
Handler = Callable[[bytes, int, Send], None]


@dataclass
class Outcome:
    offered: int = 0
    answered: int = 0
    in_time: int = 0
    ended: int = 0
    refused: int = 0
    transit_us: list[float] = field(default_factory=list)  # of each timed message, from its sender to its receiver's socket


class Traffic:
    """Owns the sockets of both ends, so that one clock times a message on both sides of the front."""

    def __init__(self) -> None:
        self.poll = select.epoll()
        self.readers: dict[int, tuple[socket.socket, Callable[[], object]]] = {}
        self.lines: list[Send] = []
        self.stalled: set[Send] = set()
        self.template = b""
        self.datagrams: socket.socket | None = None
        self.outcome = Outcome()
        self.sent_ns: dict[tuple[int, bytes], int] | None = None
        self.byes: dict[int, bytes] = {}
        self.hang_ups: deque[tuple[float, int]] = deque()
        self.repeats: deque[tuple[float, int]] = deque()
        self.ringing: deque[tuple[float, Callable[[], None]]] = deque()
        self.first = self.next = 0
        self.began = self.rate = self.ring = self.hold = 0.0

    def close(self) -> None:
        for each, _ in self.readers.values():
            each.close()
        self.poll.close()

    def watch(self, each: socket.socket, read: Callable[[], object]) -> None:
        self.readers[each.fileno()] = each, read
        self.poll.register(each, select.EPOLLIN)

    def watch_datagrams(self, host: str, handle: Handler) -> socket.socket:
        udp = socket.socket(type=socket.SOCK_DGRAM)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        udp.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        udp.bind((host, 0))

        def read() -> None:
            for _ in range(SEGMENTS):
                try:
                    data, notes, _, peer = udp.recvmsg(4096, 64, socket.MSG_DONTWAIT)
                except BlockingIOError:
                    return
                seconds, nanos = struct.unpack("qq", notes[0][2])
                handle(data, seconds * 10**9 + nanos, lambda reply: udp.sendto(reply, peer))

        self.watch(udp, read)
        return udp

    def watch_stream(self, stream: socket.socket, handle: Handler) -> Send:
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        stream.setblocking(False)
        held = b""
        unsent = bytearray()

        def send(message: bytes) -> None:
            unsent.extend(message)
            with suppress(BlockingIOError, ssl.SSLWantWriteError):
                del unsent[:stream.send(unsent)]
            if unsent:
                self.stalled.add(send)

        def read() -> None:
            nonlocal held
            try:
                data = stream.recv(1 << 16)
            except ssl.SSLWantReadError:
                return
            if not data:
                self.poll.unregister(stream)
            held += data
            while (body := held.find(b"\r\n\r\n") + 4) >= 4 and (length := LENGTH.search(held, 0, body)):
                if (end := body + int(length[1])) > len(held):
                    break
                message, held = held[:end], held[end:]
                handle(message, time.time_ns(), send)

        self.watch(stream, read)
        return send

    def add_callee(self, transport: str = "udp") -> int:
        """Opens a server that rings at once, and returns its port."""
        def answer(request: bytes, arrived_ns: int, send: Send) -> None:
            self.on_request(b"<sip:callee@%s:%d;transport=%s>" % (HOST.encode(), port, transport.encode()), request, arrived_ns, send)

        if transport == "udp":
            server = self.watch_datagrams(HOST, answer)
        else:
            server = socket.create_server((HOST, 0))
            self.watch(server, lambda: self.watch_stream(server.accept()[0], answer))
        port: int = server.getsockname()[1]
        return port

    def add_callers(self, port: int, transport: str = "udp", count: int = 1) -> None:
        """Makes `count` callers, each at its own loopback address. The calls take turns among them."""
        addresses = [socket.inet_ntoa(struct.pack("!I", 0x7F010001 + n)) for n in range(count)]
        self.template = (
            b"%%s %%s SIP/2.0\r\nVia: SIP/2.0/%s caller.invalid;branch=z9hG4bK%%010d%%s;rport\r\n%%sMax-Forwards: 70\r\n"
            b"From: \"Caller\" <sip:+15550100@caller.example>;tag=1\r\nTo: <sip:callee@example.invalid>%%s\r\n"
            b"Call-ID: %%010d@traffic\r\nCSeq: %%s\r\nContact: <sip:caller@caller.invalid>\r\n%%s" % transport.upper().encode())
        if transport == "udp":
            # One socket speaks for all the addresses, so it has to be bound to the wildcard; its device keeps it to loopback.
            udp = self.datagrams = self.watch_datagrams("0.0.0.0", self.on_response)
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
            self.lines = [partial(send_from, udp, socket.inet_aton(address), port) for address in addresses]
            return
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        for address in addresses:
            stream = socket.create_connection((HOST, port), 10, (address, 0))
            stream = context.wrap_socket(stream) if transport == "tls" else stream
            self.lines.append(self.watch_stream(stream, self.on_response))

    def invite(self, call: int) -> bytes:
        return self.template % (b"INVITE", b"sip:callee@example.invalid", call, b"i", b"", b"", call, b"1 INVITE", OFFER)

    def send(self, send: Send, call: int, kind: bytes, message: bytes) -> None:
        if self.sent_ns is not None:
            self.sent_ns[call, kind] = time.time_ns()
        send(message)

    def arrived(self, call: int, kind: bytes, arrived_ns: int) -> None:
        if self.sent_ns is not None and (sent_ns := self.sent_ns.pop((call, kind), None)):
            self.outcome.transit_us.append((arrived_ns - sent_ns) / 1000)

    def on_request(self, contact: bytes, request: bytes, arrived_ns: int, send: Send) -> None:
        known = CALL.search(request)
        call, method = (int(known[1]), known[2]) if known else (-1, b"OPTIONS")
        self.arrived(call, method, arrived_ns)
        rest = b"%sTo: <sip:callee@example.invalid>;tag=2\r\nContact: %s\r\n%s" % (b"".join(ECHOED.findall(request)), contact, NO_BODY)
        if method == b"INVITE":
            self.send(send, call, b"180INVITE", b"SIP/2.0 180 Ringing\r\n" + rest)
        accept = partial(self.send, send, call, b"200" + method, b"SIP/2.0 200 OK\r\n" + rest)
        if method == b"INVITE" and self.ring:
            self.ringing.append((time.monotonic() + self.ring, accept))
        elif method != b"ACK":
            accept()

    def on_response(self, response: bytes, arrived_ns: int, _: Send) -> None:
        status = response[8:11]
        if status >= b"300":
            self.outcome.refused += 1
        elif status != b"100" and (known := CALL.search(response)) and (call := int(known[1])) >= self.first:
            self.arrived(call, status + known[2], arrived_ns)
            if known[2] == b"BYE":
                self.outcome.ended += self.byes.pop(call, None) is not None
            elif status == b"200":
                self.on_answer(call, response)

    def on_answer(self, call: int, response: bytes) -> None:
        routes = b"".join(b"Route:" + value for value in reversed(RECORD_ROUTE.findall(response)))
        target = CONTACT.findall(response)[0]
        tag = b";tag=" + re.findall(rb"\nTo: .*;tag=([^;\r]+)", response)[0]
        ack = self.template % (b"ACK", target, call, b"a", routes, tag, call, b"1 ACK", NO_BODY)
        self.send(self.lines[call % len(self.lines)], call, b"ACK", ack)
        if call not in self.byes:
            now = time.monotonic()
            self.outcome.answered += 1
            self.outcome.in_time += now - self.began - (call - self.first) / self.rate <= GOOD_SETUP_MS / 1000
            self.byes[call] = self.template % (b"BYE", target, call, b"b", routes, tag, call, b"2 BYE", NO_BODY)
            self.hang_ups.append((now + self.hold, call))

    def start_calls(self, due: int) -> None:
        """A flood goes as one buffer that the kernel cuts into datagrams, which costs the sender a microsecond or two each."""
        calls = range(self.next, min(due, self.next + SEGMENTS))
        if self.datagrams and len(self.lines) == 1 and len(calls) > 4 and self.sent_ns is None:
            self.datagrams.setsockopt(socket.SOL_UDP, UDP_SEGMENT, len(self.invite(0)))
            self.lines[0](b"".join(map(self.invite, calls)))
            self.datagrams.setsockopt(socket.SOL_UDP, UDP_SEGMENT, 0)
        else:
            for call in calls:
                self.send(self.lines[call % len(self.lines)], call, b"INVITE", self.invite(call))
        self.next += len(calls)

    def hang_up(self, now: float) -> None:
        for queue in self.hang_ups, self.repeats:
            while queue and queue[0][0] <= now:
                if bye := self.byes.get(call := queue.popleft()[1]):
                    self.send(self.lines[call % len(self.lines)], call, b"BYE", bye)
                    if self.datagrams:
                        self.repeats.append((now + T1, call))

    def run(self, rate: float, seconds: float, *, ring: float = 0, hold: float = 0.2, grace: float = 1, timed: bool = False,
            events: dict[float, Callable[[], None]] | None = None) -> Outcome:
        """Offers calls for `seconds`, runs each event at its second, and waits `grace` seconds past the last hold time."""
        self.outcome, self.sent_ns, self.byes = Outcome(), {} if timed else None, {}
        self.first, self.began, self.rate, self.ring, self.hold = self.next, time.monotonic(), rate, ring, hold
        waiting = sorted((events or {}).items())
        gc.disable()
        while (elapsed := time.monotonic() - self.began) < seconds + ring + hold + grace:
            while waiting and waiting[0][0] <= elapsed:
                waiting.pop(0)[1]()
            due = self.first + int(rate * elapsed) if elapsed < seconds else self.next
            self.start_calls(due)
            while self.ringing and self.ringing[0][0] <= self.began + elapsed:
                self.ringing.popleft()[1]()
            self.hang_up(self.began + elapsed)
            stalled, self.stalled = self.stalled, set()
            for send in stalled:
                send(b"")
            for descriptor, _ in self.poll.poll(0 if self.next < due else 0.001):
                self.readers[descriptor][1]()
        gc.enable()
        self.outcome.offered = self.next - self.first
        return self.outcome


def send_from(udp: socket.socket, source: bytes, port: int, message: bytes) -> None:
    udp.sendmsg([message], [(socket.IPPROTO_IP, IP_PKTINFO, struct.pack("i4s4x", 0, source))], 0, (HOST, port))
