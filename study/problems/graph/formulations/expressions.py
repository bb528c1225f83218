"""The parser of expressions such as `2 * (mis-ratio + mis-quadratic) * mis-product`."""

import math
import re
from collections.abc import Callable

from study.errors import InputError
from study.problems.graph.formulations.base import BaseFormulation
from study.problems.graph.formulations.combinations import LARGEST_EXPONENT, Product, Sum

_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"""[+*()]|'[^']*'|"[^"]*"|{_NUMBER}(?![^\s+*()])|[^\s+*()]+""")
_MOST_TOKENS = 200
_MOST_CHARACTERS = 1000
_UNSUPPORTED = {
    "-": "a difference is not maximal where its parts are",
    "/": "a quotient is not maximal where its parts are (for a number, write 0.5 * name)",
    "^": "there are no powers (write name * name)",
}


def parse(text: str, look_up: Callable[[str], BaseFormulation]) -> BaseFormulation:
    """Return the formulation that `text` describes. `look_up` resolves the names in it."""
    if len(text) > _MOST_CHARACTERS or len(_TOKEN.findall(text)) > _MOST_TOKENS:
        raise InputError(
            f"The formulation '{text[:40]}…' has more than {_MOST_TOKENS} names and signs, or more than "
            f"{_MOST_CHARACTERS:,} characters. Shorten it."
        )
    parser = _Parser(text, look_up)
    formulation = parser.sum()
    if parser.tokens:
        raise parser.unexpected("'+' or '*'")
    return formulation


def operand_names(text: str) -> list[str]:
    """Return the names of the formulations in an expression."""
    return [token for token in _TOKEN.findall(text) if not re.fullmatch(rf"[+*()]|{_NUMBER}", token)]


class _Parser:
    """A recursive-descent parser. Each method removes the tokens that it reads from the front of `tokens`."""

    def __init__(self, text: str, look_up: Callable[[str], BaseFormulation]) -> None:
        self.text = text
        self.look_up = look_up
        self.tokens = list(_TOKEN.finditer(text))

    def sum(self) -> BaseFormulation:
        terms: list[BaseFormulation] = []
        while not terms or self._take("+"):
            term = self._product()
            terms.extend(term.parts if isinstance(term, Sum) else [term])
        return terms[0] if len(terms) == 1 else Sum(terms)

    def _product(self) -> BaseFormulation:
        operands = [self._operand()]
        while self._take("*"):
            operands.append(self._operand())
        factor = 1.0
        parts: list[BaseFormulation] = []
        for operand in operands:
            if isinstance(operand, Product):
                factor *= operand.factor
                parts.extend(operand.parts)
            elif isinstance(operand, BaseFormulation):
                parts.append(operand)
            else:
                factor *= operand
        if not parts:
            if self.tokens and self.tokens[0][0] not in "+)":
                raise self.unexpected("'*'")
            raise self._refusal("a number can only multiply a formulation, as in 2 * mis-ratio")
        if not 0 < factor < math.inf or abs(math.log10(factor)) > LARGEST_EXPONENT:
            raise self._refusal(f"factors must lie between 1e-{LARGEST_EXPONENT} and 1e{LARGEST_EXPONENT}")
        return parts[0] if len(parts) == 1 and factor == 1 else Product(factor, parts)

    def _operand(self) -> BaseFormulation | float:
        if self._take("("):
            inside = self.sum()
            if not self._take(")"):
                raise self.unexpected("')'")
            return inside
        if not self.tokens or self.tokens[0][0] in "+*)":
            raise self.unexpected("a name, a number or '('")
        word = self.tokens[0][0]
        is_number = re.fullmatch(_NUMBER, word)
        if word[0] == "-" and not is_number:
            raise self.unexpected("a name")
        del self.tokens[0]
        if not is_number:
            return self.look_up(word.strip("'\""))
        if float(word) <= 0:
            raise self._refusal(f"the factor {word} is not positive, so it does not keep the maximiser")
        return float(word)

    def _take(self, sign: str) -> bool:
        """Remove the next token if it is this sign, and return whether it was."""
        found = bool(self.tokens) and self.tokens[0][0] == sign
        if found:
            del self.tokens[0]
        return found

    def unexpected(self, expected: str) -> InputError:
        """Return the error for a next token that is not what the grammar needs."""
        if not self.tokens:
            return self._refusal(f"{expected} is missing at the end")
        token = self.tokens[0]
        reason = _UNSUPPORTED.get(token[0][0], f"expected {expected}")
        return self._refusal(f"found '{token[0]}' at column {token.start() + 1}, but {reason}")

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"In the formulation '{self.text}': {reason}. Use names, +, *, parentheses and positive factors."
        )
