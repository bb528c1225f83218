"""Algebraic models, which Pyomo writes."""

import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from study.errors import InputError
from study.graphs.graph import Graph
from study.problems.graph.export.algebra import Algebra, Index, Range, Rendering, Term
from study.problems.graph.export.formulas import is_sum_of_quadratics, state
from study.problems.graph.formulations.base import BaseFormulation, Vector

#: Pyomo breaks the lines of GAMS only at spaces, and hangs on a product that is longer than a line.
_MOST_FACTORS = 1000


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    """Return the model in the format that the extension of the path names."""
    if path.suffix == ".lp" and not is_sum_of_quadratics(formulation):
        raise InputError(
            f"{path}: '{formulation.name}' does not fit the LP format, which holds only the quadratic "
            "formulations, their sums and their multiples. Write it as .nl, .gms or .bar."
        )
    try:
        pyomo = import_module("pyomo.environ")
    except ImportError as error:
        raise InputError(
            f"{path}: a {path.suffix} file is written by Pyomo, which cannot be imported ({error}). "
            "Install the extra 'model' of graph-solver-study, or run `pip install pyomo`."
        ) from error
    algebra = _Model(graph, pyomo)
    model = algebra.model
    model.objective = pyomo.Objective(expr=state(formulation, algebra), sense=pyomo.maximize)
    notes = [f"Maximise over x1 to x{graph.order}, each from 0 to 1."]
    if formulation.on_simplex:
        model.simplex = pyomo.Constraint(expr=algebra.sum("vertices", algebra.x) == 1)
        notes.append("They sum to 1.")
    if hasattr(model, "d"):
        notes.append("The denominator d is at least 1, which cuts off the origin and keeps the optimum.")
    if len(model.y) or len(model.t):
        notes.append("Equations fix the further variables: a y is 1 - x, and a t is a part of a product.")
    algebra.keep_idle_variables()
    options: dict[str, Any] = {"labeler": _label}
    if path.suffix == ".nl":
        algebra.keep_order()
        options = {"column_order": [model.x], "export_nonlinear_variables": [model.x] if len(model.t) else []}
        notes.append("This format has no names: the x are its first variables, in order.")
    elif path.suffix == ".gms":
        options["solprint"] = "on"  # Pyomo's default hides the solution.
    writer = import_module("pyomo.opt").WriterFactory("gams" if path.suffix == ".gms" else path.suffix[1:])
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / f"model{path.suffix}"
        writer(model, str(scratch), lambda capability: True, options)
        text = scratch.read_text()
    if path.suffix == ".lp":
        text = re.sub(r"(x\d+) \^ 2", r"\1 * \1", text)  # SCIP cannot read Pyomo's squares.
    return Rendering(text, notes)


def _label(component: Any) -> str:
    """Return a name such as x1 or c1. No name comes from the user."""
    family = component.parent_component()
    return f"{family.name}{component.index() + 1}" if family.is_indexed() else family.name


class _Model(Algebra):
    """Terms are Pyomo's expressions, and indices are numbers.

    A sum that is a factor gets a variable of its own. Otherwise SCIP multiplies the product out, into 2^d
    terms for a vertex of degree d in `mis-product`, and ignores its time limit while it does so.
    """

    def __init__(self, graph: Graph, pyomo: Any) -> None:
        super().__init__(graph)
        self._pyomo = pyomo
        self.model = pyomo.ConcreteModel("study")
        self.model.x = pyomo.Var(range(graph.order), bounds=(0, 1))
        self.model.y = pyomo.Var(range(graph.order), bounds=(0, 1), dense=False)
        self.model.t = pyomo.VarList(starting_index=0)
        self.model.c = pyomo.ConstraintList(starting_index=0)
        self._variables = list(self.model.x.values())

    def x(self, i: Index) -> Term:
        return self._variables[i]

    def share(self, i: Index) -> Term:
        return self._variables[i]  # Either the model holds the simplex, or the scale cancels.

    def named(self, term: Term) -> Term:
        variable = self.model.t.add()
        self.model.c.add(variable == term)
        return variable

    def complement(self, i: Index) -> Term:
        if i not in self.model.y:
            self.model.c.add(self.x(i) + self.model.y[i] == 1)
        return self.model.y[i]

    def denominator(self, term: Term) -> Term:
        # A variable shows solvers the bound: given only Σ xᵢ ≥ 1, SCIP's bound on the ratio stays near 1e10.
        # The simplex would not do, as the other parts of a sum or product need the 0-1 vector itself.
        self.model.d = self._pyomo.Var(bounds=(1, self.graph.order**2), initialize=1)
        self.model.c.add(self.model.d == term)
        return self.model.d

    def constants(self, name: str, values: Vector) -> Callable[[Index], Term]:
        return values.tolist().__getitem__

    def sum(self, over: Range, term: Callable[..., Term]) -> Term:
        return self._pyomo.quicksum(self._each(over, term))

    def around(self, i: Index, sign: Literal["+", "*"], term: Callable[[Index], Term]) -> Term:
        starts, neighbours, _ = self.graph.adjacency
        terms = [term(j) for j in neighbours[starts[i] : starts[i + 1]].tolist()]
        return self._pyomo.quicksum(terms) if sign == "+" else self._product(terms)

    def require_zero(self, over: Range, term: Callable[..., Term]) -> None:
        for body in self._each(over, term):
            self.model.c.add(body == 0)

    def keep_idle_variables(self) -> None:
        """Add a redundant constraint on unused variables, which Pyomo would leave out of the file."""
        read: set[int] = set()
        for row in self.model.component_data_objects((self._pyomo.Objective, self._pyomo.Constraint)):
            form = _simplified(getattr(row, "body", row.expr))
            read.update(map(id, (*form.linear_vars, *form.nonlinear_vars)))
        if idle := [x for x in self._variables if id(x) not in read]:
            self.model.idle = self._pyomo.Constraint(expr=self._pyomo.quicksum(idle) >= 0)

    def keep_order(self) -> None:
        """Give linear variables quadratic terms that cancel, because .nl files put linear variables last."""
        if nonlinear := set(map(id, _simplified(self.model.objective.expr).nonlinear_vars)):
            linear = [x for x in self._variables if id(x) not in nonlinear]
            self.model.objective.expr += self._pyomo.quicksum(x * x - x * x for x in linear)

    def _product(self, factors: Sequence[Term]) -> Term:
        """Return a balanced product tree. A long chain could overflow the stack of a recursive reader."""
        if len(factors) < 2:
            return factors[0] if factors else 1
        half = len(factors) // 2
        left = self._product(factors[:half])
        right = self._product(factors[half:])
        return left * right if len(factors) <= _MOST_FACTORS else self.named(left) * self.named(right)

    def _each(self, over: Range, term: Callable[..., Term]) -> Iterable[Term]:
        if over == "vertices":
            return map(term, range(self.graph.order))
        return (term(*vertices, k) for k, vertices in enumerate(over.vertices.tolist()))


def _simplified(term: Term) -> Any:
    """Return the term's linear and nonlinear parts, without terms that have a factor of 0."""
    return import_module("pyomo.repn").generate_standard_repn(term, quadratic=False)
