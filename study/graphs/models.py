"""QUBO and Ising models as MAX-CUT graphs with one extra vertex.

A QUBO minimises or maximises xᵀQx over x in {0, 1}ⁿ. Let xᵢ be 1 where the cut separates vertex i from the
extra vertex. The cut contains the edge ij if xᵢ + xⱼ − 2xᵢxⱼ is 1. For a symmetric Q, give the edge ij the
weight −qᵢⱼ, and the edge from i to the extra vertex the sum of row i. Then every cut weighs xᵀQx. To
minimise, Q is negated.

An Ising model minimises Σ hᵢsᵢ + Σ Jᵢⱼsᵢsⱼ over s in {−1, 1}ⁿ. The edge ij weighs Jᵢⱼ, and the edge from i to
the extra vertex weighs hᵢ. Then the energy is the total weight minus twice the weight of the cut.
"""

import math

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.graphs.listed_edges import Listed, check_symmetry, simple_graph

#: The largest rounding error allowed in a sum of entries, as a share of the smallest entry.
_ROUNDING = 1e-6


def _is_mirrored(entries: Listed) -> NDArray[np.bool_]:
    """Return, for each entry, whether it is off the diagonal and the transposed entry is listed too."""
    return np.isin(entries.keys(transposed=True), entries.keys()) & ~entries.is_loop


def _check_repeats(entries: Listed) -> None:
    """Refuse a repeated entry, because some programs add the values and others keep the last."""
    if entries.request.setting("repeats") != "add" and (row := entries.first_repeat()) is not None:
        cause = f"the entry {entries.pair(row)} is repeated"
        raise entries.request.ambiguity(entries.line(row), cause, {"repeats=add": "to add its values"})


def with_both_triangles(entries: Listed) -> Listed:
    """Return all entries of a symmetric matrix, of which the file lists one triangle or both."""
    _check_repeats(entries)
    if _is_mirrored(entries).any():
        check_symmetry(entries, "List one triangle of a symmetric Q, or all of it.")
        return entries
    entries.check_weights()
    other = entries.only(~entries.is_loop)
    ends = np.vstack([entries.ends, other.ends[:, ::-1]])
    return Listed(entries.request, entries.labels, ends, np.append(entries.weights, other.weights))


def _couplings(entries: Listed, repeats: str | None) -> Listed:
    """Return the entries of an Ising model that add up to its couplings.

    Programs disagree on what a coupling means if it is listed in both directions.
    """
    mirrored = _is_mirrored(entries)
    if repeats == "add" or not mirrored.any():
        return entries
    if repeats == "merge":
        check_symmetry(entries.only(mirrored), "The two directions of a coupling must agree.")
        return entries.only(~mirrored | (entries.ends[:, 0] < entries.ends[:, 1]))
    row = mirrored.argmax()
    raise entries.request.ambiguity(
        entries.line(row),
        f"the coupling {entries.pair(row)} is given in both directions",
        {"repeats=merge": "to count it once", "repeats=add": "to add the two"},
    )


def model_graph(entries: Listed, repeats: str | None = None) -> Graph:
    """Return the MAX-CUT graph of the model that the request names. Each entry of a QUBO counts once.

    `repeats` is what the file's layout says about an Ising coupling that is listed in both directions.
    """
    from scipy import sparse

    request = entries.request
    order = len(entries.labels)
    is_ising = request.format == "ising"
    entries.check_weights()
    _check_repeats(entries)
    entries = entries.only(entries.weights != 0)
    if is_ising:
        entries = _couplings(entries, request.setting("repeats") or repeats)
    matrix = sparse.csr_array((entries.weights, entries.ends.T), shape=(order, order))
    both = matrix + matrix.T
    errors = abs(both - matrix - matrix.T).max(axis=1).toarray().ravel()
    fields = matrix.diagonal()
    if not is_ising:
        for row, terms in enumerate(np.split(both.data / 2, both.indptr[1:-1])):
            fields[row] = math.fsum(terms.tolist())
            errors[row] += abs(math.fsum([*terms.tolist(), -fields[row]]))
    rounded = errors > _ROUNDING * np.abs(entries.weights).min(initial=np.inf)
    if rounded.any():
        raise request.error(
            None,
            f"the entries of row {entries.labels[rounded.argmax()]} differ so much in size that their sum is "
            "rounded, and the graph would be another problem. Scale down the largest.",
        )
    pairs = sparse.triu(both, 1).tocoo()
    weights = np.append(fields, pairs.data if is_ising else -pairs.data / 2)
    ends = np.column_stack([np.append(np.full(order, -1), pairs.row), np.append(np.arange(order), pairs.col)])
    extra = min((label for label in entries.labels if isinstance(label, int)), default=1) - 1
    signed = -weights if request.format == "qubo-min" else weights
    listed = Listed(request, [min(extra, 0), *entries.labels], ends + 1, signed)
    return simple_graph(listed.only(weights != 0))
