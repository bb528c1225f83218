"""Evaluation counts written as arithmetic in the dimension n. They are parsed, never executed."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

from study.errors import InputError

_MOST = 10**15
_LONGEST_TEXT = 200
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


@dataclass(frozen=True)
class Count:
    """A number of evaluations that depends on the dimension, such as "50 * n^2".

    Call it with a dimension to get the number, rounded down. A number below `least` is an error.
    """

    text: str
    least: int = 1

    def __post_init__(self) -> None:
        self._value(math.nan)  # Report a syntax error now, before the graphs are read.

    def __call__(self, dimension: int) -> int:
        value = self._value(dimension)
        if not self.least <= value <= _MOST:
            raise InputError(
                f"'{self.text}' gives {value:g} evaluations at n = {dimension}. "
                f"It must give between {self.least} and 1e15."
            )
        return math.floor(round(value, 6))  # 0.29 * 100 is just under 29 in floating point.

    def _value(self, dimension: float) -> float:
        try:
            if len(self.text) > _LONGEST_TEXT:
                raise SyntaxError
            return _evaluate(ast.parse(self.text.strip().replace("^", "**"), mode="eval").body, dimension)
        except SyntaxError:
            raise InputError(
                f"'{self.text[:_LONGEST_TEXT]}' is not arithmetic in n. "
                'Use numbers, n, + - * / ^ and parentheses, as in "50 * n^2".'
            ) from None
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"'{self.text}' cannot be evaluated: {error}.") from None


def _evaluate(node: ast.expr, n: float) -> float:
    """Return the value of a parsed expression. Raise SyntaxError for anything but arithmetic in n."""
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(id="n"):
            return n
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_evaluate(operand, n)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(left, n), _evaluate(right, n))
    raise SyntaxError
