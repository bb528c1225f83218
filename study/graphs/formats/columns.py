"""What the names of columns and attributes mean."""

import re
from collections.abc import Callable, Sequence

from study.errors import suggestion
from study.graphs.request import Request, plain_name, shown

WEIGHT = re.compile("(?:edge)?weight.*")
#: In a table that has no column called weight, the other names stand for it.
LIKE_A_WEIGHT = re.compile("(?:edge)?(?:weight.*|w|wt|cost|value|val|distance|dist|length|capacity)")
INDEX = re.compile("|unnamed[0-9]+|index|id|edge|edgeid|no|nr")
#: These are never weights, even if they hold numbers.
IRRELEVANT = re.compile("(?:edge)?id|(?:networkx)?key|label|type|colou?r|timestamp|date|year")


def named_column(request: Request, key: str, names: Sequence[str]) -> int | None:
    """Return the column that a setting gives by its name or its number, or None without the setting."""
    wanted = request.setting(key)
    if wanted is None:
        return None
    plain = list(map(plain_name, names))
    if plain_name(wanted) in plain:
        return plain.index(plain_name(wanted))
    if wanted in map(str, range(1, len(names) + 1)):
        return int(wanted) - 1
    hint = suggestion(wanted, filter(None, names))
    raise request.error(None, f"the edges have no column or attribute {shown(wanted)}. {hint}")


def weight_column(
    request: Request, names: Sequence[str], numeric: Callable[[], list[int]], also: re.Pattern[str] | None
) -> int | None:
    """Return the column or attribute that holds the weights of edges, or None if they have none.

    `numeric` returns the columns that hold numbers and are not the ends. `also` matches the names that stand
    for the weight in this format, if nothing is called weight.
    """
    if request.setting("weight") == "none":
        return None
    if (chosen := named_column(request, "weight", names)) is not None:
        return chosen
    plain = list(map(plain_name, names))
    found = [at for at, name in enumerate(plain) if name == "weight"]
    found = found or [at for at, name in enumerate(plain) if WEIGHT.fullmatch(name)]
    found = found or [at for at, name in enumerate(plain) if also and also.fullmatch(name)]
    if len(found) == 1:
        return found[0]
    found = found or [at for at in numeric() if not IRRELEVANT.fullmatch(plain[at])]
    if not found:
        return None
    choice = plain[found[0]] or found[0] + 1
    raise request.ambiguity(
        None,
        f"the edges have numbers in {shown(', '.join(names[at] for at in found))}, which may be weights",
        {f"weight={choice}": "to use them", "weight=none": "to ignore them"},
    )
