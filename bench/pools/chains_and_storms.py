"""A pool, a chain of two proxies, a registration storm, emergency calls, and each admission rule in the same overload."""

from __future__ import annotations

import os
import re
import signal
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from overload.one_server import steady, summary
from pools.phones import Phones
from rig.processes import COST_US, HOST, await_sip, capacity, free_port, front, kamailio, offer, running, server, sipweir
from rig.scenario import Figures, Fronts, Scenario

HERE = Path(__file__).resolve().parent


def pool(spec: str, folder: Path) -> Figures:
    """Servers of sizes 1:2:4 at three times their total. The largest is killed at second 16."""
    with ExitStack() as stack:
        servers = [stack.enter_context(server(folder, COST_US * 4 // size)) for size in (1, 2, 4)]
        limits = [capacity(each, folder) for each in servers]
        others = " ".join(f"--backend udp:{HOST}:{each.port}" for each in servers[1:])
        port, _ = stack.enter_context(front(f"{spec} {others}", servers[0].port, folder))
        calls = offer(port, 3 * sum(limits), 30, folder, events={16: partial(os.killpg, servers[2].pid, signal.SIGKILL)})
    return {"capacity": [round(limit) for limit in limits],
            "goodput": round(calls.goodput(4, 16) / sum(limits), 3), "setup_p99_ms": calls.setup_ms(0.99, 4, 16),
            "goodput_after_kill": round(calls.goodput(19, 30) / sum(limits[:2]), 3),
            "setup_p99_ms_after_kill": calls.setup_ms(0.99, 19, 30)}


def chain(spec: str, folder: Path, algorithms: str) -> Figures:
    """Two proxies in a row at five times capacity."""
    inner, admin = free_port(), free_port()
    with server(folder, COST_US) as target:
        limit = capacity(target, folder)
        command = sipweir(spec, "--listen", f"udp:{HOST}:{inner}", "--backend", f"udp:{HOST}:{target.port}",
                          "--admin", f"{HOST}:{admin}")
        with running(command, folder / "inner.log"), front(f"{spec} --oc-offer {algorithms}", inner, folder) as (port, _):
            await_sip(inner, folder / "inner.log")
            calls = offer(port, 5 * limit, 20, folder)
            with urllib.request.urlopen(f"http://{HOST}:{admin}/metrics") as page:
                counts = re.findall(r"(?m)^sipweir_refused_total\S* (\S+)", page.read().decode())
    return {"capacity": round(limit), **summary(calls, limit, 5, 20),
            "refused_by_outer": round(1 - sum(map(float, counts)) / len(calls.refused), 3)}


def storm(spec: str, folder: Path, count: int = 5000, seconds: int = 70) -> Figures:
    """Phones register within 2 s at a registrar that takes 200 requests/s, while calls offer it 40."""
    own, log = free_port(), folder / "registrar.log"
    contact = f'"Contact: <sip:callee@{HOST}:{own}>\\r\\n"'
    with running(kamailio(HERE / "registrar.cfg", folder, LISTEN=f"udp:{HOST}:{own}", CONTACT=contact), log):
        await_sip(own, log)
        with front(spec, own, folder) as (port, _), ThreadPoolExecutor() as threads:
            calls = threads.submit(offer, port, 13, seconds, folder)
            phones = Phones(port, [f"127.0.1.{n}" for n in range(1, 251)])
            phones.run(phones.register, count, within=2, patience=120)
            ended = len(calls.result().ended)
    return {"registered": len(phones.done), "last_second": round(max(phones.done, default=0), 1),
            "refusals_per_phone": round(phones.refusals / count, 2), "calls_completed": round(ended / (13 * seconds), 3)}


def emergency(spec: str, folder: Path, count: int = 200) -> Figures:
    """Ten emergency calls a second, from the same address as ten times the capacity in ordinary ones."""
    with server(folder, COST_US) as target:
        limit = capacity(target, folder)
        with front(spec, target.port, folder) as (port, _), ThreadPoolExecutor() as threads:
            flood = threads.submit(offer, port, 10 * limit, 20, folder)
            phones = Phones(port, [HOST])
            phones.run(phones.call_for_help, count, within=20, patience=25)
            ordinary = flood.result().goodput(5, 20)
    return {"capacity": round(limit), "emergency_offered": count, "emergency_completed": len(phones.done),
            "goodput": round((ordinary + sum(5 <= at < 20 for at in phones.done) / 15) / limit, 3)}


def control(spec: str, folder: Path, name: str, load: int) -> Figures:
    return steady(f"{spec} --control {name}", folder, load)


SCENARIOS = {
    "pool": Scenario("Load 3 on servers of sizes 1:2:4; the largest is killed at second 16", pool, Fronts.SIPWEIR),
    "chain-loss": Scenario("Load 5 on two sipweirs in a row, with RFC 7339 feedback", partial(chain, algorithms="loss"), Fronts.SIPWEIR),
    "chain-rate": Scenario("The same with RFC 7415 feedback", partial(chain, algorithms="loss,rate"), Fronts.SIPWEIR),
    "storm": Scenario("5,000 phones register within 2 s at a registrar of 200 requests/s", storm),
    "emergency": Scenario("Ten emergency calls a second from the same address as a load of 10", emergency),
    **{f"{name}-x{load}": Scenario(f"Load {load} with --control {name}", partial(control, name=name, load=load), Fronts.SIPWEIR)
       for name in ("bilevel", "on-off", "throttle", "stepped") for load in (2, 10)},
}
