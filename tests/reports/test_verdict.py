"""The verdict on the user's own solvers: its tests, its sentences, and the screen that shows them."""

from dataclasses import replace

import pytest
from rich.cells import cell_len

from study.cli.screen import summary_lines
from study_reports.data.dataset import ReportError
from study_reports.data.rescoring import rescore
from study_reports.data.selection import against, renamed, select
from study_reports.document.claims import correction
from study_reports.document.findings import verdict
from study_reports.metrics.analysis import Analysis
from tests.reports.synthetic import HOSTILE, dataset, ending, on_suite, run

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


def said(data):
    return verdict(Analysis(data))


def holm_p(data, solver="mine", measure="success"):
    return Analysis(data).tests[measure].of(solver)["p_holm"].to_dict()


STORED = [*solving("best", 30), *solving("near", 17), *solving("trick", 0, baseline=True)]


def test_the_answer_gives_the_place_and_the_tests_and_the_advice_the_weak_spot():
    found = said(on_suite(solving("mine", 15), STORED))
    position, success, _ = found.answer
    assert position.startswith(
        "mine is 3rd of 4 solvers on s by success rate, with 50.0% (95% interval 31–69%)"
    )
    # 15 graphs won to none have p = 2⁻¹⁴. Two graphs cannot give less than p = ½.
    assert success == (
        "In success rate, mine is significantly better than trick and worse than best. "
        "It cannot reach significance against near, as too few graphs differ."
    )
    assert found.advice == [
        "mine is furthest behind in success rate at n = 8 (0.0% against 100.0% for best)."
    ]
    assert (found.problems, found.shown) == ([], ["best", "near", "mine", "trick"])


def test_a_tie_is_a_shared_place_and_an_unbeaten_baseline_is_named():
    answer = said(on_suite(solving("mine", 0, miss=1), STORED)).answer
    assert answer[0].startswith("mine is joint 3rd of 4")
    assert answer[-1] == "mine does not beat the baseline trick in either measure."


def test_a_difference_that_could_have_been_significant_is_not_blamed_on_the_data():
    reverse = [
        row for g in range(GRAPHS) for row in ending("other", f"g{g}", 9 + g // 15, dimension=4 + g // 15 * 4)
    ]
    success = said(on_suite(solving("mine", 15), reverse)).answer[1]
    assert success == "In success rate, mine does not differ significantly from other."


# Against 0, 20, 22 and 23 solved graphs, a solver of 30 has the p-values 2⁻²⁹, 2⁻⁹, 2⁻⁷ and 2⁻⁶.
LADDER = [row for count in (0, 20, 22, 23) for row in solving(f"r{count}", count)]
CORRECTED = {"r0": 4 * 2**-29, "r20": 3 * 2**-9, "r22": 2 * 2**-7, "r23": 2**-6}


def test_the_users_pairs_are_one_family_and_the_rivals_pairs_another():
    data = on_suite(solving("mine", 30), LADDER)
    assert holm_p(data) == pytest.approx(CORRECTED)
    # Among the six pairs of rivals, r23 against r0 has the least p-value.
    assert holm_p(data, "r23")["r0"] == pytest.approx(6 * 2**-22)
    assert "the 4 pairs with mine, and separately for the 6 pairs of other" in correction(Analysis(data))


@pytest.mark.parametrize(
    "choose",
    [
        lambda data: select(data, ["mine", "r20"]),
        lambda data: against(data, ["r20"]),
        lambda data: select(against(data, ["r20", "r0"]), ["mine", "r20"], ["mis-quadratic"]),
        lambda data: rescore(against(data, ["r20"]), lambda n: 50),
        lambda data: renamed(against(data, ["r20"]), {"r0": "A"}),
    ],
)
def test_choosing_rivals_changes_no_p_value(choose):
    data = on_suite(solving("mine", 30), LADDER)
    shown = Analysis(choose(data))
    assert shown.comparison.solvers == ["mine", "r20"]
    for family in (*shown.tests.values(), shown.rank_tests):
        assert family.pairs["p_holm"].tolist() == pytest.approx([CORRECTED["r20"]])
    assert "1st of the 2 solvers shown (1st of all 5)" in " ".join(verdict(shown).answer)


def test_a_hidden_rival_that_cannot_be_scored_again_still_counts():
    stopped_short = [run("short", f"g{g}", ((10, 9.9995),), dimension=4 + g // 15 * 4) for g in range(GRAPHS)]
    data = against(on_suite(solving("mine", 30), solving("r20", 20) + stopped_short), ["r20"])
    assert holm_p(rescore(data, tolerance=1e-6)) == pytest.approx({"r20": 2 * 2**-9})


def test_outside_a_suite_the_solvers_that_are_not_built_in_are_the_users():
    data = dataset(solving("mine", 30) + LADDER)
    data = replace(data, setups=(replace(data.setups[0], user_code=frozenset(["mine"])),))
    assert holm_p(data) == pytest.approx(CORRECTED)
    assert said(data).answer[0].startswith("mine is 1st of 5 solvers by success rate")
    assert holm_p(select(data, ["mine", "r20"])) == pytest.approx({"r20": 2**-9})


def test_versions_are_set_against_each_other_first():
    answer = said(on_suite(solving("v1", 5) + solving("v2", 15), STORED)).answer
    assert answer[0].startswith(
        "In success rate, v2 (50.0%) is significantly better than v1 (16.7%), with p ="
    )
    assert answer[2].startswith("v2 is 3rd of 5 solvers")
    three = on_suite(solving("v1", 5) + solving("v2", 15) + solving("v3", 14), STORED)
    assert said(select(three, ["v1", "v2", "v3"])).answer[0] == (
        "In success rate, v2 is first of the 3 solvers under test, with 50.0%. "
        "It is significantly better than "
        "v1. It cannot reach significance against v3, as too few graphs differ."
    )


def sweep():
    return [
        row
        for size in (1, 2)
        for rule in "ab"
        for row in solving(
            f"de (size={size}, rule={rule})", 12 * size, **{"option.size": size, "option.rule": rule}
        )
    ]


def test_a_sweep_says_what_each_option_does_also_under_a_new_name():
    data = renamed(on_suite(sweep(), STORED), {"de": "DE", "de (size=1, rule=a)": "first"})
    size, rule = said(data).advice[:2]
    assert size.startswith("In the sweep DE, the mean anytime score is highest with size = 2 (")
    assert "success 80.0%) and lowest with size = 1 (" in size and size.endswith(", success 40.0%).")
    assert rule == "In the sweep DE, rule does not change the anytime score."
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


def test_landscapes_are_judged_by_the_place_among_the_rivals_and_not_by_their_difficulty():
    def rows(solver, *counts):
        return [
            row
            for offset, (variant, count) in enumerate(
                zip(("easy", "hard+permuted", "third"), counts, strict=True)
            )
            for graph in range(10)
            for row in ending(solver, f"g{5 * offset + graph}", 10 if graph < count else 9, variant=variant)
        ]

    data = on_suite(rows("mine", 8, 3, 5), rows("local", 10, 0, 4) + rows("global", 9, 2, 6))
    tested = {"third": "nothing", "easy": "descent", "hard": "escape"}
    analysis = Analysis(replace(data, glossary=replace(data.glossary, landscapes=tested)))
    own = analysis.breakdowns["landscape"].query("solver == 'mine'")
    assert own[["landscape", "success"]].to_numpy().tolist() == [["third", 0.5], ["easy", 0.8], ["hard", 0.3]]
    # At evaluation 10 of 100 a target scores ½. A gap of 10% reaches three of the eight.
    assert own["anytime"].tolist() == pytest.approx(
        [(rate + (1 - rate) * 3 / 8) / 2 for rate in (0.5, 0.8, 0.3)]
    )
    found = verdict(analysis)
    assert found.advice == [
        "Compared with the rivals, mine is strongest on hard, a test of escape: it is 1st (success 30.0%), "
        "and global is the best rival (20.0%). It is weakest on easy, a test of descent: it is 3rd "
        "(success 80.0%), and local is best (100.0%)."
    ]
    assert (
        "global is best on third (60.0%). local is best on easy (100.0%). mine is best on hard (30.0%)."
        in found.details
    )


def test_nobody_is_best_on_a_landscape_that_nobody_solves():
    rows = [
        row
        for solver in ("first", "second")
        for variant, value in (("easy", 10 if solver == "first" else 9), ("hard", 9))
        for row in ending(solver, "g", value, variant=variant)
    ]
    data = on_suite(rows[:2], rows[2:])
    tested = {"easy": "descent", "hard": "escape"}
    found = verdict(Analysis(replace(data, glossary=replace(data.glossary, landscapes=tested))))
    assert "first is best on easy (100.0%). No solver succeeds on hard." in found.details
    # Three of the eight targets are reached at evaluation 10 of 100.
    data = replace(on_suite(rows[2:], rows[:2]), glossary=replace(data.glossary, landscapes=tested))
    assert (
        "(success 0.0%, anytime 18.8%), and first is best (success 100.0%)"
        in verdict(Analysis(data)).advice[0]
    )


def test_a_tie_at_the_bottom_is_no_strength():
    def advice(**values):
        rows = [
            row
            for solver, pair in values.items()
            for variant, value in zip(("easy", "hard"), pair, strict=True)
            for row in ending(solver, "g", value, variant=variant)
        ]
        data = on_suite(rows[:2], rows[2:])
        tested = {"easy": "descent", "hard": "escape"}
        return verdict(Analysis(replace(data, glossary=replace(data.glossary, landscapes=tested)))).advice[0]

    # On hard it is joint 2nd, but ahead of nobody. On easy it is 3rd, and ahead of one rival.
    found = advice(mine=(8, 0), a=(10, 10), b=(9, 0), c=(0, 0))
    assert "strongest on easy" in found and "weakest on hard, a test of escape: it is joint 2nd" in found
    found = advice(mine=(8, 0), a=(10, 10), b=(9, 0))
    assert found.startswith("mine is not ahead of any rival on any landscape.") and "strongest" not in found


def broken(solver, message):
    return [row | {"message": message, "status": "error"} for row in solving(solver, 0, miss=None)]


def test_a_solver_that_never_scores_has_no_place_but_stays_in_the_tables():
    analysis = Analysis(on_suite(broken("bad", "NameError: x") + solving("mine", 15), STORED))
    found = verdict(analysis)
    assert found.problems == ["bad failed in all 30 runs: NameError: x.\nstudy replay DIR 0"]
    assert "bad" not in " ".join([*found.answer, *found.advice, *found.shown])
    assert found.answer[0].startswith("mine is 3rd of 4 solvers") and len(analysis.ranking) == 5
    alone = said(on_suite(broken("bad", "NameError: x"), STORED))
    assert (alone.answer, alone.advice, alone.shown) == ([], [], [])


def test_a_mistake_that_several_solvers_share_is_said_once():
    own = [row for name in "abc" for row in broken(name, "NameError: x")]
    assert said(on_suite(own, STORED)).problems == [
        "a failed in all 30 runs: NameError: x. b and c have the same problem.\nstudy replay DIR 0"
    ]


MANY = [row for count in range(1, 29, 2) for row in solving(f"r{count}", count)] + solving(
    "trick", 0, baseline=True
)


def test_the_screen_has_the_users_solver_its_neighbours_the_leaders_and_a_baseline():
    lines = summary_lines(Analysis(on_suite(solving("mine", 6), MANY)), 25)
    start = next(number for number, line in enumerate(lines) if line.startswith("  Solver"))
    rows = [" ".join(line[1:].split()[:2]) for line in lines[start + 1 : start + 8]]
    assert rows == ["r27 1", "r25 2", "r23 3", "r7 11", "mine 12", "r5 13", "trick‡ 16"]
    assert lines[start + 5].startswith("> mine") and lines[-1].endswith("r27).")


@pytest.mark.parametrize(
    "own",
    [
        solving(HOSTILE, 6) + solving("求解器" * 30, 9),
        sweep() + broken("bad", "\x1b[2J" + "x" * 300),
        [row for k in range(12) for row in broken(f"b{k}", "ValueError " * 15 + str(k))] + solving("mine", 6),
    ],
    ids=["long labels", "sweep", "many problems"],
)
def test_the_screen_keeps_its_size_and_its_answer(own):
    analysis = Analysis(on_suite(own, MANY))
    lines, found = summary_lines(analysis, 24), verdict(analysis)
    assert len(lines) <= 24 and max(map(cell_len, lines)) <= 80 and "\x1b" not in "".join(lines)
    text = "".join("".join(lines).split())
    assert "".join(found.answer[0].split()) in text
    if found.problems:
        assert lines[0].startswith(found.problems[0][:20])
        left_out = len(found.problems) - text.count("studyreplay")
        assert (f"describes{left_out}moreproblems" in text) == (left_out > 0)
