"""The verdict on the user's own solvers: its tests, its values, and the screen that shows them."""

from dataclasses import replace

import pytest
from rich.cells import cell_len

from study.cli.screen import summary_lines
from study_reports.data.dataset import ReportError
from study_reports.data.rescoring import rescore
from study_reports.data.selection import against, renamed, select
from study_reports.document.prose import method
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from tests.reports.samples import table_of
from tests.reports.synthetic import HOSTILE, dataset, ending, on_suite, run
from tests.reports.tools import mostly_exhaustive

GRAPHS = 30


def solving(solver, count, miss=9, **given):
    """It solves the first graphs. The first half of all have n = 4, and the rest n = 8."""
    return [
        row
        for graph in range(GRAPHS)
        for row in ending(
            solver, f"g{graph}", 10 if graph < count else miss, dimension=4 + graph // 15 * 4, **given
        )
    ]


def said(data, measure="success"):
    return Verdict(Analysis(data, measure))


def outcomes(verdict):
    """The solvers that are better, not different and worse."""
    return [verdict.opponents(outcome) for outcome in (-1, 0, 1)]


def holm_p(data, solver="mine", measure="success"):
    return Analysis(data).tests[measure].of(solver)["p_holm"].to_dict()


STORED = [*solving("best", 30), *solving("near", 17), *solving("trick", 0, baseline=True)]


def test_the_form_is_filled_in():
    """The one test of the wording. The others test the values."""
    verdict = said(on_suite(solving("mine", 15), STORED))
    # 15 graphs won to none have p = 2⁻¹⁴, and two graphs have p = ½.
    assert verdict.part("answer") == [
        "Problems: s: 30 problems from 30 graphs.",
        "Place: mine is 3rd of 4 solvers by success rate, with 50.0% (95% interval 31–69). The success "
        "rate is the share of runs that reach the optimum.",
        "Significantly better: best.",
        "Not significantly different: near. Significantly worse: trick‡.",
    ]
    # A gap of 10% reaches three of the eight targets.
    assert verdict.part("findings") == [
        "Weakness: n = 8. There mine reaches 37.5% of the target values on the way to the optimum, and best "
        "100.0%. Their success rates are 0% and 100%."
    ]
    assert verdict.part("warnings") == verdict.part("points") == []


def test_a_tie_is_a_shared_place_and_an_unbeaten_baseline_is_named():
    verdict = said(on_suite(solving("mine", 0, miss=1), STORED))
    assert verdict.analysis.ranking["place"].tolist() == [1, 2, 3, 3]
    assert "joint 3rd" in verdict.slot("place")[0]
    assert verdict.slot("better")[1].startswith("Not significantly different: trick‡.")
    assert outcomes(verdict) == [["best", "near"], ["trick"], []]


def test_the_rounds_that_would_settle_a_difference_are_in_the_table():
    data = on_suite(
        *(
            [row | {"round": 1 + k % 3} for k, row in enumerate(rows)]
            for rows in (solving("mine", 15), STORED)
        )
    )
    verdict = said(replace(data, setups=tuple(replace(setup, has_rounds=True) for setup in data.setups)))
    rounds = table_of(verdict.analysis, "standing").data.set_index("against")["rounds_to_settle"]
    assert rounds.dropna().to_dict() == {"near": 12}


# Against 0, 20, 22 and 23 solved graphs, a solver of 30 has the p-values 2⁻²⁹, 2⁻⁹, 2⁻⁷ and 2⁻⁶.
LADDER = [row for count in (0, 20, 22, 23) for row in solving(f"r{count}", count)]
CORRECTED = {"r0": 4 * 2**-29, "r20": 3 * 2**-9, "r22": 2 * 2**-7, "r23": 2**-6}


def test_the_users_pairs_are_one_family_and_the_rivals_pairs_another():
    data = on_suite(solving("mine", 30), LADDER)
    assert holm_p(data) == pytest.approx(CORRECTED)
    # Among the six pairs of rivals, r23 against r0 has the least p-value.
    assert holm_p(data, "r23")["r0"] == pytest.approx(6 * 2**-22)
    assert "the 4 pairs with mine, and separately for the 6 pairs of other" in method(Analysis(data))


@pytest.mark.parametrize(
    "choose",
    mostly_exhaustive(
        lambda data: against(data, ["r20"]),
        lambda data: select(data, ["mine", "r20"]),
        lambda data: select(against(data, ["r20", "r0"]), ["mine", "r20"], ["mis-quadratic"]),
        lambda data: rescore(against(data, ["r20"]), lambda n: 50),
        lambda data: renamed(against(data, ["r20"]), {"r0": "A"}),
    ),
)
def test_choosing_rivals_changes_no_p_value(choose):
    data = on_suite(solving("mine", 30), LADDER)
    shown = Analysis(choose(data))
    assert shown.comparison.solvers == ["mine", "r20"]
    for family in (*shown.tests.values(), shown.rank_tests):
        assert family.pairs["p_holm"].tolist() == pytest.approx([CORRECTED["r20"]])
    assert "1st of the 2 solvers shown (1st of all 5)" in Verdict(shown).slot("place")[0]


def test_a_hidden_rival_that_cannot_be_scored_again_still_counts():
    stopped_short = [run("short", f"g{g}", ((10, 9.9995),), dimension=4 + g // 15 * 4) for g in range(GRAPHS)]
    data = against(on_suite(solving("mine", 30), solving("r20", 20) + stopped_short), ["r20"])
    assert holm_p(rescore(data, tolerance=1e-6)) == pytest.approx({"r20": 2 * 2**-9})


def test_outside_a_suite_the_solvers_that_are_not_built_in_are_the_users():
    data = dataset(solving("mine", 30) + [row | {"built_in": row["solver"]} for row in LADDER])
    assert holm_p(data) == pytest.approx(CORRECTED)
    assert outcomes(said(data)) == [[], [], ["r23", "r22", "r20", "r0"]]
    assert holm_p(select(data, ["mine", "r20"])) == pytest.approx({"r20": 2**-9})


def test_the_best_version_is_the_subject_and_is_set_against_the_next():
    verdict = said(on_suite(solving("v1", 5) + solving("v2", 15), STORED))
    assert verdict.subject == "v2" and outcomes(verdict) == [["best"], ["near"], ["v1", "trick"]]
    assert verdict.tests.at["v1", "p"] == 2**-9


def sweep():
    return [
        row
        for size in (1, 2)
        for rule in "ab"
        for row in solving(
            f"de (size={size}, rule={rule})",
            12 * size,
            sweep="de",
            **{"option.size": size, "option.rule": rule},
        )
    ]


def test_a_sweep_says_what_each_option_does_also_under_a_new_name():
    data = renamed(on_suite(sweep(), STORED), {"de": "DE", "de (size=1, rule=a)": "first"})
    assert said(data).slot("options") == [
        "Option size of DE, by success rate: best 2 (80.0%), worst 1 (40.0%), without a test.",
        "Option rule of DE has no effect: the values a and b give identical runs.",
    ]
    assert "by mean rank by gap: best 2 (" in said(data, "gap").slot("options")[0]
    assert data.roster.own[:2] == ("first", "DE (size=1, rule=b)")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ({"mine": "best"}, "two solvers would be called 'best'"),
        ({"mine": " "}, "one line of visible text"),
        ({"mine": "a\nb"}, "one line of visible text"),
        ({"mien": "A"}, "no solver 'mien'"),
    ],
)
def test_a_bad_name_is_refused(names, cause):
    with pytest.raises(ReportError, match=cause):
        renamed(against(on_suite(solving("mine", 15), STORED), ["near"]), names)


def on_three_landscapes(**values):
    """Each solver ends at its three values on 10 graphs of each landscape. The first solver is the user's."""
    rows = [
        row
        for solver, ends in values.items()
        for variant, end in zip(("smooth", "funnel", "plateaus"), ends, strict=True)
        for graph in range(10)
        for row in ending(solver, f"{variant}{graph}", end(graph) if callable(end) else end, variant=variant)
    ]
    spots = said(on_suite(rows[:30], rows[30:])).spots
    return [spots.loc[spots[kind], "group"].tolist() for kind in ("weakness", "strength")]


@pytest.mark.parametrize(
    ("values", "weak", "strong"),
    [
        # Both failures have a success rate of 0, and the distant one is the larger weakness.
        ({"mine": (10, 9.9, 2), "a": (10, 10, 10), "b": (2, 2, 2)}, ["plateaus", "funnel"], ["smooth"]),
        # A hard landscape is no weakness, and a tie of all solvers is no strength.
        ({"mine": (9, 2, 10), "a": (10, 2, 10), "b": (10, 2, 10)}, ["smooth"], []),
        # The smallest gap is no strength while the success rate is 0.
        ({"mine": (10, 9.99, 10), "a": (10, 2, 10), "b": (10, 2, 2)}, [], ["plateaus"]),
        # One function in ten shows nothing.
        ({"mine": (lambda graph: 10 if graph else 2, 2, 2), "a": (10, 2, 2)}, [], []),
    ],
)
def test_weaknesses_and_strengths(values, weak, strong):
    assert on_three_landscapes(**values) == [weak, strong]


def broken(solver, message):
    return [row | {"message": message, "status": "error"} for row in solving(solver, 0, miss=None)]


def test_a_solver_that_never_scores_has_no_place_but_stays_in_the_tables():
    analysis = Analysis(on_suite(broken("bad", "NameError: x") + solving("mine", 15), STORED))
    found = Verdict(analysis)
    assert found.part("warnings") == [
        "bad failed in all 30 runs: NameError: x.\nstudy replay DIR 0 --solver FILE.py:NAME"
    ]
    assert "bad" not in " ".join([*found.part("answer"), *found.part("findings"), *found.table_solvers])
    assert analysis.ranking.set_index("solver")["place"].isna().to_dict() == {
        solver: solver == "bad" for solver in ("best", "near", "mine", "trick", "bad")
    }
    alone = said(on_suite(broken("bad", "NameError: x"), STORED))
    assert (alone.part("answer"), alone.part("findings"), alone.table_solvers) == ([], [], [])


def test_a_mistake_that_several_solvers_share_is_said_once():
    own = [row for name in "abc" for row in broken(name, "NameError: x")]
    assert said(on_suite(own, STORED)).part("warnings") == [
        "a failed in all 30 runs: NameError: x. b and c have the same problem.\n"
        "study replay DIR 0 --solver FILE.py:NAME"
    ]


MANY = [row for count in range(1, 29, 2) for row in solving(f"r{count}", count)] + solving(
    "trick", 0, baseline=True
)


def test_the_screen_has_the_users_solver_its_neighbours_the_leaders_and_a_baseline():
    lines = summary_lines(Analysis(on_suite(solving("mine", 6), MANY)))
    start = next(number for number, line in enumerate(lines) if line.startswith("  Solver "))
    rows = [" ".join(line[1:].split()[:2]) for line in lines[start + 1 : start + 8]]
    assert rows == ["r27 1", "r25 2", "r23 3", "r7 11", "mine 12", "r5 13", "trick‡ 16"]
    assert lines[start + 5].startswith("> mine")


@pytest.mark.parametrize(
    "own",
    mostly_exhaustive(
        sweep() + broken("bad", "\x1b[2J" + "x" * 300),
        solving(HOSTILE, 6) + solving("求解器" * 30, 9),
        [row for k in range(12) for row in broken(f"b{k}", "ValueError " * 15 + str(k))] + solving("mine", 6),
    ),
    ids=["sweep", "long labels", "many problems"],
)
def test_the_screen_keeps_its_width_and_its_answer(own):
    analysis = Analysis(on_suite(own, MANY))
    lines = summary_lines(analysis)
    found = Verdict(analysis)
    assert max(map(cell_len, lines)) <= 80 and "\x1b" not in "".join(lines)
    text = "".join("".join(lines).split())
    assert "".join(found.slot("place")[0].split()) in text
    if warnings := found.slot("warnings"):
        assert lines[0].startswith(warnings[0][:20])
        left_out = len(warnings) - text.count("studyreplay")
        assert text.count("studyreplay") <= 4 and (f"has{left_out}morewarnings" in text) == (left_out > 0)
