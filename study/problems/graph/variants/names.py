"""The list of changes, and variants as chains of changes, such as `permuted+interior+rippled(0.5)`."""

import math
import re
import reprlib
from dataclasses import dataclass

import numpy as np

from study.errors import InputError, suggestion
from study.graphs.graph import Graph
from study.problems.graph.formulations.base import Vector
from study.problems.graph.variants.axes import Permuted, Reflected, Rippled, Warped
from study.problems.graph.variants.change import Change, Draw
from study.problems.graph.variants.interior import Interior
from study.problems.graph.variants.landscapes import Aligned, Funnel, IllConditioned, Plateaus, Rugged, Smooth
from study.problems.graph.variants.rotated import Rotated

#: A chain applies its changes to the function in this order, however the chain is written.
_KINDS: tuple[type[Change], ...] = (
    Permuted, Rippled, Reflected, Warped, Interior, Rotated,
    Smooth, IllConditioned, Funnel, Aligned, Rugged, Plateaus,
)  # fmt: skip
#: The description of each change, in the order of spelling. `rippled` comes last, as a number may follow it.
CHANGES = {kind.name: kind.description for kind in sorted(_KINDS, key=lambda kind: kind is Rippled)}
#: What each landscape tests.
LANDSCAPES = {kind.name: kind.tests for kind in _KINDS if kind.tests}
ROUGH = frozenset(kind.name for kind in _KINDS if kind.rough)

_DEFAULT_STRENGTH = 1.0
_GREATEST_STRENGTH = 1000.0
_MOST_CHARACTERS = 200


@dataclass(frozen=True)
class Variant:
    """A chain of changes. The empty chain is `plain`."""

    kinds: tuple[type[Change], ...]
    strength: float = _DEFAULT_STRENGTH

    @property
    def links(self) -> list[str]:
        """The names of the changes, in the order of spelling."""
        names = {kind.name for kind in self.kinds}
        return [name for name in CHANGES if name in names]

    @property
    def name(self) -> str:
        text = "+".join(self.links) or "plain"
        if self.strength == _DEFAULT_STRENGTH:
            return text
        return f"{text}({repr(self.strength).removesuffix('.0')})"

    @property
    def adds_maxima(self) -> bool:
        return any(kind.adds_maxima for kind in self.kinds)

    @property
    def uses_optimum(self) -> bool:
        return any(kind.uses_optimum for kind in self.kinds)

    @property
    def keeps_simplex(self) -> bool:
        """Whether the simplex stays flat, with a maximiser on it."""
        return all(kind.affine for kind in self.kinds) and not self.adds_maxima

    def draw(
        self, graph: Graph, seed: int, maximum: float = 0.0, spared: Vector | None = None
    ) -> list[Change]:
        """Return the changes with their parameters, from the innermost to the outermost.

        Penalties scale with `maximum`. They are 0 at the plain function's point `spared`, which is needed
        only where the maximiser is not a 0-1 vector.
        """
        changes: list[Change] = []
        key = f"{graph.fingerprint}:{seed}"
        scale = abs(maximum) or 1.0
        for kind in self.kinds:
            point = np.zeros(graph.order) if spared is None else preimage(changes, spared)
            changes.append(kind(Draw(graph.order, key, self.strength, scale, point)))
        return changes


def preimage(changes: list[Change], point: Vector) -> Vector:
    """Return a point that the changes map to this point of the plain function."""
    for change in changes:
        point = change.preimage(point)
    return point


def canonical(text: str) -> str:
    """Return the standard spelling of a variant. Raise InputError if `text` is not a variant."""
    return parse(text).name


def parse(text: str) -> Variant:
    """Return the variant that the text names. Raise InputError if it names none."""
    if not isinstance(text, str):
        raise InputError(f"A variant is a text such as 'permuted+reflected', not {reprlib.repr(text)}.")
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"The variant '{text[:40]}…' has more than {_MOST_CHARACTERS} characters. Shorten it."
        )
    changes = []
    strength = _DEFAULT_STRENGTH
    for link in re.split(r"\+(?![^()]*\))", text):  # A plus sign inside parentheses is part of a number.
        match = re.fullmatch(r"\s*([\w-]+)\s*(?:\(([^()]*)\)\s*)?", link)
        if not match:
            raise InputError(
                f"Cannot read '{link.strip()}' in the variant '{text}'. "
                "Join names with +, as in 'permuted+rippled(0.5)'."
            )
        name, argument = match.groups()
        if name != "plain" and name not in CHANGES:
            raise InputError(f"Unknown variant '{name}'. {suggestion(name, ('plain', *CHANGES))}")
        if name in changes:
            raise InputError(f"The variant '{text}' has '{name}' twice. Name each change once.")
        if argument is not None:
            if name != Rippled.name:
                raise InputError(f"In the variant '{text}', only 'rippled' takes a number. Write '{name}'.")
            strength = _strength(argument, text)
        changes.append(name)
    kinds = tuple(kind for kind in _KINDS if kind.name in changes)
    movers = [kind for kind in kinds if kind.moves_corners]
    if len(movers) > 1 and movers[-1].tests:
        raise InputError(
            f"The variant '{text}' cannot have both '{movers[0].name}' and '{movers[-1].name}'. Each "
            "moves the maximisers into the box in its own way, so the landscape would no longer pose "
            "only its own difficulty. List them as two variants."
        )
    return Variant(kinds, strength)


def _strength(argument: str, text: str) -> float:
    try:
        strength = float(argument)
    except ValueError:
        strength = math.nan
    if not 0 < strength <= _GREATEST_STRENGTH:
        raise InputError(
            f"In the variant '{text}', the strength must be a number above 0 and at most "
            f"{_GREATEST_STRENGTH:g}, as in 'rippled(0.5)'."
        )
    return strength
