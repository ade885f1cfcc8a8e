"""Choose the positions of an explorer's sliders that the site draws in advance."""

import math
from collections.abc import Sequence
from typing import Any

from shorlib import bases, order, period_counts
from shorlib.widgets.interface import Controls, Position, full_depth

# Each N has several bases, so that the slider for a always moves. The comments give r.
INSTANCES = [
    (21, 4),  # 3
    (21, 2),  # 6
    (323, 35),  # 9
    (323, 20),  # 16
    (18923, 7494),  # 4
    (18923, 890),  # 37
    (18923, 2),  # 1036
]


def thinned(values: Sequence[Any], count: int, keep: Any) -> list[Any]:
    """At most `count` values, evenly spread from end to end, and `keep` if it is among them."""
    if count >= len(values):
        return list(values)
    places = {round(i * (len(values) - 1) / (count - 1)) for i in range(count)}
    if keep in values:
        kept = values.index(keep)
        if inner := places - {0, len(values) - 1}:
            places -= {min(inner, key=lambda i: abs(i - kept))} if kept not in places else set()
        places.add(kept)
    return [values[place] for place in sorted(places)]


def offered(controls: Controls, name: str, position: Position, count: int) -> list[Any]:
    """About `count` of one control's values."""
    values = controls.values(name, position)
    if name == "t":
        last = max(full_depth(position["N"]), position["t"])
        # With few frames, spend none on runs far too short to find the period.
        short = (order(position["N"], position["a"]) - 1).bit_length() - 2
        values = range(max(1, min(short, position["t"], last - count + 1)), last + 1)
    return thinned(values, max(count, 2), position[name])


def grid(controls: Controls, start: Position, names: list[str], budget: int) -> list[Position]:
    """The finest grid over the named controls that fits the budget, with both ends of each."""
    sizes = {name: len(offered(controls, name, start, budget + 2)) for name in names}
    counts = dict.fromkeys(names, 2)

    def coarseness(name: str) -> float:
        # A short list is a set of cases, each of which matters. tau is watched step by step.
        return 0 if sizes[name] <= 4 else counts[name] / (3 if name == "tau" else 1)

    while room := [
        name
        for name in names
        if counts[name] < sizes[name]
        and math.prod(counts.values()) // counts[name] * (counts[name] + 1) <= budget
    ]:
        counts[min(room, key=coarseness)] += 1
    found = [start]
    for name in names:
        found = [
            controls.moved(position, {name: value})
            for position in found
            for value in offered(controls, name, position, counts[name])
        ]
    return found


def choose(
    controls: Controls, instances: list[tuple[int, int]] | None, budget: int
) -> list[Position]:
    """About `budget` positions, the default among them, and finest on the default's instance."""
    default = controls.default
    names = [name for name in controls.names if name not in ("N", "a")]
    if budget == 1:
        return [default]
    pairs = {*(INSTANCES if instances is None else instances)} if "N" in controls.names else set()
    others = sorted(pairs - {(default["N"], default["a"])})
    if not names and instances is None and others:
        others = gallery(controls, others)

    share = budget * 2 // 5 if others else budget
    found = [default]
    if "tau" in names[-1:] and len(names) > 1:
        # Every step of the default run, whatever that leaves for the other controls.
        found += [default | {"tau": tau} for tau in offered(controls, "tau", default, share)]
        found += grid(controls, default, names, share - len(found) // 2)
    else:
        found += grid(controls, default, names, share)
    for done, (N, a) in enumerate(others):
        share = max(budget - len(found), budget // 2 - done * budget // (2 * len(others)))
        start = controls.moved(default, {"N": N, "a": a})
        found += grid(controls, start, names, share // (len(others) - done))
    return list({tuple(position.values()): position for position in found}.values())


def gallery(controls: Controls, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A base for every period of each N, for an explorer that has only N and a to spend on."""
    moduli = {15, 35, 143, controls.default["N"], *(N for N, _ in pairs)}
    periods = {(N, r): int(bases(N, r)[0]) for N in moduli for r in period_counts(N) if r > 1}
    return sorted({*pairs, *((N, a) for (N, _), a in periods.items())})
