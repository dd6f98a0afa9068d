"""Two sipweir nodes behind a director, set up from etc/cluster/ in network namespaces. Needs root.

The director is an nftables rule that does what the IPVS configuration asks for, so the kernel need not have IPVS.
"""

from __future__ import annotations

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from rig.processes import CALLER, COST_US, HOST, LAUNCHER, ROOT, await_sip, capacity, offer, running, server
from rig.scenario import Figures, Fronts, Scenario

HERE = Path(__file__).resolve().parent
ETC = ROOT / "etc" / "cluster"
SERVICE, BACKEND, PORT = "192.0.2.10", "192.0.2.30", 5060
HOSTS = {"director": "192.0.2.2", "a": "192.0.2.11", "b": "192.0.2.12"}
SLOTS = {"a": "192.0.2.21", "b": "192.0.2.22"}
CALLERS = [f"192.0.2.{100 + n}" for n in range(4)]

# A hash of the source address picks the slot, and the packet goes there unchanged: direct routing.
# The seed is one that puts two of the callers on each slot.
DIRECTOR = f"""
table netdev director {{
    chain spread {{
        type filter hook ingress device eth0 priority 0
        ip daddr {SERVICE} udp dport {PORT} fwd ip to jhash ip saddr mod 2 seed 13 map {{ 0 : {SLOTS["a"]}, 1 : {SLOTS["b"]} }} device eth0
    }}
}}
"""


def sh(command: str, stdin: str = "") -> str:
    return subprocess.run(command.split(), input=stdin, check=True, text=True, stdout=subprocess.PIPE).stdout


def on(host: str, *command: object) -> list[str]:
    return ["ip", "netns", "exec", host, *map(str, command)]


def build_network() -> None:
    """One LAN. This process's own namespace has the bridge, the callers and the server."""
    sh("mount -t tmpfs none /run")
    sh("ip link set lo up")
    sh("ip link add lan up type bridge")
    for address in (BACKEND, *CALLERS):
        sh(f"ip address add {address}/24 dev lan")
    for host, address in HOSTS.items():
        sh(f"ip netns add {host}")
        sh(f"ip link add to-{host} up master lan type veth peer name eth0 netns {host}")
        sh(f"ip -n {host} -batch -", f"link set lo up\nlink set eth0 up\naddress add {address}/24 dev eth0\n")
    for node in SLOTS:
        sh(f"ip netns exec {node} sysctl -q -p -", (ETC / "node-sysctl.conf").read_text())
    sh(f"ip -n director address add {SERVICE}/32 dev eth0")
    sh("ip netns exec director nft -f -", DIRECTOR)


def await_true(what: str, condition: Callable[[], bool], folder: Path) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("".join(log.read_text()[-2000:] for log in folder.glob("*.log")) + f"\nwaited in vain for {what}")
        time.sleep(0.1)


def slots_of(node: str) -> list[str]:
    addresses = sh(f"ip -n {node} -brief address show eth0")
    return [slot for slot, address in SLOTS.items() if f" {address}/" in addresses]


def admin(node: str, path: str) -> str:
    command = on(node, "curl", "--silent", "--fail", "--noproxy", HOST, f"http://{HOST}:9060{path}")
    return subprocess.run(command, text=True, capture_output=True).stdout


def admitted(node: str) -> int:
    lines = admin(node, "/metrics").splitlines()
    return round(sum(float(line.split()[-1]) for line in lines if line.startswith("sipweir_admitted_total") and "call" in line))


@contextmanager
def nodes(folder: Path) -> Iterator[dict[str, subprocess.Popen[bytes]]]:
    """Starts sipweir and keepalived on each node, and yields the sipweir processes."""
    with ExitStack() as stack:
        proxies = {}
        for node in SLOTS:
            keepalived = on(node, "keepalived", "--dont-fork", "--log-console", "--vrrp", "--config-id", node, "-f", ETC / "node.conf",
                            "--pid", folder / f"{node}.pid", "--vrrp_pid", folder / f"{node}-vrrp.pid")
            stack.enter_context(running(keepalived, folder / f"keepalived-{node}.log"))
            await_true("the addresses", lambda: SLOTS["b"] in sh(f"ip -n {node} address show lo"), folder)
            sipweir = on(node, LAUNCHER, "run", "--config", ETC / f"sipweir-{node}.yaml", "--key-file", folder / "key")
            proxies[node] = stack.enter_context(running(sipweir, folder / f"sipweir-{node}.log"))
            await_true("the first node to make the key", (folder / "key").exists, folder)
        await_true("the nodes", lambda: all(slots_of(node) == [node] and admin(node, "/readyz") for node in SLOTS), folder)
        yield proxies


def overload(folder: Path, load: float = 5, seconds: int = 25) -> Figures:
    """Both nodes before one server, from a cold start; the figures are for the last 15 s."""
    with server(folder, COST_US, address=(BACKEND, PORT)) as target:
        limit = capacity(target, folder)
        with nodes(folder), ThreadPoolExecutor(len(CALLERS)) as pool:
            rate = load * limit / len(CALLERS)
            runs = list(pool.map(lambda source: offer(PORT, rate, seconds, folder, source=source, host=SERVICE), CALLERS))
            shares = {node: admitted(node) for node in SLOTS}
    begin = seconds - 15
    return {"capacity": round(limit), "goodput": round(sum(run.goodput(begin, seconds) for run in runs) / limit, 3),
            "worst_setup_p99_ms": max(run.setup_ms(0.99, begin, seconds) or 0 for run in runs), "admitted": shares,
            "not_ended": sum(len(run.answered) - len(run.ended) for run in runs)}


def connects_from(slot: str) -> str:
    """The address from which a node opens a connection for the server; empty if none is made."""
    with socket.create_server((CALLERS[0], 0)) as carrier, socket.socket(type=socket.SOCK_DGRAM) as backend:
        carrier.settimeout(5)
        backend.bind((BACKEND, PORT))
        backend.sendto(f"MESSAGE sip:{CALLERS[0]}:{carrier.getsockname()[1]};transport=tcp SIP/2.0\r\n"
                       f"Via: SIP/2.0/UDP {BACKEND};branch=z9hG4bKout\r\nFrom: <sip:{BACKEND}>;tag=1\r\nTo: <sip:{CALLERS[0]}>\r\n"
                       "Call-ID: out\r\nCSeq: 1 MESSAGE\r\n\r\n".encode(), (slot, PORT))
        with suppress(TimeoutError), carrier.accept()[0] as connection:
            return str(connection.getpeername()[0])
    return ""


def failover(folder: Path, each: int = 5, hold_ms: int = 6000) -> Figures:
    """Node a gets SIGKILL while calls are up. Then the callers end half of them, and the server the other half."""
    confirmations = folder / "callee.log"
    callee = ["sipp", "-sf", str(HERE / "callee.xml"), "-i", BACKEND, "-p", str(PORT), "-ci", HOST, "-mi", HOST, "-d", str(hold_ms),
              "-aa", "-default_behaviors", "none", "-nostdin", "-trace_logs", "-log_file", str(confirmations)]
    with running(callee, folder / "sipp.log") as sipp:
        await_sip(PORT, folder / "sipp.log", BACKEND)
        with nodes(folder) as proxies, ThreadPoolExecutor(2 * len(CALLERS)) as pool:
            runs = {side: [pool.submit(offer, PORT, each, 1, folder, hold_ms=hold_ms, grace=30, source=source, host=SERVICE,
                                       scenario=scenario) for source in CALLERS]
                    for side, scenario in (("caller", CALLER), ("server", HERE / "waiting-caller.xml"))}
            calls = 2 * each * len(CALLERS)
            await_true("answers", lambda: sum(log.read_text().count("answered") for log in folder.glob("calls*.log")) == calls, folder)
            time.sleep(1)  # for the last ACKs
            figures: Figures = {"calls_up": {node: admitted(node) for node in SLOTS}}
            proxies["a"].kill()
            killed = time.monotonic()
            await_true("the takeover", lambda: len(slots_of("b")) == 2, folder)
            figures["takeover_s"] = round(time.monotonic() - killed, 1)
            for side, futures in runs.items():
                figures[f"ended_by_{side}"] = sum(len(future.result().ended) for future in futures)
            time.sleep(0.5)  # for the last 200 to reach the server
            sipp.kill()
            sipp.wait()
            return {**figures, "confirmed_to_server": confirmations.read_text().count("confirmed"),
                    "connects_from": connects_from(SLOTS["b"])}


def isolated(_spec: str, folder: Path, name: str) -> Figures:
    """Runs `inside` in namespaces of its own: no packet can leave, and every link, mount and process ends with it."""
    command = ["unshare", "--net", "--mount-proc", "--pid", "--kill-child", sys.executable, "-c", f"import {__name__}; {__name__}.inside()"]
    figures: Figures = json.loads(subprocess.run([*command, name, folder], cwd=HERE.parent, check=True, stdout=subprocess.PIPE).stdout)
    return figures


def inside() -> None:
    if os.getpid() != 1:
        raise SystemExit("this changes the network and the mounts, so it runs only in namespaces of its own")
    build_network()
    print(json.dumps({"overload": overload, "failover": failover}[sys.argv[1]](Path(sys.argv[2]))))


SCENARIOS = {
    "cluster-overload": Scenario("Four callers offer a load of 5 through both nodes", partial(isolated, name="overload"), Fronts.UNUSED),
    "cluster-failover": Scenario("A node is killed while calls are up", partial(isolated, name="failover"), Fronts.UNUSED,
                                 aim="all 40 calls end, half from each side"),
}
