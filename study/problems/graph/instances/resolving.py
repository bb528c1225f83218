"""Turn what a user gives (a name, a group, a path, a glob, a table or an object) into instances."""

import glob
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from study.errors import InputError, suggestion
from study.graphs.graph import Graph
from study.graphs.objects import graph_of
from study.graphs.request import FormatNotNamedError
from study.problems.graph.instances.catalogue import (
    FAMILIES,
    GROUPS,
    SUFFIXES,
    bundled_graphs,
    group_task,
    members,
)
from study.problems.graph.instances.derived import complement_name, complemented, derived, splits
from study.problems.graph.instances.instance import Instance
from study.problems.graph.instances.named import named
from study.problems.graph.instances.rounds import round_group
from study.problems.graph.instances.user_optima import check_possible, reconcile
from study.tasks import TASKS, Assignment, task_named
from study.tasks.task import Optimum
from study_reports.sorting import natural_key

_OPTIONS = ("format", "complement", "label", "family", "optimum", "best_known")
_SINGLE_GRAPH_OPTIONS = ("label", "optimum", "best_known")
_MOST_GRAPHS = 50_000


def instance(source: Any, **options: Any) -> Instance:
    """Return exactly one instance, from a name, a path, a networkx graph, or a NumPy or SciPy matrix.

    The options are `format`, `complement`, `label`, `family`, `optimum` and `best_known`.
    """
    if isinstance(source, str) and source in GROUPS:
        first = members(source)[0]
        raise InputError(
            f"{source} is a group of graphs, and one graph is needed. Name one, such as {first}."
        )
    options = _checked(options, _OPTIONS)
    found = _in_format(partial(_find, source, Path()), options)
    if len(found) > 1:
        raise InputError(f"{source} matches {len(found)} files, and one graph is needed. Name one of them.")
    return _with_options(found[0], options)


def resolve(spec: Any, base: Path) -> list[Instance]:
    """Return the instances of one entry of a campaign's `instances`. Paths are relative to `base`."""
    if not isinstance(spec, Mapping):
        return _find(spec, base, None)
    options = _checked(spec, ("file", "name", *_OPTIONS))
    if ("file" in options) == ("name" in options):
        raise InputError(
            'An instance needs exactly one of `file` and `name`, as in { file = "G1.txt" }. '
            "To rename a graph in the report, use `label`."
        )
    if "file" in options:
        found = _in_format(partial(_from_files, os.fspath(options["file"]), base), options)
    else:
        found = _in_format(partial(_find, options["name"], base), options)
    for key in _SINGLE_GRAPH_OPTIONS:
        if len(found) > 1 and key in options:
            raise InputError(
                f"`{key}` describes one graph, but {options.get('file', options.get('name'))} stands for "
                f"{len(found)}. Give each graph an entry of its own."
            )
    return [_with_options(each, options) for each in found]


def check_count(specs: Iterable[Any]) -> None:
    """Refuse entries of `instances` that stand for too many graphs, before any graph is made."""
    count = 0
    for spec in specs:
        name = spec.get("name") if isinstance(spec, Mapping) else spec
        group = isinstance(name, str) and (members(name) if name in GROUPS else round_group(name))
        count += len(group) if group else 1
        if count > _MOST_GRAPHS:
            raise InputError(f"A campaign may have at most {_MOST_GRAPHS:,} graphs. Split it.")


def _in_format(find: Callable[[str | None], list[Instance]], options: Mapping[str, Any]) -> list[Instance]:
    """Call `find` with the user's format. A stated cost of an assignment also confirms the format qaplib."""
    try:
        return find(options.get("format"))
    except FormatNotNamedError:
        if Assignment.name not in [*options.get("optimum", ()), *options.get("best_known", ())]:
            raise
        return find("qaplib")


def _checked(given: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the options without those that are None, after checking their keys and types."""
    options = {key: value for key, value in given.items() if value is not None or key not in keys}
    for key, value in options.items():
        if key not in keys:
            raise InputError(f"An instance has no key {key!r}. {suggestion(str(key), keys)}")
        if key == "complement" and not isinstance(value, bool):
            raise InputError(f"`complement` must be true or false, not {value!r}.")
        if key == "file" and isinstance(value, os.PathLike):
            continue
        if key in ("file", "format", "label", "family") and not (isinstance(value, str) and value.strip()):
            raise InputError(f"`{key}` must be text that is not empty, not {value!r}.")
        if key in ("optimum", "best_known"):
            _check_values(key, value)
    for task in options.get("optimum", {}):
        if task in options.get("best_known", {}):
            raise InputError(f"Both `optimum` and `best_known` are given for {task}. Keep one of them.")
    return options


def _check_values(key: str, values: object) -> None:
    if not isinstance(values, Mapping):
        raise InputError(
            f"`{key}` must name the task, as in {key} = {{ max-cut = 11624 }}; found {values!r}."
        )
    for task, value in values.items():
        task_named(task)
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"`{key}` for {task} must be a finite number, not {value!r}.")


def _find(source: Any, base: Path, format: str | None) -> list[Instance]:
    """Return the instances that a name, group, path, glob or object stands for."""
    if isinstance(source, os.PathLike):
        return _from_files(os.fspath(source), base, format)
    if format and not isinstance(source, str | Instance | Graph):
        return [_from_object(source, format)]
    if not isinstance(source, str):
        found = [source if isinstance(source, Instance) else _from_object(source)]
    elif source in GROUPS:
        found = [_group_member(name) for name in members(source)]
    elif slots := round_group(source):
        found = [slot.instance() for slot in slots]
    elif _means_a_file(source, base, format):
        return _from_files(source, base, format)
    elif single := named(source):
        found = [single]
        if any(os.path.isfile(base / stem) for stem, _ in splits(source)):  # noqa: PTH113
            raise InputError(
                f"{source} can mean a built-in graph or your file. For the file, write ./{source}. For the "
                "built-in graph, rename the file."
            )
    else:
        return _from_files(source, base, format, might_be_name=True)
    if format is not None:
        raise InputError(
            f"`format` applies to files and to models, and {found[0].name} is neither. Leave it out."
        )
    return found


def _means_a_file(text: str, base: Path, format: str | None) -> bool:
    """Return whether the text names a file, although it could also be a graph's name like `g7-1.line`."""
    stems = [stem for stem, _ in splits(text) if format is not None or "." in stem.removesuffix(".c")]
    return any(os.path.isfile(base / stem) for stem in stems)  # noqa: PTH113 (never raises)


def _group_member(name: str) -> Instance:
    member = named(name)
    assert member is not None
    without = bundled_graphs().get(name, {}).get("without_variants", ())
    return replace(member, published_for=(group_task(name),), without_variants=tuple(without))


def _from_object(source: Any, format: str | None = None) -> Instance:
    graph = source if isinstance(source, Graph) else graph_of(source, format)
    name = getattr(source, "name", None)
    return Instance(
        name if isinstance(name, str) and name else f"graph-{graph.fingerprint[:8]}", graph, "user"
    )


def _from_files(pattern: str, base: Path, format: str | None, might_be_name: bool = False) -> list[Instance]:
    # os.path answers False for a name that is too long or holds a NUL, where pathlib raises.
    expanded = os.path.expanduser(pattern)  # noqa: PTH111
    path = base / expanded
    if pattern and os.path.exists(path):  # noqa: PTH110
        return [_from_file(path, format)]
    for stem, suffixes in splits(expanded):
        if os.path.isfile(base / stem):  # noqa: PTH113
            return [derived(_from_file(base / stem, format), suffixes)]
    if "\0" in pattern or not re.search(r"[*?[]", pattern):
        raise _not_found(pattern, path, might_be_name)
    for stem, suffixes in splits(expanded):
        if found := _from_glob(stem, base, format):
            return [derived(each, suffixes) for each in found]
    raise InputError(f"No file matches {pattern} in {base.absolute()}. Check the folder and the pattern.")


def _from_glob(pattern: str, base: Path, format: str | None) -> list[Instance]:
    matches = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207 (patterns may be absolute)
    matches = sorted({match for match in matches if (base / match).is_file()}, key=natural_key)
    found = [_from_file(base / match, format) for match in matches]
    if len({each.name for each in found}) == len(found):
        return found
    folder = os.path.commonpath(matches)
    names = [Path(match).relative_to(folder).as_posix() for match in matches]
    return [replace(each, name=name) for each, name in zip(found, names, strict=True)]


def _from_file(path: Path, format: str | None) -> Instance:
    # The readers need pyarrow, which takes more memory than all else in a campaign.
    from study.graphs.formats.reading import read_graph, short_name

    letters = re.match(r"\d*[^\W\d]*[^\W\d_]", path.name)
    return Instance(short_name(path, format), read_graph(path, format), letters[0] if letters else "user")


def _not_found(text: str, path: Path, might_be_name: bool) -> InputError:
    """Return the error for an unknown name or a missing file, with the nearest match."""
    try:
        choices = [str(Path(text).with_name(other.name)) for other in path.parent.iterdir()]
    except (OSError, ValueError):
        choices = []
    *_, (stem, _) = splits(text)
    if re.search(r"\.(colou?r\w*|lines?|weight\w*)(\.|$)", stem, re.IGNORECASE):
        return InputError(
            f"There is no graph or file {text}. The suffixes are {', '.join(SUFFIXES)}, as in g10-1.colour3."
        )
    if not might_be_name or "/" in text:
        return InputError(f"There is no file {path}. {suggestion(text, choices) or 'Check the path.'}")
    names = [*GROUPS, *bundled_graphs(), *(example for example, _ in FAMILIES.values()), *choices]
    hint = suggestion(text, names) or suggestion(stem, names)
    for pattern, (example, _) in FAMILIES.items():
        if text.lower().startswith(re.split("[A-Z]", pattern)[0]):
            hint = f"That family is written {pattern}, as in {example}."
    return InputError(
        f"{text!r} is neither the name of a graph nor a file in {path.parent.absolute()}. "
        + f"{hint} `study list instances` shows the names.".lstrip()
    )


def _with_options(found: Instance, options: Mapping[str, Any]) -> Instance:
    """Apply `complement`, the label, the family and the stated optima to an instance."""
    if options.get("complement"):
        other = complement_name(found.name)
        was_bundled = any(best.source == "bundled" for best in found.known.values())
        flipped = (was_bundled and other in bundled_graphs() and named(other)) or complemented(found)
        found = replace(flipped, published_for=found.published_for, without_variants=found.without_variants)
    name = options.get("label", found.name)
    known = dict(found.known)
    for key in ("optimum", "best_known"):
        for task, value in options.get(key, {}).items():
            stated = Optimum(TASKS[task].sign * float(value) + 0.0, None, key == "optimum", "user")
            check_possible(name, found.graph, TASKS[task], stated)
            known[task] = (
                reconcile(name, found.graph, TASKS[task], stated, known[task]) if task in known else stated
            )
    return replace(found, name=name, family=options.get("family", found.family), known=known)
