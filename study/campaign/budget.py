"""Evaluation counts written as arithmetic in the dimension n."""

import math
from dataclasses import dataclass

from study.errors import InputError
from study.usercode.arithmetic import parsed

_MOST = 10**15


@dataclass(frozen=True)
class Count:
    """A number of evaluations that depends on the dimension, such as "50 * n^2".

    Call it with a dimension to get the number, rounded down. A number below `least` is an error.
    """

    text: str
    least: int = 1

    def __post_init__(self) -> None:
        parsed(self.text, ("n",))  # Report a syntax error now, before the graphs are read.

    def __call__(self, dimension: int) -> int:
        value = parsed(self.text, ("n",))(dimension)
        if not self.least <= value <= _MOST:
            raise InputError(
                f"'{self.text}' gives {value:g} evaluations at n = {dimension}. "
                f"It must give between {self.least} and 1e15."
            )
        return math.floor(round(value, 6))  # 0.29 * 100 is just under 29 in floating point.
