"""Balasundaram and Butenko's functions as a source of problems.

The methods import what they need, because reading results must not load the compiled kernels.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.problems.graph.instances.published import citation
from study.problems.protocol import BuiltFunction, Description, Reference, Request, Source
from study.tasks.task import kind_of_optimum

if TYPE_CHECKING:
    from study_reports.data.dataset import Glossary


class GraphSource(Source):
    """A problem is one formulation of one graph, in one draw of one variant.

    Its attachment is the graph. `describing.py` lists its arguments.
    """

    def describe(self, request: Request) -> list[Description]:
        from study.problems.graph.describing import describe

        return describe(request)

    def for_race(self, request: Request, seed: int, number: int, dimension: int) -> list[Description]:
        from study.problems.graph.describing import describe_for_race

        return describe_for_race(request, seed, number, dimension)

    def build(self, description: Description) -> BuiltFunction:
        from study.problems.graph.building import built, problem_of

        return built(problem_of(description))

    def load_code(self, description: Description, reference: Any, base: Path) -> Any:
        from study.problems.graph.formulations import registry

        return registry.resolve(reference, base)

    def reference(self, description: Description) -> Reference:
        from study.problems.graph.verifying import reference

        return reference(description)

    def columns(self, description: Description) -> dict[str, Any]:
        arguments = description.arguments
        value = arguments["known_value"]
        source = arguments["known_source"]
        is_published = source == "published"
        return {
            "graph": arguments["graph_key"],
            "family": arguments["family"],
            "task": arguments["task"],
            "edges": arguments["edges"],
            "decoded_optimum": value,
            "known_source": source,
            "optimum_kind": kind_of_optimum(description.certified, source),
            "optimum_source": citation(arguments["graph"], arguments["task"], value) if is_published else "",
        }

    def function_number(self, instance: str, variant: str) -> int:
        from study.problems.graph.instances.rounds import function_number

        return function_number(instance, variant)

    def glossary(self) -> Glossary:
        from study.problems.graph.glossary import GLOSSARY

        return GLOSSARY

    def warm_up(self) -> None:
        from study.problems.compilation import warm_up
        from study.problems.graph import building  # noqa: F401 (importing it is part of the work)

        warm_up()
