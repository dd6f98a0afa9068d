"""Starts the Asterisk or FreeSWITCH that is installed under $ASTERISK or $FREESWITCH, on loopback."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from rig.processes import HOST, await_sip, free_port, running

HERE = Path(__file__).resolve().parent
PERIOD_US = 10_000
TRUNK = "127.0.0.9"
OTHER_AUDIO = "127.0.0.8"  # of the Asterisk whose audio is apart from its SIP address
OTHER_NAME = "pbx"  # in the SDP of a server that sipweir is not to know


def filled(template: str, **values: object) -> str:
    return re.sub(r"@([A-Z]+)@", lambda name: str(values[name[1]]), (HERE / template).read_text())


def asterisk(prefix: Path, folder: Path, port: int, office: str, audio: str = HOST, session: str = "Asterisk") -> list[str]:
    callers = filled("asterisk-office.conf" if office else "asterisk-open.conf", REWRITE=office != "proxy", PATH=office == "proxy",
                     TRUNK=f"match = {TRUNK}" if office == "usual" else f"match_header = X-AUTH-IP: {TRUNK}", PORT=port,
                     AUDIO=audio, SESSION=session)
    _, *files = re.split(r"(?m)^; file: ", filled("asterisk.conf", PREFIX=prefix, FOLDER=folder, PORT=port, CALLERS=callers))
    for name, _, text in (file.partition("\n") for file in files):
        (folder / name).write_text(text)
    (folder / "keys").mkdir()
    return [f"{prefix}/sbin/asterisk", "-f", "-q", "-C", f"{folder}/asterisk.conf"]


def freeswitch(prefix: Path, folder: Path, port: int, office: str, session: str = "FreeSWITCH") -> list[str]:
    limits = {"SESSIONS": os.environ.get("MAX_SESSIONS", 100_000), "RATE": os.environ.get("SESSIONS_PER_SECOND", 100_000)}
    callers = {"auth-calls": "false"}
    if office:
        callers = {"auth-calls": "true", "apply-inbound-acl": "trunks", "apply-nat-acl": "private", "manage-presence": "true"}
    callers["username"] = session
    if office in ("trunk", "proxy"):
        callers["apply-proxy-acl"] = "front"
    (folder / "freeswitch.xml").write_text(filled(
        "freeswitch.xml", PORT=port, TRUNK=TRUNK, MODULES='<load module="mod_voicemail"/>' if office else "", **limits,
        CALLERS="".join(f'<param name="{name}" value="{value}"/>' for name, value in callers.items())))
    folders = [part for kind in ("conf", "log", "db", "run", "temp") for part in (f"-{kind}", str(folder))]
    return [f"{prefix}/bin/freeswitch", "-nf", "-nc", "-np", "-nonat", "-nonatmap", "-nocal", *folders]


SERVERS: dict[str, Callable[[Path, Path, int, str], list[str]]] = {
    "asterisk": asterisk, "asterisk-apart": partial(asterisk, audio=OTHER_AUDIO), "asterisk-renamed": partial(asterisk, session=OTHER_NAME),
    "freeswitch": freeswitch, "freeswitch-renamed": partial(freeswitch, session=OTHER_NAME)}


def control_group() -> Path:
    return Path(f"/sys/fs/cgroup/cpu/rig{os.getpid()}")


def set_share(share: float) -> None:
    """Gives the server that is running this share of its core."""
    (control_group() / "cpu.cfs_period_us").write_text(str(PERIOD_US))
    (control_group() / "cpu.cfs_quota_us").write_text(str(round(PERIOD_US * share) if share < 1 else -1))


@contextmanager
def quota() -> Iterator[Path]:
    """A control group with the CPU controller of cgroup v1."""
    group = control_group()
    group.mkdir()
    try:
        yield group
    finally:
        while (group / "tasks").read_text():
            time.sleep(0.1)
        group.rmdir()


@contextmanager
def pbx(name: str, folder: Path, share: float = 1, office: str = "") -> Iterator[int]:
    """Runs a server on `share` of core 1, and yields its port. It lets everyone call, unless an `office` is named."""
    product = name.partition("-")[0]
    if product.upper() not in os.environ:
        raise SystemExit(f"set ${product.upper()} to the prefix under which {product} is installed")
    prefix, port, log = Path(os.environ[product.upper()]), free_port(), folder / "server.log"
    command = SERVERS[name](prefix, folder, port, office)
    with quota() as group, running(["taskset", "-c", "1", "env", f"LD_LIBRARY_PATH={prefix}/lib", *command], log) as process:
        await_sip(port, log)
        time.sleep(2)  # both answer before they take calls
        set_share(share)
        (group / "cgroup.procs").write_text(str(process.pid))
        yield port
