"""The command that checks a solver."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from study.errors import StudyError


def check_solver(solver: Annotated[str, Argument(help="A registered name, or file.py:Class.")]) -> None:
    """Run the conformance suite on a solver."""
    from adapters.conformance import check
    from adapters.registry import resolve

    loaded = resolve(solver, {}, Path.cwd())
    findings = check(loaded)
    for finding in findings:
        print(f"{'ok  ' if finding.passed else 'FAIL'}  {finding.name}: {finding.explanation}".rstrip(": "))
    if failed := sum(not finding.passed for finding in findings):
        raise StudyError(f"{loaded.name} fails {failed} of {len(findings)} checks.")
    print(f"{loaded.name} passes all {len(findings)} checks.")
