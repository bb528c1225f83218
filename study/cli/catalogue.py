"""The commands that list what is there, and start something new."""

import json
from enum import StrEnum
from importlib import import_module, resources
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from study.errors import InputError

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]


class Listed(StrEnum):
    solvers = "solvers"
    formulations = "formulations"
    instances = "instances"
    campaigns = "campaigns"


class Template(StrEnum):
    campaign = "campaign"
    solver = "solver"


_LISTINGS = {
    Listed.solvers: "adapters.registry",
    Listed.formulations: "study.formulations.registry",
    Listed.instances: "study.graphs.catalogue",
    Listed.campaigns: "study.campaign.bundled",
}
_TEMPLATES = {
    Template.campaign: ("study.cli", "campaign.toml.txt", ".toml", "study run {}"),
    Template.solver: ("adapters", "templates/solver.py.txt", ".py", "study check-solver {}:Mine"),
}


def list_names(what: Annotated[Listed, Argument()], as_json: AsJson = False) -> None:
    """List the solvers, formulations, instances or campaigns."""
    rows = import_module(_LISTINGS[what]).listing()
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    width = max(len(row["name"]) for row in rows)
    for row in rows:
        print(f"{row['name']:<{width}}  {row['description']}".rstrip())


def new(what: Annotated[Template, Argument()], path: Annotated[Path, Argument()]) -> None:
    """Write a working campaign or solver to start from."""
    package, resource, suffix, next_step = _TEMPLATES[what]
    if path.suffix != suffix:
        raise InputError(f"{path}: the name of a {what.value} file ends in {suffix}.")
    if path.exists():
        raise InputError(f"{path} exists already, and was not changed. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(resources.files(package).joinpath(resource).read_bytes())
    print(f"Wrote {path}. Next: {next_step.format(path)}")
