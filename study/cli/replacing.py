"""The rule for a file that the user names: a command replaces it only with `--force`."""

import os
from pathlib import Path

import click

from study.errors import InputError

force_flag = click.option("--force", is_flag=True, help="Replace the file if it exists.")


def refuse_to_replace(path: Path) -> None:
    """Raise InputError if there is a file at this path."""
    if os.path.isfile(path):  # noqa: PTH113 (pathlib raises for a name that is too long)
        raise InputError(f"{path} exists already, and was not changed. Choose another name, or add --force.")
