"""What a scenario tells bench/run about itself, and how the figures of several runs are summed up."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

Figures = dict[str, object]


class Fronts(Enum):
    """What --front may name."""

    ANY = "sipweir, kamailio or none"
    PROXY = "sipweir or kamailio"
    SIPWEIR = "only sipweir"
    UNUSED = "no --front"

    def include(self, spec: str) -> bool:
        if spec == "none":
            return self is Fronts.ANY
        return self is not Fronts.UNUSED if is_sipweir(spec) else self in (Fronts.ANY, Fronts.PROXY)


def is_sipweir(spec: str) -> bool:
    return spec != "none" and spec.partition(":")[0] != "kamailio"


@dataclass(frozen=True)
class Scenario:
    """`measure` gets the front, an empty folder, and as keywords those of its `options` that were given.

    It returns its figures, with the reason under "failure" if it judges itself and has failed. One that prints a report returns none.
    """

    about: str
    measure: Callable[..., Figures]
    fronts: Fronts = Fronts.ANY
    options: tuple[str, ...] = ()
    aim: str = ""


def numbers(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, float]]:
    """Every number in nested figures, under a name such as `capacity.0`."""
    if isinstance(value, (Mapping, list)):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from numbers(inner, (*path, str(key)))
    elif isinstance(value, (int, float)) and not isinstance(value, bool):
        yield ".".join(path), value


def spread(runs: Sequence[Figures]) -> Figures:
    """The median and range of each number. One that some runs lack, such as a delay with no answered call, says how many had it."""
    columns: dict[str, list[float]] = {}
    for run in runs:
        for name, value in numbers(run):
            columns.setdefault(name, []).append(value)
    return {name: {"median": round(statistics.median(values), 4), "range": [min(values), max(values)],
                   **({"runs": len(values)} if len(values) < len(runs) else {})} for name, values in columns.items()}
