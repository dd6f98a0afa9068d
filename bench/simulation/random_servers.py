"""Runs the control against simulated servers: many random draws, or the same few with each mechanism switched off."""

from __future__ import annotations

import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rig.processes import ROOT, maven
from rig.scenario import Figures, Fronts, Scenario

SOURCES = ROOT / "control/src/main/java/org/sipweir/control"
CLASSES = f"{ROOT}/proxy/target/sipweir.jar:{ROOT}/control/target/test-classes"


class Mechanism(NamedTuple):
    """The product has no switches for these, so each is taken out by an edit to a copy of one file."""

    name: str
    draws: str
    file: str
    text: str
    without: str


MECHANISMS = [
    Mechanism("The tuner, against L = H/2 and R = 2H", "proxies", "internal/model/BilevelTuner",
              "new Thresholds(low + transit, high + transit, limit + transit)",
              "new Thresholds(high / 2 + transit, high + transit, 2 * high + transit)"),
    Mechanism("Resend control", "proxies", "ControlSettings", "resendControl = true", "resendControl = false"),
    Mechanism("Overtaken requests leave the backlog", "ringing or far ends", "internal/observe/Backlog",
              "sent - mark.position() + stragglers)", "unanswered)"),
    Mechanism("Stragglers stay in it", "many queues", "internal/observe/Backlog", "mark.position() + stragglers", "mark.position()"),
    Mechanism("Probes show stragglers", "400 calls/s in many queues, early 100", "internal/observe/Backlog", "(long) (2 * probeLag)", "0"),
    Mechanism("Quick witnesses are overruled", "OPTIONS skip the queue", "internal/estimate/Witnesses",
              "!theirs.bypasses(climb)", "true"),
    Mechanism("Probes as witnesses", "early 100, ringing", "internal/decide/ProbeSchedule",
              "|| needsWitness(seen, estimate, limits, waited)", ""),
    Mechanism("A growing mean wait is evidence", "many queues, 1.1 to 1.5 times", "internal/estimate/Bottleneck",
              "backlogClimb.update(seen, target / 2)", "null"),
    Mechanism("Two leaps are no climb", "100 to 300 ms more for 3 s in 6, at 0.6 load", "internal/estimate/Climb",
              "nanos + leap + secondLeap", "nanos"),
    Mechanism("Requests outside calls may trail further", "many queues, 1.1 to 1.5 times", "internal/observe/Backlog",
              "awaited.isBackground()", "false"),
    Mechanism("And are then followed by probes", "many queues, 1.1 to 1.5 times", "internal/decide/ProbeSchedule",
              "early || trailing", "early"),
    Mechanism("Drains", "a path that grows by 300 ms", "internal/estimate/BaseDelay", "if (now >= dueAt || (", "if (false && ("),
    Mechanism("The call limit", "media servers", "internal/estimate/CallLimit", "proof.media(seen) != Media.SERVER", "true"),
    Mechanism("Pairs are proof", "audio at another address, unknown server", "internal/estimate/MediaProof",
              "proven |= delay.isLate()", "proven |= false"),
    Mechanism("A near server is taken at its word", "a rush at a server that gives no warning", "internal/estimate/MediaProof",
              "credit > 0", "false"),
    Mechanism("While it has credit", "proxies that name themselves", "internal/estimate/MediaProof", "credit > 0", "true"),
    Mechanism("One spell lowers the knee by little", "other work starves it for 14 s", "internal/estimate/Spell",
              "FLOOR = 0.8", "FLOOR = 0"),
    Mechanism("An overfull server gets its BYEs", "ringing calls starve it", "internal/decide/Gate",
              "overfull ? unanswered", "false ? unanswered"),
    Mechanism("And no copies of them too soon", "ringing calls starve it", "Backend", "estimate.room().delaySeconds()", "0"),
    Mechanism("And few probes", "ringing calls starve it", "internal/decide/ProbeSchedule", "|| isQueuing(seen, estimate, waited)", ""),
    Mechanism("Starvation is not tried again", "the next 3 minutes", "internal/estimate/Spell", "CEILING = 0.85", "CEILING = 9"),
    Mechanism("And then only slowly", "the next quarter of an hour", "internal/estimate/Knee", "!spell.isNear(calls, meter)", "true"),
    Mechanism("Nor is it forgotten", "a second flood, 15 minutes later", "internal/estimate/Probation",
              "knee.hasStarved(seen.now())", "false"),
    Mechanism("A trickle of calls for timing", "congestion, no answer to OPTIONS", "internal/estimate/CallLimit",
              "TRICKLE = 0.2", "TRICKLE = 0"),
    Mechanism("Overtaken probes are no delay", "a server that stops answering OPTIONS", "internal/estimate/SchedulingDelay",
              "answersProbes && !overtaken", "answersProbes"),
    Mechanism("The alarm", "a rush at a server that gives no warning", "internal/estimate/CallLimit", "delay.onAlarm();", ""),
    Mechanism("Ringing with no 180 is timed", "a flood that rings with no 180", "internal/estimate/MediaProof",
              "isEarly(seen) && delay.path().wasNear()", "false"),
    Mechanism("But not under 30 calls", "a slow proxy whose calls ring", "internal/estimate/MediaProof",
              "count() >= FEW_CALLS", "count() >= 0"),
    Mechanism("Probes spare a slow queue", "a proxy of 20 calls/s that names itself", "internal/decide/ProbeSchedule",
              "!isCostly(seen, estimate, waited)", "true"),
    Mechanism("A delay needs untried calls", "congested paths", "internal/estimate/Blame", "growth.isUntried()", "true"),
    Mechanism("Calm refutes a knee", "half an hour of congestion, no shallow probes", "internal/estimate/Probation",
              "refuted = true;", ""),
    Mechanism("Only delays at the same count uphold it", "jitter for 3 s in 7, with no shallow probes", "internal/estimate/Probation",
              "same ? delays + 1 : 1", "delays + 1"),
    Mechanism("Pairs of probes blame the path", "jitter for 1 s in 5, at half load", "internal/estimate/ProbePairs",
              "forPath >= PATH", "false"),
    Mechanism("And lift a limit that a stall has set", "a stall while long calls build up", "internal/estimate/Blame",
              "wasStall(running) ?", "false ?"),
    Mechanism("Recurring delays are overlooked", "jitter for 1 s in 5, no shallow probes", "internal/estimate/Recurrence",
              "++evidence >= PROOF", "false"),
    Mechanism("Pairs of probes blame the server", "half the CPU lost, at 0.6 load", "internal/estimate/ProbePairs",
              "forServer >= SERVER", "false"),
    Mechanism("They refute a path that has waits in it", "a server that is overloaded already", "internal/estimate/FirstPairs",
              "pairs == SAMPLE", "false"),
    Mechanism("Unless no probe is prompt", "a database behind a jittery path", "internal/estimate/FirstPairs",
              "prompt >= LEAST_PROMPT", "true"),
    Mechanism("Swaps measure the path's jitter", "a slow proxy behind a jittery path", "internal/estimate/ProbePairs",
              "(double) -gap", "0"),
    Mechanism("One quick trip shortens it", "overload, and 50 ms more for 3 s in 5", "internal/estimate/PathDelay",
              "level.rulesOut(trip.nanos())", "false"),
    Mechanism("The strain moves the knee", "media servers", "internal/estimate/CallLimit",
              "knee.steer(delay, meter, mayRise, mayFall, verdict, seen);", ""),
    Mechanism("Ringing slows the rise", "long ringing", "internal/estimate/CallMeter", "rung.calls() > 0 ?", "false ?"),
    Mechanism("Failed attempts are timed apart", "ringing calls that are challenged", "CallInProgress", "end(false, ", "end(true, "),
    Mechanism("Other work yields to calls", "registrations at twice the capacity, beside calls", "internal/estimate/BackgroundLimit",
              "delay.isLate() && isSurge()", "false"),
    Mechanism("An idle server hastens the first rise", "ringing calls, at a server that starts slow", "internal/estimate/Boost",
              "ringing * idleness * haste", "ringing"),
    Mechanism("The knee's boost", "a server that doubles its speed", "internal/estimate/Knee",
              "boost.perSecond(verdict, calls, meter)", "0"),
    Mechanism("The strain sheds calls at once", "other work takes half the CPU for 2 s in 10", "internal/estimate/Knee",
              "strain / STRAIN_OF_ALL", "0"),
    Mechanism("Lone waits are ignored", "a machine that stalls, no shallow probes", "internal/estimate/Waits",
              "wait > WAITED && !waited", "false"),
    Mechanism("Long calls stop sooner", "calls of 3 minutes build up", "internal/estimate/Growth", "lasting && !isCarried()", "false"),
    Mechanism("Waits that leave no gap are ignored", "machines that stall", "internal/estimate/Waits",
              "place == Place.PATH", "false"),
    Mechanism("Paths are doubted", "a jittery path, first seen in a flood", "internal/estimate/Blame",
              "!full || !isOversubscribed(meter)", "true"),
    Mechanism("Erlang's hysteresis, against none", "media servers", "internal/model/CallTuner", "CARRIED = 0.99", "CARRIED = 1"),
    Mechanism("Pacing", "calls of one length", "internal/model/CallTuner", "oversubscribed && high < ceiling", "false"),
]


def java(main: str, *arguments: str, first: str = "") -> str:
    command = ["java", "-XX:+UseParallelGC", "-cp", first + CLASSES, f"org.sipweir.control.sim.{main}", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@cache
def as_built(draws: str) -> str:
    return java("Ablation", draws)


def edited_source(mechanism: Mechanism) -> str:
    source = (SOURCES / f"{mechanism.file}.java").read_text()
    if source.count(mechanism.text) != 1:
        raise SystemExit(f"{mechanism.file} no longer has just one '{mechanism.text}'")
    return source.replace(mechanism.text, mechanism.without)


def switched_off(mechanism: Mechanism, source: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        edited = Path(folder) / f"{Path(mechanism.file).name}.java"
        edited.write_text(source)
        subprocess.run(["javac", "-proc:none", "-cp", CLASSES, "-d", folder, str(edited)], check=True)
        return java("Ablation", mechanism.draws, first=f"{folder}:")


def survey(_spec: str, _folder: Path, seed: int = 1001, draws: int = 2000) -> Figures:
    """The tests use the seeds from 1, so these start well beyond them."""
    maven("-pl", "control", "-am", "test-compile")
    print(java("Survey", str(seed), str(draws)), flush=True)
    return {}


def ablate(_spec: str, _folder: Path) -> Figures:
    maven("-pl", "control", "-am", "test-compile")
    for each, source in [(each, edited_source(each)) for each in MECHANISMS]:
        print(f"| {each.name} | {each.draws} | {as_built(each.draws)} | {switched_off(each, source)} |", flush=True)
    return {}


SCENARIOS = {
    "survey": Scenario("2,000 random servers: the share that is held, and the worst cases", survey, Fronts.UNUSED, ("seed", "draws")),
    "ablate": Scenario("The same few servers with each mechanism switched off, as table rows", ablate, Fronts.UNUSED),
}
