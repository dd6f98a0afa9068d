"""A front's CPU time, memory and added delay, how they scale, and what it does in a flood."""

from __future__ import annotations

import os
import signal
import socket
import ssl
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

from cost.bystanders import Bystanders
from cost.traffic_generator import Traffic
from rig import processes
from rig.jvm import Pauses, java_options
from rig.processes import COST_US, HOST, await_sip, capacity, free_port, group_usage, kamailio, offer, running, server, sipweir
from rig.scenario import Figures, Fronts, Scenario

RATE = 2000


@contextmanager
def front(spec: str, folder: Path, transport: str, backends: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Starts the front with UDP and one more transport, and yields the port of that and the process id."""
    port, log = free_port(), folder / "front.log"
    listen = free_port() if transport == "tls" else port
    certificate, key = folder / "front.pem", folder / "front.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=front", "-keyout", key, "-out", certificate],
                   check=True, capture_output=True)
    name, _, limit = spec.partition(":")
    if name == "kamailio":
        kind, _, address = backends[0].partition(":")
        config = processes.HERE / ("kamailio-front-tls.cfg" if transport == "tls" else "kamailio-front.cfg")
        command = kamailio(config, folder, LISTEN=f"{HOST}:{port}",
                           BACKEND=f'"sip:{address};transport={kind}"', TLS_LISTEN=f"tls:{HOST}:{listen}",
                           CERTIFICATE=f'"{certificate}"', KEY=f'"{key}"', **({"LIMIT": limit} if limit else {}))
    else:
        command = sipweir(spec, "--admin", f"{HOST}:0", "--key-file", str(folder / "key"))
        command += [f"--listen={each}" for each in {f"udp:{HOST}:{port}", f"{transport}:{HOST}:{listen}"}]
        command += [f"--backend={each}" for each in backends]
        command += [f"--tls-certificate={certificate}", f"--tls-key={key}"] if transport == "tls" else []
    with running(command, log) as process:
        await_sip(port, log)
        yield listen, process.pid


def cost(spec: str, folder: Path, *, transport: str = "udp", behind: str = "udp", callers: int = 1, backends: int = 1,
         ring: float = 0, hold: float = 0.2, timed: bool = False, warm_up: float = 10, seconds: float = 10) -> Figures:
    """CPU time per call under steady load, after a warm-up. The call counts and the pauses include the warm-up."""
    usage: list[tuple[float, float]] = []
    pauses = Pauses(folder)
    with closing(Traffic()) as traffic, java_options(pauses.option):
        servers = [f"{behind}:{HOST}:{traffic.add_callee(behind)}" for _ in range(backends)]
        with front(spec, folder, transport, servers) as (port, pid):
            def begin() -> None:
                usage.append(group_usage(pid))
                traffic.outcome.transit_us.clear()

            traffic.add_callers(port, transport, callers)
            pauses.begin()
            events = {warm_up: begin, warm_up + seconds: lambda: usage.append(group_usage(pid))}
            calls = traffic.run(RATE, warm_up + seconds, ring=ring, hold=hold, timed=timed, events=events)
    figures: Figures = {"cpu_us_per_call": round(1e6 * (usage[1][0] - usage[0][0]) / (RATE * seconds), 1),
                        "memory_mib": round(usage[1][1]), "offered": calls.offered, "ended": calls.ended, "refused": calls.refused,
                        **pauses.figures()}
    if timed:
        transit = sorted(calls.transit_us)
        figures |= {f"transit_p{p}_us": round(transit[int(p / 100 * (len(transit) - 1))]) for p in (50, 99, 99.9, 100)}
    return figures


def udp(spec: str, folder: Path, rate: int, cost: int, seconds: int = 10, hold: float = 0.2) -> Figures:
    """The front's CPU time per call that SIPp offers, measured after 10 s of the same load. The pauses include those 10 s."""
    pauses = Pauses(folder)
    with (server(folder, cost, workers=1) as target, java_options(pauses.option),
          processes.front(spec, target.port, folder) as (port, pid)):
        pauses.begin()
        cold = offer(port, rate, 10, folder, hold_ms=round(1000 * hold))
        before, _ = group_usage(pid)
        calls = offer(port, rate, seconds, folder, hold_ms=round(1000 * hold))
        after, memory = group_usage(pid)
    return {"cpu_us_per_call": round(1e6 * (after - before) / (rate * seconds), 1), "memory_mib": round(memory),
            "offered": rate * seconds, "ended": len(calls.ended), "refused": len(calls.refused), "refused_cold": len(cold.refused),
            "setup_p99_ms": calls.setup_ms(0.99, 0, 2 * seconds), "setup_p999_ms": calls.setup_ms(0.999, 0, 2 * seconds),
            **pauses.figures()}


def stopped(spec: str, folder: Path) -> Figures:
    """The calls refused when the front is stopped for 300 ms, at each of several moments after its start."""
    figures: Figures = {}
    for at in (0, 0.1, 0.5, 5):
        with server(folder, 0, workers=1) as target, processes.front(spec, target.port, folder) as (port, pid):
            events = {at: partial(os.killpg, pid, signal.SIGSTOP), at + 0.3: partial(os.killpg, pid, signal.SIGCONT)}
            calls = offer(port, RATE, at + 2, folder, hold_ms=200, events=events)
        figures[str(at)] = {"offered": round(RATE * (at + 2)), "ended": len(calls.ended), "refused": len(calls.refused),
                            "slowest_setup_ms": calls.setup_ms(1, 0, at + 5)}
    return figures


def nio(spec: str, folder: Path) -> Figures:
    with java_options("-Dio.netty.transport.noNative=true"):
        return udp(spec, folder, RATE, 0)


def loops(spec: str, folder: Path, seconds: int = 10) -> Figures:
    """With one loop and with two, the CPU time per call of the whole process, and of the busiest thread, which sets the highest rate."""
    figures: Figures = {}
    for count in (1, 2):
        with server(folder, 0, workers=1) as target, processes.front(f"{spec} --loops {count}", target.port, folder) as (port, pid):
            offer(port, RATE, 10, folder, hold_ms=200)
            before = processes.thread_seconds(pid)
            calls = offer(port, RATE, seconds, folder, hold_ms=200)
            used = [1e6 * (now - before.get(thread, 0)) / (RATE * seconds) for thread, now in processes.thread_seconds(pid).items()]
        figures[str(count)] = {"cpu_us_per_call": round(sum(used), 1), "busiest_us_per_call": round(max(used), 1),
                               "ended": len(calls.ended)}
    return figures


def handshakes(spec: str, folder: Path, callers: int = 4, seconds: int = 10) -> Figures:
    """Callers that each connect, shake hands, ping and close, again and again; measured after a warm-up of the same length."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE

    def repeat(port: int, source: str) -> int:
        done, end = 0, time.monotonic() + seconds
        while time.monotonic() < end:
            with socket.create_connection((HOST, port), 10, (source, 0)) as plain:
                plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with context.wrap_socket(plain) as stream:
                    stream.sendall(b"\r\n\r\n")
                    done += stream.recv(2) == b"\r\n"
        return done

    sources = [f"127.1.0.{n + 1}" for n in range(callers)]
    with (server(folder, 0, workers=1) as target, front(spec, folder, "tls", [f"udp:{HOST}:{target.port}"]) as (port, pid),
          ThreadPoolExecutor(callers) as pool):
        sum(pool.map(partial(repeat, port), sources))
        before, _ = group_usage(pid)
        count = sum(pool.map(partial(repeat, port), sources))
        after, memory = group_usage(pid)
    return {"handshakes_per_s": round(count / seconds), "cpu_us_per_handshake": round(1e6 * (after - before) / count),
            "memory_mib": round(memory)}


def tcp(spec: str, folder: Path) -> Figures:
    """As `forward`, with SIPp calling over one TCP connection."""
    with server(folder, 0, workers=1) as target, front(spec, folder, "tcp", [f"udp:{HOST}:{target.port}"]) as (port, pid):
        offer(port, RATE, 10, folder, hold_ms=200, tcp=True)
        before, _ = group_usage(pid)
        calls = offer(port, RATE, 10, folder, hold_ms=200, tcp=True)
        after, memory = group_usage(pid)
    return {"cpu_us_per_call": round(1e6 * (after - before) / (RATE * 10), 1), "memory_mib": round(memory),
            "offered": RATE * 10, "ended": len(calls.ended), "refused": len(calls.refused)}


@contextmanager
def confined(leader: int, share: float) -> Iterator[None]:
    """Holds a process group to a share of one core, in periods of 20 ms. Needs root."""
    root = Path("/sys/fs/cgroup")
    first_version = (root / "cpu/cpu.cfs_quota_us").exists()
    group = (root / "cpu" if first_version else root) / f"sipweir-bench-{leader}"
    group.mkdir()
    try:
        if first_version:
            (group / "cpu.cfs_period_us").write_text("20000")
            (group / "cpu.cfs_quota_us").write_text(f"{round(share * 20000)}")
        else:
            (group / "cpu.max").write_text(f"{round(share * 20000)} 20000")
        for pid in subprocess.run(["pgrep", "-g", str(leader)], check=True, capture_output=True, text=True).stdout.split():
            (group / "cgroup.procs").write_text(pid)
        yield
    finally:
        for pid in (group / "cgroup.procs").read_text().split():
            (group.parent / "cgroup.procs").write_text(pid)
        os.rmdir(group)


def flood(spec: str, folder: Path, share: float = 0.1, rates: Sequence[int] = (2000, 8000, 16_000, 32_000, 64_000),
          seconds: int = 8) -> Figures:
    """Floods at the rig's server, each from silence, through a front that has a tenth of a core. Every second counts."""
    with server(folder, COST_US) as target, closing(Traffic()) as traffic:
        limit = capacity(target, folder)
        figures: Figures = {"capacity": round(limit)}
        with front(spec, folder, "udp", [f"udp:{HOST}:{target.port}"]) as (port, pid):
            traffic.add_callers(port)
            traffic.run(16_000, 5)
            with confined(pid, share):
                for rate in rates:
                    with closing(Bystanders(port)) as others:
                        good: list[int] = []
                        events: dict[float, Callable[[], None]] = {(n + 0.5) / 20: others.send for n in range(20 * seconds)}
                        events |= {n: lambda: good.append(traffic.outcome.in_time) for n in range(seconds + 1)}
                        calls = traffic.run(rate, seconds, events=events)
                        figures[str(rate)] = {
                            "offered": round(calls.offered / seconds), "goodput": round(good[-1] / seconds / limit, 2),
                            "first_second": round(good[1] / limit, 2),
                            "worst_second": round(min(b - a for a, b in pairwise(good)) / limit, 2),
                            "refused": round(calls.refused / seconds), "ended": round(calls.ended / max(1, calls.answered), 3),
                            **others.shares_heard()}
    return figures


brief = partial(cost, seconds=5)
proxied = partial(Scenario, fronts=Fronts.PROXY)

SCENARIOS = {
    "forward": proxied("Calls over UDP to a server with no cost per request", partial(udp, rate=RATE, cost=0), options=("seconds",),
                       aim="half the CPU time per call of --front kamailio"),
    "sustained": proxied("As forward, for two minutes", partial(udp, rate=RATE, cost=0, seconds=120), options=("seconds", "hold"),
                         aim="half the CPU time and memory of --front kamailio, its setup_p999_ms plus 8 at most, and no refused_cold"),
    "refuse": proxied("8,000 calls/s to a very slow server", partial(udp, rate=8000, cost=20000), options=("seconds",),
                      aim="0.4 of the CPU time per call of --front kamailio:10"),
    "stopped": proxied("As forward, with the front stopped for 300 ms soon after its start", stopped, aim="no call refused"),
    "nio": Scenario("As forward, on the NIO transport that is used outside Linux", nio, Fronts.SIPWEIR),
    "loops": Scenario("As forward, with one event loop and with two", loops, Fronts.SIPWEIR, ("seconds",)),
    "tcp": proxied("Callers on TCP, the server on UDP", tcp),
    "tcp-both": proxied("TCP on both sides", partial(cost, transport="tcp", behind="tcp")),
    "tls": proxied("Callers on TLS; Kamailio needs kamailio-tls-modules", partial(cost, transport="tls")),
    "handshakes": proxied("New TLS connections, as fast as four callers can make them", handshakes, options=("seconds",)),
    "delay": proxied("The time that each message spends in the front", partial(cost, timed=True)),
    "calls-2k": proxied("2,000 calls in progress", partial(brief, hold=1)),
    "calls-20k": proxied("20,000 calls in progress", partial(brief, hold=10)),
    "calls-ringing": proxied("Calls that ring for 5 s and last 10 s", partial(cost, ring=5, hold=10, seconds=120), options=("seconds",),
                             aim="no pause over 10 ms"),
    "sources-1k": proxied("1,000 source addresses", partial(brief, callers=1000)),
    "sources-10k": proxied("10,000 source addresses", partial(brief, callers=10_000)),
    "connections-1k": proxied("1,000 TCP connections", partial(brief, transport="tcp", callers=1000)),
    "connections-10k": proxied("10,000 TCP connections", partial(brief, transport="tcp", callers=10_000)),
    "backends-4": proxied("4 backends", partial(brief, backends=4)),
    "backends-40": proxied("40 backends", partial(brief, backends=40)),
    "flood": proxied("2,000 to 64,000 calls/s at a front that has a tenth of a core; needs root", flood,
                     options=("rates", "seconds"), aim="goodput 0.9 at every rate"),
}
