"""A report on a suite leads with the user's own solver."""

import pytest
from matplotlib.text import Text

from study_reports.data.selection import select
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.wording import place
from tests.reports.samples import exhibit, exhibits, figure_of, table_of
from tests.reports.synthetic import HOSTILE, on_suite, run
from tests.reports.test_verdict import STORED, solving
from tests.reports.tools import mostly_exhaustive


def test_declining_the_hard_problems_neither_pays_nor_shrinks_the_suite():
    declined = [run("mine", f"g{k}", (), dimension=8, status="skipped", evaluations=0) for k in range(15, 30)]
    analysis = Analysis(on_suite(solving("mine", 15)[:15] + declined, STORED))
    ranking = analysis.ranking.set_index("solver")
    assert ranking.loc["mine", ["problems", "success", "mean_gap"]].tolist() == [30, 0.5, 0.5]
    assert ranking.at["near", "success"] == pytest.approx(17 / 30)
    assert Verdict(analysis).slot("warnings")[0].startswith("mine declined 15 problems")


def test_curves_show_a_few_rivals_and_tables_keep_all():
    stored = [row for count in range(1, 29, 2) for row in solving(f"r{count}", count)]
    analysis = Analysis(on_suite(solving(HOSTILE, 6), stored + solving("trick", 0, baseline=True)))
    assert featured(analysis.comparison, analysis.shown, 7) == [
        "r27",
        "r25",
        "r23",
        "r7",
        HOSTILE,
        "r5",
        "trick",
    ]
    assert (len(table_of(analysis, "ranking")), len(table_of(analysis, "standing"))) == (16, 15)
    names = table_of(analysis, "ranking").columns[0]
    assert [name for name, bold in zip(names.texts, names.bold, strict=True) if bold] == [HOSTILE]
    texts = figure_of(analysis, "ecdf").findobj(Text)
    assert [text.get_text()[:5] for text in texts if text.get_fontweight() == "bold"] == [HOSTILE[:5]]
    assert sum(text.get_text().startswith("r") for text in texts) == 6


@pytest.mark.parametrize("kept", mostly_exhaustive(["mine"], ["best", "near"]))
def test_a_selection_without_one_side_is_an_ordinary_report(kept):
    analysis = Analysis(select(on_suite(solving("mine", 15), STORED), kept))
    assert Verdict(analysis).subject == kept[0] and Verdict(analysis).spots.empty
    assert exhibit(analysis, "tables/standing") is None


def test_a_selection_is_stated_in_the_verdict_and_on_every_table_and_figure():
    analysis = Analysis(select(on_suite(solving("mine", 15), STORED), ["mine", "trick"]))
    assert Verdict(analysis).slot("problems")[0].endswith("Selected: solvers mine and trick.")
    assert all(
        "Suite: s. Selected: solvers mine and trick." in each.notes for each in exhibits(analysis).values()
    )


def test_ordinals():
    assert " ".join(map(place, (1, 2, 3, 4, 11, 12, 13, 21, 22, 111))) == (
        "1st 2nd 3rd 4th 11th 12th 13th 21st 22nd 111th"
    )
