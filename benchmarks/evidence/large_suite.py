"""The rule that chooses the functions of the suite large-1: `python -m benchmarks.evidence.large_suite`.

Each of the seven variants gets eight functions. Five have 256 variables: two on Sloane's graphs, one on a
Sanchis graph and two on tiles. Three are larger, one of each family, and the families take turns at being the
one with 1,024 variables. Each size thus gets about a third of the evaluations. Sloane's graphs are dealt in
turn, and planted graphs take the seeds 1, 2, 3 and so on, so that no graph is chosen by a result on it.
"""

import itertools
import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from study.problems.graph.instances.resolving import instance

VARIANTS = ("permuted", "smooth", "ill-conditioned", "funnel", "aligned", "rugged", "plateaus")
FAMILIES = ("sloane", "sanchis", "tiles")
#: Sloane's graphs that are sparse and have a proven optimum: 2dc is dense, and 1zc1024 is open.
SLOANE = ("1dc", "1et", "1tc", "1zc")


def names(family: str, n: int) -> Iterator[str]:
    if family == "sloane":
        return itertools.cycle(f"{code}{n}" for code in SLOANE if (code, n) != ("1zc", 1024))
    stem = f"sanchis{n}-{8 * n}-{n // 4}" if family == "sanchis" else f"tiles{n}-{n // 4}"
    return (f"{stem}-s{seed}" for seed in itertools.count(1))


def functions() -> Iterator[tuple[str, str]]:
    """Yield the graph and the variant of each function."""
    supply = {(family, n): names(family, n) for family in FAMILIES for n in (256, 512, 1024)}
    for turn, variant in enumerate(VARIANTS):
        small = [(family, 256) for family in ("sloane", "sloane", "sanchis", "tiles", "tiles")]
        larger = [(family, 1024 if family == FAMILIES[turn % 3] else 512) for family in FAMILIES]
        yield from ((next(supply[kind]), variant) for kind in small + larger)


def records() -> list[dict[str, Any]]:
    """Return the records of the suite's graphs, in order of size."""
    used = defaultdict(list)
    for name, variant in functions():
        used[name].append(variant)
    found = sorted(map(instance, used), key=lambda each: (each.graph.order, each.family))
    return [
        {
            "name": each.name,
            "group": "large-1",
            "without_variants": [variant for variant in VARIANTS if variant not in used[each.name]],
            "family": each.family,
            "task": "max-cut" if each.family == "tiles" else "independent-set",
            "vertices": each.graph.order,
            "edges": len(each.graph.edges),
        }
        for each in found
    ]


if __name__ == "__main__":
    print("[\n" + ",\n".join(map(json.dumps, records())) + "\n]")
