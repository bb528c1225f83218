"""The commands `study list` and `study new`."""

import json
import shlex
from importlib import import_module, resources
from pathlib import Path

import click

from study.errors import InputError, suggestion

json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

_LISTINGS = {
    "solvers": "study.solvers.catalogue",
    "formulations": "study.problems.graph.formulations.registry",
    "instances": "study.problems.graph.instances.catalogue",
    "campaigns": "study.campaign.bundled",
    "suites": "study.suites.suite",
}
_TEMPLATES = {
    "campaign": ("campaign.toml.txt", ".toml", "study run {}"),
    "solver": ("solver.py.txt", ".py", "study check-solver {}:solve"),
}


@click.command("list")
@click.argument("what", type=click.Choice(list(_LISTINGS)))
@json_flag
def list_names(what: str, as_json: bool) -> None:
    """List the solvers, formulations, instances, campaigns or suites."""
    rows = import_module(_LISTINGS[what]).listing()
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    width = max(len(row["name"]) for row in rows)
    for row in rows:
        print(f"{row['name']:<{width}}  {row['description']}".rstrip())


@click.command()
@click.argument("what", type=click.Choice(list(_TEMPLATES)))
@click.argument("path", type=click.Path(path_type=Path))
@click.option("--from", "bundled", metavar="NAME", help="Start from this bundled campaign.")
def new(what: str, path: Path, bundled: str | None) -> None:
    """Write a working campaign or solver to start from."""
    template, suffix, next_step = _TEMPLATES[what]
    if path.suffix != suffix:
        raise InputError(f"{path}: the name of a {what} file must end in {suffix}.")
    if path.exists():
        raise InputError(f"{path} exists already, and was not changed. Choose another name.")
    if bundled is not None and what != "campaign":
        raise InputError("--from applies only to a campaign, not to a solver. Leave it out.")
    source = resources.files("study.cli") / "templates" / template if bundled is None else _bundled(bundled)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(source.read_bytes())
    print(f"Wrote {path}. Next: {next_step.format(shlex.quote(str(path)))}")


def _bundled(name: str) -> Path:
    """Return the file of the bundled campaign with this name."""
    from study.campaign.bundled import campaigns

    if name not in (known := campaigns()):
        raise InputError(f"There is no bundled campaign '{name}'. {suggestion(name, known)}")
    return known[name]
