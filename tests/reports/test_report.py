"""Whole reports, read by the programs that users read them with."""

import json
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
from contextlib import nullcontext
from functools import partial

import matplotlib
import pandas as pd
import pytest

from study_reports.data.dataset import ReportError
from study_reports.document.contents import compose
from study_reports.metrics.analysis import Analysis
from study_reports.plots.style import drawn
from study_reports.plots.theme import Theme
from study_reports.render.forking import do_all
from study_reports.render.report import write_report
from tests.reports.synthetic import FORMULATIONS, HOSTILE, dataset, ending, run, tournament
from tests.reports.tools import latex_complaints, module, program

LABELS = [
    HOSTILE,
    "[x] *y ~^\"`--'",
    "_求解器 Метод λ🙂",
    "W" * 70 + "1" + "W" * 30,
    "W" * 70 + "2" + "W" * 30,
    "../</script>",
    *(f"scipy-dual-annealing-{number}" for number in range(10)),
]
LONG_SUM = "(mis-ratio + 2 * mis-quadratic) * mis-fractional"


def awkward():
    """Sixteen solvers, with every kind of table and figure, and text that each format must escape."""
    rows = tournament(LABELS, 6, formulations=[*FORMULATIONS[:3], LONG_SUM], variants=("plain", "interior"))
    rows = [row | {"family": row["family"] + HOSTILE, "baseline": row["solver"] == LABELS[3]} for row in rows]
    vertices = json.dumps(list(range(10_000, 11_500)))
    rows.append(run(HOSTILE, HOSTILE, ((1, 11.0),), certified=False, record=True, decoded_vertices=vertices))
    message = "ValueError: <img src=x> \\input{x}\n" + "/a_b" * 200
    rows += ending(HOSTILE, "M" * 90, *[None] * 45, status="error", message=message)
    rows.append(run(LABELS[1], HOSTILE, (), certified=False, status="skipped", message=HOSTILE))
    return dataset(rows, name=HOSTILE)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    with matplotlib.rc_context({"text.usetex": True, "pdf.fonttype": 3}):  # A user's own settings.
        write_report(Analysis(awkward()), folder, processes=2)
    return folder


def test_each_table_has_its_csv_and_each_figure_its_png(report):
    def stems(pattern):
        return {path.stem for path in report.glob(pattern)}

    assert stems("tables/*.tex") == stems("tables/*.csv") >= {"ranking", "by-family", "friedman", "records"}
    assert stems("figures/*.pdf") == stems("figures/*.png")
    assert len(stems("figures/*.pdf")) == 10
    assert f"'{HOSTILE}" in set(pd.read_csv(report / "tables/ranking.csv")["solver"])
    assert len(pd.read_csv(report / "tables/failed-runs.csv")) == 45


def test_figures_embed_truetype_fonts(report):
    for path in report.glob("figures/*.pdf"):
        assert b"/FontFile2" in path.read_bytes()
        assert b"/Type3" not in path.read_bytes()


def test_the_paper_compiles_with_no_overfull_box(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    assert latex_complaints(tmp_path) == []
    text = subprocess.check_output([program("pdftotext"), tmp_path / "report.pdf", "-"]).decode()
    assert HOSTILE in text
    assert "11499" in text
    assert "(continued)" in text


def test_tables_compile_alone_on_a_narrower_page(report, tmp_path):
    shutil.copytree(report / "tables", tmp_path / "tables")
    inputs = "".join(f"\\input{{tables/{path.stem}}}\\clearpage\n" for path in report.glob("tables/*.tex"))
    preamble = (
        r"\documentclass{article}\usepackage{booktabs,longtable}\textwidth=135mm\textheight=220mm\sloppy"
    )
    (tmp_path / "mine.tex").write_text(f"{preamble}\\begin{{document}}\n{inputs}\\end{{document}}")
    assert latex_complaints(tmp_path, "mine.tex") == []


@pytest.fixture
def browser(tmp_path):
    webdriver = module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = [
        "--headless",
        "--no-first-run",
        f"--user-data-dir={tmp_path}",
        *(f"--disable-{part}" for part in quiet),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def test_the_page_stands_alone_shows_labels_as_text_and_sorts(report, browser, tmp_path):
    def column(table, place):
        script = "return [...document.querySelectorAll(arguments[0])].map(cell => cell.textContent)"
        return browser.execute_script(script, f"#table-{table} td:nth-child({place + 1})")

    def click(table, place):
        browser.find_elements("css selector", f"#table-{table} th")[place].click()

    shutil.copy(report / "index.html", tmp_path)
    browser.get((tmp_path / "index.html").as_uri())
    assert sorted(text.removesuffix("‡") for text in column("ranking", 0)) == sorted(LABELS)
    assert (
        browser.execute_script("return [...document.images].map(image => image.naturalWidth)") == [1259] * 10
    )
    assert column("failed-runs", 4)[0].startswith("ValueError: <img src=x>")

    for table, place in (("ranking", 1), ("running-time", 5)):
        before = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
        for descending in (False, True):
            click(table, place)
            after = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
            assert after == sorted(before, reverse=descending) != sorted(before, reverse=not descending)
    assert browser.get_log("browser") == []

    links = browser.execute_script("return [...document.links].map(link => link.getAttribute('href'))")
    files = {path.relative_to(report).as_posix() for path in report.glob("*/*")}
    assert {link for link in links if not link.startswith("#")} == {*files, "report.tex"}
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 375


@pytest.mark.parametrize("width", [84, 160])
def test_no_text_of_a_figure_is_clipped_or_overlaps_another(width):
    for plot in compose(Analysis(awkward()), width).plots.values():
        figure = drawn(plot.draw)
        texts = [*figure.texts, *(text for axes in figure.axes for text in [axes.title, *axes.texts])]
        boxes = [text.get_window_extent().padded(-1) for text in texts if text.get_text()]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes), plot.name
        ink, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
        assert page.contains(*ink.min) and page.contains(*ink.max), plot.name
        assert page.width == pytest.approx(width / 25.4 + 0.02)


def test_sixteen_solvers_look_different_and_keep_their_looks_in_any_order():
    theme, reordered = Theme(LABELS), Theme(LABELS[::-1])
    assert len({theme.line(label)["color"] for label in LABELS}) == 16
    assert len(set(theme.names.values())) == 16
    assert all(theme.line(label) == reordered.line(label) for label in LABELS)


DEGENERATE = {
    "one run": ([run()], "has a success rate of 100.0%"),
    "no success": (ending("A", "g", 9) + ending("B", "g", -50), "No run succeeded"),
    "only failures": ([run(trace=(), status="crashed", evaluations=0, message="SIGSEGV")], "SIGSEGV"),
    "only skipped": ([run(trace=(), status="skipped", message="too large")], "too large"),
    "nothing in common": ([run("A", "g"), run("B", "h")], "Nothing is ranked"),
    "nothing finished": ([], "This report is partial"),
}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_reports_are_sensible(case, tmp_path):
    rows, expected = DEGENERATE[case]
    write_report(Analysis(dataset(rows, planned=len(rows) or 5)), tmp_path)
    page = re.sub(
        r"<script>.*</script>|<[^>]*>", " ", (tmp_path / "index.html").read_text("utf-8"), flags=re.S
    )
    assert expected in page
    assert not re.search(r"\b(nan|inf|NA)\b", page)
    assert latex_complaints(tmp_path) == []


def test_a_report_replaces_its_own_files_and_no_others(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    for name in ("figures/mine.pdf", "notes.txt"):
        (tmp_path / name).write_text("mine")
    write_report(Analysis(dataset([])), tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == {".report-files", "index.html", "report.tex", "figures", "figures/mine.pdf", "notes.txt"}


def test_a_report_does_not_overwrite_a_users_file(tmp_path):
    (tmp_path / "report.tex").write_text("my paper")
    with pytest.raises(ReportError, match=r"would overwrite report\.tex"):
        write_report(Analysis(dataset([])), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my paper"]


def test_a_damaged_list_of_files_deletes_nothing_outside(tmp_path):
    (tmp_path / "report").mkdir()
    (tmp_path / "mine.txt").touch()
    (tmp_path / "report/.report-files").write_text(f"../mine.txt\n{tmp_path / 'mine.txt'}")
    write_report(Analysis(dataset([])), tmp_path / "report")
    assert (tmp_path / "mine.txt").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="helpers are forked on Linux only")
@pytest.mark.parametrize("fate", ["lives", "is killed", "raises"])
def test_a_forked_helper_shares_the_work_and_hides_no_failure(tmp_path, fate):
    parent, both_busy = os.getpid(), multiprocessing.get_context("fork").Barrier(2)
    met = []

    def note(name):
        if not met:
            met.append(both_busy.wait(600))
        elif fate == "raises":
            raise OSError("disk full")
        if os.getpid() != parent and fate != "lives":
            os.kill(os.getpid(), 9) if fate == "is killed" else 1 / 0
        (tmp_path / name).write_text(str(os.getpid()))

    with pytest.raises(OSError, match="disk full") if fate == "raises" else nullcontext():
        do_all([partial(note, "one"), partial(note, "other")], 2)
    here = sorted(path.read_text() == str(parent) for path in tmp_path.iterdir())
    assert here == {"lives": [False, True], "is killed": [True, True], "raises": [True]}[fate]
