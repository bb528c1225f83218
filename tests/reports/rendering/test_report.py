"""Whole reports, read by the programs that users read them with."""

import io
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from fnmatch import filter as matching

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import study
from study_adapters.registry import BASELINES, BUILT_IN
from study_reports.data.dataset import ReportError, log_table
from study_reports.data.selection import against, renamed, select
from study_reports.data.success_rule import LADDER, TOLERANCE
from study_reports.document.catalogue import ComparisonCatalogue
from study_reports.document.prose import method, settings
from study_reports.files import label_prefix, replacing
from study_reports.metrics.analysis import Analysis
from study_reports.plots.style import drawn, save
from study_reports.plots.theme import Theme
from study_reports.render.report import as_tex, write_report
from study_reports.render.tex_table import floats
from tests.reports.samples import (
    LABELS,
    RIVALS,
    SWEEP,
    awkward,
    awkward_analysis,
    exhibit,
    figure_of,
    landscapes_analysis,
    minimised,
    on_landscapes,
    table_of,
)
from tests.reports.synthetic import HOSTILE, dataset, ending, run, tournament
from tests.reports.tools import latex_complaints, module, mostly_exhaustive, program
from tests.support import ROOT

PHONE = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
RENAMED = {"mine": HOSTILE, "cma-bipop": "</script><b>BIPOP"}


@matplotlib.rc_context({"text.hinting": "no_hinting"})  # As the figures are saved.
def check_layout(figure, width):
    texts = [*figure.texts, *(text for axes in figure.axes for text in [axes.title, *axes.texts])]
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer).padded(-1) for text in texts if text.get_text()]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes), "texts overlap"
    ink, page = figure.get_tightbbox(renderer), figure.bbox_inches.padded(0.01)
    assert page.contains(*ink.min) and page.contains(*ink.max), "something is clipped"
    assert page.width == pytest.approx(width / 25.4 + 0.02)


def written(analysis, folder, width, everything=True):
    """A report in which no text of a figure is clipped or overlaps another."""

    def checked(draw, stem):
        figures = []
        save(lambda: figures.append(draw()) or figures[0], stem)
        check_layout(figures[0], width)

    own_settings = matplotlib.rc_context({"text.usetex": True, "pdf.fonttype": 3})
    with own_settings, pytest.MonkeyPatch.context() as patch:
        patch.setattr("study_reports.render.report.save", checked)
        write_report(ComparisonCatalogue(analysis, width), folder, 2, everything)
    return folder


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return written(awkward_analysis(), tmp_path_factory.mktemp("report"), 160)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    """A report for one column of a paper, on a suite with landscapes."""
    return written(Analysis(renamed(on_landscapes(), RENAMED)), tmp_path_factory.mktemp("comparison"), 84)


@pytest.fixture(scope="module")
def competition(tmp_path_factory):
    """A default report on 29 minimised functions, for one column."""
    rng = np.random.default_rng(0)
    errors = {name: 10 ** rng.normal(k, 3, (29, 6)) for k, name in enumerate(["mine", *RIVALS[:6]])}
    return written(Analysis(minimised(errors), "gap"), tmp_path_factory.mktemp("competition"), 84, False)


def pages_of(path):
    return subprocess.check_output([program("pdftotext"), path, "-"]).decode().split("\f")[:-1]


@pytest.mark.exhaustive
def test_each_table_has_its_csv_and_each_figure_its_png(report):
    def stems(pattern):
        return {path.stem for path in report.glob(pattern)}

    assert stems("tables/*.tex") == stems("tables/*.csv") >= {"ranking", "by-family", "friedman", "records"}
    assert stems("figures/*.pdf") == stems("figures/*.png") == stems("figures/*.tex")
    assert len(stems("figures/*.pdf")) == 11
    assert not any(b"/Type3" in path.read_bytes() for path in report.glob("figures/*.pdf"))
    assert f"'{HOSTILE}" in set(pd.read_csv(report / "tables/ranking.csv")["solver"])
    assert len(pd.read_csv(report / "tables/failed-runs.csv")) == 45


def test_figures_embed_truetype_fonts_also_when_the_user_saves_them(tmp_path):
    draw = exhibit(Analysis(dataset([run()])), "figures/ecdf").content.draw
    save(draw, tmp_path / "ecdf")
    files = [(tmp_path / "ecdf.pdf").read_bytes()]
    figure = drawn(draw)
    pdf = io.BytesIO()
    eps = io.BytesIO()
    figure.savefig(pdf, format="pdf")
    figure.savefig(eps, format="eps")
    assert all(b"/FontFile2" in content and b"/Type3" not in content for content in [*files, pdf.getvalue()])
    assert b"/FontType 42" in eps.getvalue() and b"/FontType 3" not in eps.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3


@pytest.mark.exhaustive
def test_the_full_paper_compiles_and_shows_everything_once(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    assert latex_complaints(tmp_path) == []
    pages = pages_of(tmp_path / "report.pdf")
    text = " ".join("".join(pages).split())
    assert HOSTILE in pages[0] and f"graph-solver-study {study.__version__}" in pages[0]
    facts = ["in order of success rate", "We left out 2 problems that", "11499", "(continued)"]
    assert [fact for fact in facts if fact not in text] == []
    files = [*report.glob("tables/*.tex"), *report.glob("figures/*.pdf")]
    included = re.findall(r"\{((?:tables|figures)/[\w-]+)", (report / "report.tex").read_text())
    assert sorted(included) == sorted(f"{path.parent.name}/{path.stem}" for path in files)


def test_the_default_report_has_at_most_40_files_even_if_everything_happens():
    data = on_landscapes()
    runs = data.runs.assign(round=1 + data.runs["instance"].isin(["g0", "g1"]))
    runs.loc[0, ["record", "certified"]] = True, False
    runs.loc[1, "status"] = "error"
    runs.loc[2, ["best", "violation"]] = np.nan, 0.5
    runs.loc[3, "status"] = "skipped"
    data = replace(data, runs=runs, logs=log_table([(0, 1, "F", 0.5)]))
    exhibits = ComparisonCatalogue(Analysis(data)).document().exhibits
    names = {each.name for each in exhibits}
    assert {"records", "failed-runs", "infeasible", "skipped", "logged", "scatter", "head-to-head"} <= names
    # A list is one file, and any other exhibit two. Four files are always there.
    assert 4 + sum(1 if getattr(each.content, "is_list", False) else 2 for each in exhibits) <= 40


def test_the_manual_documents_exactly_the_tables_and_figures_that_there_are():
    page = (ROOT / "docs/reports.md").read_text()
    documented = set()
    for kind in ("table", "figure"):
        for rows in re.findall(rf"^\| {kind} \|.*?\n\n", page, re.M | re.S):
            cells = [line.split("|")[1] for line in rows.strip().splitlines()]
            documented |= {f"{kind}s/{name}" for name in re.findall(r"`([\w-]+)`", " ".join(cells))}
    assert documented == set(ComparisonCatalogue.paths)


def test_the_method_names_each_departure_of_the_rivals_that_are_shown():
    text = method(
        Analysis(renamed(select(on_landscapes(), ["minion-lshade", "scipy-de"]), {"minion-lshade": "LS"}))
    )
    assert "In LS, a variable that leaves the box is redrawn" in text and "In scipy-de, a search ends" in text
    assert "cma-bipop" not in text and "after each generation" not in text
    assert "infeasible" not in text
    assert "infeasible trials" in method(Analysis(dataset([run("DE", built_in="scipy-de", violation=0.0)])))
    # The manual's list of departures names no solver that the paragraph would pass over.
    section = (ROOT / "docs/solvers.md").read_text().partition("## Where we depart")[2].partition("\n#")[0]
    named = set(re.findall(r"`(.*?)`", section)) & set(BUILT_IN)
    patterns = [pattern for each in settings("rivals")["departures"] for pattern in each["solvers"]]
    assert len(named) > 10 and named <= {name for pattern in patterns for name in matching(BUILT_IN, pattern)}


@pytest.mark.exhaustive
def test_a_comparison_of_all_solvers_has_a_method_to_paste(comparison, tmp_path):
    shutil.copytree(comparison, tmp_path, dirs_exist_ok=True)
    assert latex_complaints(tmp_path) == []
    source = (tmp_path / "report.tex").read_text()
    assert all(name in source for name in ("tables/ranking", "figures/by-landscape", "landscape-curves"))

    method = (tmp_path / "method.tex").read_text().partition("\n")[2]
    body = f"\\begin{{document}}{method}\\bibliographystyle{{plain}}\\bibliography{{report}}\\end{{document}}"
    (tmp_path / "mine.tex").write_text(f"\\documentclass{{article}}\\sloppy{body}")
    latex_complaints(tmp_path, "mine.tex", passes=1)
    assert b"Warning" not in subprocess.check_output([program("bibtex"), "mine"], cwd=tmp_path)
    assert latex_complaints(tmp_path, "mine.tex") == []
    text = " ".join(" ".join(pages_of(tmp_path / "mine.pdf")).split())
    facts = [
        f"{len(RIVALS)} other solvers",
        "24 problems from 8 graphs, with n = 10, 20 and 40",
        "3000n",
        "Balasundaram",
        "SciPy 1.0",
    ]
    assert [fact for fact in facts if fact not in text] == []
    assert not re.search(r"[a-z]\.[A-Z]| [,.]", method)


@pytest.mark.parametrize("options", ["twocolumn,a4paper", "11pt,twocolumn"])
@pytest.mark.exhaustive
def test_two_reports_fit_an_article_of_two_columns_in_legible_type(
    comparison, competition, options, tmp_path
):
    """Plain \\input of everything, with nothing between."""
    inputs = []
    for folder in (comparison, competition):
        shutil.copytree(folder, tmp_path / folder.name)
        files = sorted(path.relative_to(folder.parent) for path in folder.glob("*/*.tex"))
        inputs += [f"\\input{{{file.as_posix()}}}" for file in files]
        inputs.append("\\clearpage")
    preamble = (
        f"\\documentclass[{options}]{{article}}\\usepackage{{booktabs,graphicx}}\\makeatletter"
        "\\def\\resizebox#1#2#3{\\typeout{Shrunk \\f@size\\space\\strip@pt\\linewidth\\space\\strip@pt\\wd0}}"
        "\\makeatother"
    )
    (tmp_path / "mine.tex").write_text("\n".join([preamble, "\\begin{document}", *inputs, "\\end{document}"]))
    assert latex_complaints(tmp_path, "mine.tex", passes=1) == []
    shrunk = re.findall(r"^Shrunk (.*) (.*) (.*)", (tmp_path / "mine.log").read_text("latin-1"), re.M)
    assert min(float(size) * float(line) / float(width) for size, line, width in shrunk) >= 6.5


def test_the_ranking_takes_one_column_and_prints_no_missing_times():
    ranking = table_of(landscapes_analysis(), "ranking")
    assert "Time (s)" not in [column.heading for column in ranking.columns] and "seconds" in ranking.data
    ranking = table_of(Analysis(select(on_landscapes(), RIVALS)), "ranking")
    assert [[each.spans_columns for each in floats(ranking, width)] for width in (84, 160)] == [
        [False],
        [True],
    ]


def test_a_long_or_wide_table_loses_no_cell():
    errors = {name: np.arange(50.0)[:, None] + k / 100 for k, name in enumerate(["mine", *RIVALS[:14]])}
    table = table_of(Analysis(minimised(errors), "gap"), "by-problem")
    printed = {}
    for each in floats(table):
        for name, *cells in each.rows:
            printed.setdefault(" ".join(name.lines), []).extend(cell.lines[0] for cell in cells)
    assert len(floats(table)) == 4
    names, *columns = (column.texts for column in table.columns)
    assert printed == {name: [column[row] for column in columns] for row, name in enumerate(names)}


@pytest.mark.exhaustive
def test_a_renamed_solver_has_only_its_new_name(comparison):
    for path in [*comparison.glob("tables/*"), comparison / "report.tex"]:
        assert not re.search(r"cma-bipop|mine \(|caption.*\b[Yy]ours?\b", path.read_text("utf-8")), path.name
    words = subprocess.check_output(
        [program("pdftotext"), comparison / "figures/by-landscape.pdf", "-"]
    ).decode()
    assert "</script><b>BIPOP" in words and "cma-bipop" not in words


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


@pytest.mark.exhaustive
def test_the_page_stands_alone_shows_labels_as_text_and_sorts(report, browser, tmp_path):
    def column(table, place):
        script = "return [...document.querySelectorAll(arguments[0])].map(cell => cell.textContent)"
        return browser.execute_script(script, f"#table-{table} td:nth-child({place + 1})")

    shutil.copy(report / "index.html", tmp_path)
    browser.get((tmp_path / "index.html").as_uri())
    assert sorted(text.removesuffix("‡") for text in column("ranking", 0)) == sorted(LABELS)
    assert browser.execute_script("return [...document.images].map(each => each.naturalWidth)") == [1259] * 11
    assert column("failed-runs", 3)[0].startswith("ValueError: <img src=x>")

    for table, place in (("ranking", 2), ("running-time", 5)):
        before = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
        for descending in (False, True):
            browser.find_elements("css selector", f"#table-{table} th")[place].click()
            after = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
            assert after == sorted(before, reverse=descending) != sorted(before, reverse=not descending)
    figure = "figure:has(#table-by-problem)"
    browser.find_element("css selector", f"{figure} input").send_keys("g10 INTERIOR")
    rows = browser.find_elements("css selector", f"{figure} tbody tr:not([hidden])")
    assert len(rows) == 4 and all(row.text.startswith("g10 (") for row in rows)
    assert browser.get_log("browser") == []

    links = dict(
        browser.execute_script("return [...document.links].map(a => [a.getAttribute('href'), a.target])")
    )
    files = {path.relative_to(report).as_posix() for path in report.glob("*/*")}
    assert links == dict.fromkeys([*files, "report.tex", "report.bib"], "_blank")
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", PHONE)
    browser.refresh()
    assert browser.execute_script("return document.documentElement.scrollWidth") == PHONE["width"]
    assert "sideways" in browser.find_element("css selector", f"{figure} .hint").text
    # A curve's result is at its right end, so no figure may be cut off.
    widths = browser.execute_script("return [...document.images].map(image => image.width)")
    assert 0 < min(widths) <= max(widths) <= PHONE["width"]


@pytest.mark.exhaustive
def test_the_curve_can_be_read_linked_and_saved(comparison, browser, tmp_path):
    def find(selector):
        return browser.find_element("css selector", selector)

    def choose(menu, text):
        module("selenium.webdriver.support.select").Select(find(f"#{menu}")).select_by_visible_text(text)

    def lines():
        return [each.get_attribute("points") for each in browser.find_elements("css selector", "polyline")]

    def reading():
        labels = browser.find_elements("css selector", "#solvers label")
        return float(dict(label.text.rsplit("\n", 1) for label in labels)[RENAMED["cma-bipop"]])

    keys = module("selenium.webdriver").Keys
    browser.set_window_size(1280, 900)
    browser.get((comparison / "index.html").as_uri())
    assert find("#table-ranking").rect["y"] < find("#explorer").rect["y"] < find("#figure-ecdf").rect["y"]
    assert len(lines()) == 8
    find("#solvers label.own").click()
    assert len(lines()) == 7

    # The expected values come from the runs, without the report's metrics.
    runs = on_landscapes().runs.query("solver == 'cma-bipop' and variant == 'aligned'")
    choose("part", "aligned")
    assert reading() == 100 * runs["success"].mean() == 100
    choose("view", "Targets reached (%)")
    assert reading() == 100 * (runs["gap"].to_numpy()[:, None] <= [*LADDER, TOLERANCE]).mean()
    choose("view", "Success rate (%)")
    find("#budget").send_keys(keys.LEFT * 2)
    assert find("#reading").text == "After 2000n evaluations"
    early = runs["evaluations_to_success"] <= 2000 * runs["dimension"]
    assert 0 < reading() == 100 * early.mean() < 100
    module("selenium.webdriver").ActionChains(browser).click(find("#frame")).perform()
    assert find("#reading").text == "After 2000n evaluations"

    chosen = lines(), reading()
    link = browser.current_url
    browser.get("about:blank")
    browser.get(link)
    assert (lines(), reading()) == chosen

    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    wait = module("selenium.webdriver.support.wait").WebDriverWait(browser, 120)
    for kind in ("svg", "csv"):
        find(f"#save-{kind}").click()
        wait.until(lambda _, kind=kind: (tmp_path / f"curves.{kind}").exists())
    assert (tmp_path / "curves.svg").read_text("utf-8").count("<polyline") == 7
    saved = pd.read_csv(tmp_path / "curves.csv", index_col=0)
    assert saved.shape[1] == 7 and not any(name.startswith("=") for name in saved)
    assert browser.get_log("browser") == []

    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", PHONE)
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.get((comparison / "index.html").as_uri())
    assert not find("#explorer").is_displayed() and find("#figure-ecdf").is_displayed()
    assert browser.execute_script("return document.documentElement.scrollWidth") == PHONE["width"]


@pytest.mark.parametrize(
    "name", mostly_exhaustive("ecdf", "ranking", "success-heat-map", "success-by-dimension")
)
def test_long_names_fit_the_figures_for_one_column(name):
    figure = figure_of(awkward_analysis(), name, 84)
    check_layout(figure, 84)
    key = exhibit(awkward_analysis(), f"figures/{name}", 84).notes
    assert LABELS[3] in key and LABELS[4] in key


@pytest.mark.exhaustive
def test_solvers_look_different_and_keep_their_appearance_under_any_selection():
    first = next(iter(SWEEP))
    for data, kept in (
        (awkward(), LABELS[5::3]),
        (on_landscapes(), ["scipy-slsqp", "mcs", *list(SWEEP)[1:]]),
    ):
        whole = Theme(Analysis(data))
        assert len({(whole.colour(solver), whole.dashes(solver)) for solver in whole.solvers}) == len(
            whole.solvers
        )
        assert len(set(whole.names.values())) == len(whole.solvers)
        selections = [select(data, kept), select(data, kept[:2]), select(data, instances=["g6"])]
        for selection in [*selections, against(data, kept[:1])]:
            theme = Theme(Analysis(selection))
            assert all(theme.line(solver) == whole.line(solver) for solver in theme.solvers)
    theme = Theme(Analysis(renamed(data, {"mcs": "A", first: "Z"})))
    assert (theme.line("A"), theme.line("Z")) == (whole.line("mcs"), whole.line(first))


@pytest.mark.parametrize("name", mostly_exhaustive("critical-difference", "ranking"))
def test_the_lines_of_the_tests_fit_beside_long_names(name):
    rows = tournament(LABELS[:5], 9, seeds=1, formulations=["mis-ratio"])
    figure = figure_of(Analysis(dataset(rows)), name, 84)
    check_layout(figure, 84)
    assert figure.axes[1].lines


def test_a_solver_has_the_same_colour_and_marker_in_another_report():
    one, other = (
        Theme(Analysis(dataset([run("mine"), *(run(solver, built_in=solver) for solver in ["mcs", *rest])])))
        for rest in ([], ["a", "cma-bipop", "zero"])
    )
    assert all(one.marker(solver) == other.marker(solver) for solver in one.solvers)


def test_the_versions_of_an_ablation_have_different_colours():
    theme = Theme(Analysis(dataset([run(solver) for solver in ("JADE", "Fixed", "a", "b")])))
    assert len(set(map(theme.colour, theme.solvers))) == 4


def test_every_built_in_solver_has_its_own_colour_and_all_but_the_baselines_a_reference():
    theme = Theme(Analysis(dataset([run(solver) for solver in BUILT_IN])))
    assert len(set(map(theme.colour, BUILT_IN))) == len(BUILT_IN)
    works = [work for work in settings("references").values() if "library" not in work]
    assert {name for work in works for name in work.get("solvers", [])} == set(BUILT_IN) - set(BASELINES)


def test_two_reports_in_one_document_keep_their_labels_apart_and_set_a_polish_name(tmp_path):
    name = "Żółć gęślą, Đorđe Ștefan Nguyễn"
    table = exhibit(Analysis(dataset([run(name)])), "tables/ranking")
    tables = "".join(as_tex(table, prefix=label_prefix(tmp_path / each)) for each in ("a/report", "b"))
    numbers = "".join(f"\\getrefnumber{{tab:{each}ranking}}" for each in ("", "a:", "b:"))
    references = f"\\typeout{{Numbers: {numbers}}}"
    preamble = "\\documentclass[twocolumn]{article}\\usepackage{booktabs,graphicx,refcount}\\begin{document}"
    (tmp_path / "mine.tex").write_text(f"{preamble}{references}{tables}\\end{{document}}")
    assert latex_complaints(tmp_path, "mine.tex") == [] and "U+" not in tables
    log = (tmp_path / "mine.log").read_text("latin-1")
    assert "Numbers: 112" in log and "multiply" not in log


DEGENERATE = {
    "nothing in common": ([run("A", "g"), run("B", "h")], "Nothing is ranked"),
    "no success": (ending("A", "g", 9) + ending("B", "g", -50), "No run succeeded"),
    "one run": ([run()], "with 100.0%"),
    "only failures": ([run(trace=(), status="crashed", evaluations=0, message="SIGSEGV")], "SIGSEGV"),
    "only skipped": ([run(trace=(), status="skipped", message="too large")], "too large"),
    "nothing finished": ([], "This report is partial"),
}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("case", mostly_exhaustive(*DEGENERATE))
def test_degenerate_reports_are_sensible(case, tmp_path):
    rows, expected = DEGENERATE[case]
    write_report(ComparisonCatalogue(Analysis(dataset(rows, planned=len(rows) or 5))), tmp_path, 1, True)
    page = re.sub(
        r"<script.*?</script>|<[^>]*>", " ", (tmp_path / "index.html").read_text("utf-8"), flags=re.S
    )
    assert expected in page
    assert not re.search(r"\b(nan|inf|NA)\b", page)
    assert latex_complaints(tmp_path, passes=1) == []


def test_a_report_replaces_its_own_files_and_no_others(tmp_path):
    with replacing(tmp_path, "report") as draft:
        for name in ("figures/ecdf.pdf", "tables/ranking.csv", "index.html"):
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text("of an earlier report")
    for name in ("figures/mine.pdf", "notes.txt"):
        (tmp_path / name).write_text("mine")
    write_report(ComparisonCatalogue(Analysis(dataset([]))), tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    documents = {"index.html", "report.tex", "report.bib"}
    assert left == {".report-files", *documents, "figures", "figures/mine.pdf", "notes.txt"}


def test_a_report_does_not_overwrite_a_users_file(tmp_path):
    (tmp_path / "report.tex").write_text("my paper")
    with pytest.raises(ReportError, match=r"would overwrite report\.tex"):
        write_report(ComparisonCatalogue(Analysis(dataset([]))), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my paper"]


def test_a_damaged_list_of_files_deletes_nothing_outside(tmp_path):
    (tmp_path / "report").mkdir()
    (tmp_path / "mine.txt").touch()
    (tmp_path / "report/.report-files").write_text(f"../mine.txt\n{tmp_path / 'mine.txt'}")
    write_report(ComparisonCatalogue(Analysis(dataset([]))), tmp_path / "report")
    assert (tmp_path / "mine.txt").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="processes are forked on Linux only")
@pytest.mark.parametrize(("fate", "error"), [("raises", OSError), ("is killed", BrokenExecutor)])
def test_a_failure_in_a_forked_process_is_not_hidden_and_leaves_no_report(tmp_path, monkeypatch, fate, error):
    def fail(draw, stem):
        if fate == "raises":
            raise OSError("disk full")
        os.kill(os.getpid(), 9)

    monkeypatch.setattr("study_reports.render.report.save", fail)
    with pytest.raises(error):
        write_report(ComparisonCatalogue(Analysis(dataset([run()]))), tmp_path, 2, True)
    assert list(tmp_path.iterdir()) == []
