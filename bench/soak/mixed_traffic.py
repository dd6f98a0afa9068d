"""Mixed traffic with overload spells and reloads. Fails if the heap grows, a call is lost or a count does not end at 0."""

from __future__ import annotations

import json
import os
import random
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig.jvm import Pauses, java_options
from rig.processes import COST_US, HOST, await_sip, capacity, free_port, offer, running, server, sipweir
from rig.scenario import Figures, Fronts, Scenario

COUNTS = ("transactions", "transaction_bytes", "pending_requests", "calls", "timers", "connections", "backend_backlog")
ALLOWED_GROWTH_MIB = 2


def metric(admin: int, name: str, label: str = "") -> float:
    with urllib.request.urlopen(f"http://{HOST}:{admin}/metrics", timeout=10) as page:
        lines = re.findall(rf"(?m)^sipweir_{name}(\{{.*\}})? (\S+)$", page.read().decode())
    values = [float(value) for labels, value in lines if label in labels]
    if not values:
        raise SystemExit(f"there is no metric sipweir_{name}")
    return sum(values)


def live_heap_mib(pid: int) -> float:
    histogram = subprocess.run(["jcmd", str(pid), "GC.class_histogram"], check=True, capture_output=True, text=True).stdout
    return round(int(histogram.split()[-1]) / 2**20, 1)


def chatter(port: int, seconds: float, seed: int) -> None:
    """Registrations and messages over UDP and short TCP connections, repeats, truncated requests and junk."""
    rng = random.Random(seed)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((HOST, 0))
        for n in range(round(20 * seconds)):
            method, transport = rng.choice(["REGISTER", "MESSAGE", "SUBSCRIBE"]), rng.choice(["UDP", "TCP"])
            request = (f"{method} sip:{HOST} SIP/2.0\r\nVia: SIP/2.0/{transport} {HOST}:{udp.getsockname()[1]};branch=z9hG4bK{n}\r\n"
                       f"From: <sip:{n}@soak>;tag=1\r\nTo: <sip:{n}@soak>\r\nCall-ID: {seed}-{n}\r\nCSeq: 1 {method}\r\n"
                       "Content-Length: 0\r\n\r\n").encode()
            if transport == "TCP":
                with socket.create_connection((HOST, port), timeout=30) as tcp:
                    tcp.sendall(request)
                    tcp.recv(65535)
            else:
                for datagram in (request, request, request[:rng.randrange(len(request))], rng.randbytes(200)):
                    udp.sendto(datagram, (HOST, port))
            time.sleep(0.02)


def soak(spec: str, folder: Path, minutes: int = 20) -> Figures:
    port, admin, config, log = free_port(), free_port(), folder / "sipweir.yaml", folder / "front.log"
    pauses = Pauses(folder)
    with server(folder, COST_US) as target, java_options(pauses.option):
        limit = capacity(target, folder)

        def configure(delay_ms: int) -> None:
            config.write_text(f"listen: [udp:{HOST}:{port}, tcp:{HOST}:{port}]\nbackend: udp:{HOST}:{target.port}\n"
                              f"admin: {HOST}:{admin}\nkey-file: key\ndelay-target: {delay_ms}ms\n")

        configure(200)
        with running(sipweir(spec, "--config", str(config)), log) as proxy, ThreadPoolExecutor() as pool:
            await_sip(port, log)
            pauses.begin()

            def reload() -> None:
                configure(random.choice([150, 200, 250]))
                os.kill(proxy.pid, signal.SIGHUP)

            answered = ended = refused = 0
            heap: list[float] = []
            for minute in range(minutes):
                noise = pool.submit(chatter, port, 45, minute)
                long_calls = pool.submit(offer, port, 0.3 * limit, 50, folder, hold_ms=10_000, grace=35, source="127.0.0.2")
                runs = [offer(port, 0.3 * limit, 20, folder, grace=35, events={10: reload}),
                        offer(port, 5 * limit, 15, folder, grace=35, events={7: reload}), long_calls.result()]
                noise.result()
                answered += sum(len(run.answered) for run in runs)
                ended += sum(len(run.ended) for run in runs)
                refused += sum(len(run.refused) for run in runs)
                # Counting takes a full collection. Done each minute, it would keep any from coming by itself and hide its pause.
                if minute in (1, minutes - 1):
                    heap.append(live_heap_mib(proxy.pid))
                print(json.dumps({"minute": minute + 1, "answered": answered, "ended": ended}), file=sys.stderr)

            deadline = time.monotonic() + 90
            while any((counts := {name: metric(admin, name) for name in COUNTS}).values()) and time.monotonic() < deadline:
                time.sleep(1)
            admitted = round(metric(admin, "admitted_total", 'class="call"'))
            errors = metric(admin, "incidents_total", "internal_error")
    growth = heap[-1] - heap[0]
    passed = admitted == answered == ended and growth <= ALLOWED_GROWTH_MIB and not any(counts.values()) and not errors
    verdict = {} if passed else {"failure": "a call was lost, the heap grew, a count is not 0, or there was an internal error"}
    return {**verdict, "admitted": admitted, "answered": answered, "ended": ended, "refused": refused,
            "reloads": log.read_text().lower().count("reloaded"), "live_heap_mib": heap, "counts": counts, "internal_errors": errors,
            **pauses.figures()}


SCENARIOS = {
    "soak": Scenario("Twenty minutes of mixed traffic, overload and reloads", soak, Fronts.SIPWEIR, ("minutes",),
                     aim="no lost call, at most 2 MiB of heap growth, every count back at 0, and no pause over 10 ms"),
}
