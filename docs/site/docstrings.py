"""An extension for griffe, which reads the docstrings for the API page."""

import re
from typing import Any

import griffe

_GROUP = re.compile(r"^(\w+(?:, \w+)+)((?:\n    .*)+)", re.MULTILINE)


class SeparateParameters(griffe.Extension):
    """Repeat a shared description for each parameter. griffe would give them all the first one's default."""

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring:
            func.docstring.value = _GROUP.sub(
                lambda group: "\n".join(name + group[2] for name in group[1].split(", ")),
                func.docstring.value,
            )
