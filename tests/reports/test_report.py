"""Whole reports, read by the programs that users read them with."""

import io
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
from matplotlib.backends.backend_agg import FigureCanvasAgg

import study
from study_adapters.registry import BASELINES, BUILT_IN
from study_reports.data.dataset import ReportError
from study_reports.data.selection import against, renamed, select
from study_reports.data.success_rule import LADDER, TOLERANCE
from study_reports.document.catalogue import Catalogue
from study_reports.document.prose import settings
from study_reports.files import label_prefix, replacing
from study_reports.metrics.analysis import Analysis
from study_reports.plots.style import drawn, save
from study_reports.plots.theme import Theme
from study_reports.render.forking import do_all
from study_reports.render.report import write_report
from study_reports.render.tex_table import tex_table
from study_reports.tables.overview import ranking_table
from tests.reports.samples import (
    LABELS,
    RIVALS,
    SWEEP,
    awkward,
    awkward_analysis,
    landscapes_catalogue,
    on_landscapes,
)
from tests.reports.synthetic import HOSTILE, dataset, ending, run, tournament
from tests.reports.tools import latex_complaints, module, mostly_exhaustive, program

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


def written(analysis, folder, width):
    """A report in which no text of a figure is clipped or overlaps another."""

    def checked(draw, stem):
        figures = []
        save(lambda: figures.append(draw()) or figures[0], stem)
        check_layout(figures[0], width)

    own_settings = matplotlib.rc_context({"text.usetex": True, "pdf.fonttype": 3})
    with own_settings, pytest.MonkeyPatch.context() as patch:
        patch.setattr("study_reports.render.report.save", checked)
        write_report(analysis, folder, processes=2, width=width)
    return folder


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return written(awkward_analysis(), tmp_path_factory.mktemp("report"), 160)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    """A report for one column of a paper, on a suite with landscapes."""
    return written(Analysis(renamed(on_landscapes(), RENAMED)), tmp_path_factory.mktemp("comparison"), 84)


def pages_of(path):
    return subprocess.check_output([program("pdftotext"), path, "-"]).decode().split("\f")[:-1]


@pytest.mark.exhaustive
def test_each_table_has_its_csv_and_each_figure_its_png(report):
    def stems(pattern):
        return {path.stem for path in report.glob(pattern)}

    assert stems("tables/*.tex") == stems("tables/*.csv") >= {"ranking", "by-family", "friedman", "records"}
    assert stems("figures/*.pdf") == stems("figures/*.png")
    assert len(stems("figures/*.pdf")) == 10
    assert not any(b"/Type3" in path.read_bytes() for path in report.glob("figures/*.pdf"))
    assert f"'{HOSTILE}" in set(pd.read_csv(report / "tables/ranking.csv")["solver"])
    assert len(pd.read_csv(report / "tables/failed-runs.csv")) == 45


def test_figures_embed_truetype_fonts_also_when_the_user_saves_them(tmp_path):
    draw = Catalogue(Analysis(dataset([run()]))).plots["ecdf"].draw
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
def test_the_paper_and_its_appendix_compile_and_show_everything_once(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    assert latex_complaints(tmp_path) == latex_complaints(tmp_path, "appendix.tex") == []
    paper, appendix = pages_of(tmp_path / "report.pdf"), "".join(pages_of(tmp_path / "appendix.pdf"))
    assert len(paper) <= 8
    assert HOSTILE in paper[0] and "in order of success rate" in "".join(paper)
    assert "We left out 2 problems that" in " ".join(paper[0].split())
    assert "11499" in appendix and "(continued)" in appendix
    assert all(f"graph-solver-study {study.__version__}" in text for text in (paper[0], appendix))
    source = (report / "report.tex").read_text() + (report / "appendix.tex").read_text()
    files = [*report.glob("tables/*.tex"), *report.glob("figures/*.pdf")]
    included = re.findall(r"\{((?:tables|figures)/[\w-]+)", source)
    assert sorted(included) == sorted(f"{path.parent.name}/{path.stem}" for path in files)


@pytest.mark.exhaustive
def test_a_comparison_of_all_solvers_has_eight_pages_and_a_method_to_paste(comparison, tmp_path):
    shutil.copytree(comparison, tmp_path, dirs_exist_ok=True)
    assert latex_complaints(tmp_path) == []
    source = (tmp_path / "report.tex").read_text()
    assert len(pages_of(tmp_path / "report.pdf")) <= 8
    assert all(name in source for name in ("tables/ranking", "figures/by-landscape", "landscape-curves"))

    method = source.partition("% You can paste")[2].partition("\n")[2].partition("% End of")[0]
    body = f"\\begin{{document}}{method}\\bibliographystyle{{plain}}\\bibliography{{report}}\\end{{document}}"
    (tmp_path / "mine.tex").write_text(f"\\documentclass{{article}}\\sloppy{body}")
    latex_complaints(tmp_path, "mine.tex", passes=1)
    assert b"Warning" not in subprocess.check_output([program("bibtex"), "mine"], cwd=tmp_path)
    assert latex_complaints(tmp_path, "mine.tex") == []
    text = " ".join(" ".join(pages_of(tmp_path / "mine.pdf")).split())
    facts = [
        f"{len(RIVALS)} other solvers",
        "24 problems from 8 graphs, with n = 10 to 40",
        "3000n",
        "Balasundaram",
        "SciPy 1.0",
    ]
    assert [fact for fact in facts if fact not in text] == []
    assert not re.search(r"[a-z]\.[A-Z]| [,.]", method)


@pytest.mark.parametrize("options", ["", "twocolumn,a4paper", "11pt,twocolumn"])
@pytest.mark.exhaustive
def test_tables_and_figures_fit_an_article_in_seven_points_or_more(report, comparison, options, tmp_path):
    """Plain \\input of everything, with nothing between. One report is for a page, and one for a column."""
    inputs = []
    for folder, kind, line in ((report, "figure*", "textwidth"), (comparison, "figure", "columnwidth")):
        shutil.copytree(folder, tmp_path / folder.name)
        # The tables by instance are alike, and slow to set.
        alike = re.compile(r".*-set-[1-5]-")
        tables = [path for path in sorted(folder.glob("tables/*.tex")) if not alike.match(path.name)]
        inputs += [f"\\input{{{folder.name}/tables/{path.stem}}}" for path in tables]
        for path in folder.glob("figures/*.pdf") if options or line == "textwidth" else ():
            image = f"\\includegraphics[width=\\{line}]{{{folder.name}/figures/{path.name}}}"
            inputs.append(f"\\begin{{{kind}}}{image}\\caption{{A figure.}}\\end{{{kind}}}")
        inputs.append("\\clearpage")
    preamble = (
        f"\\documentclass[{options}]{{article}}\\usepackage{{booktabs,graphicx}}\\makeatletter"
        "\\AddToHook{env/tabular/begin}{\\typeout{Size \\f@size}}\\makeatother"
    )
    (tmp_path / "mine.tex").write_text("\n".join([preamble, "\\begin{document}", *inputs, "\\end{document}"]))
    assert latex_complaints(tmp_path, "mine.tex", passes=1) == []
    assert min(map(float, re.findall(r"^Size (.*)", (tmp_path / "mine.log").read_text("latin-1"), re.M))) >= 7


@pytest.mark.exhaustive
def test_compact_tables_take_one_column_and_no_table_prints_the_missing_times(comparison):
    for name in ("ranking", "standing", "weak-spots", "by-landscape", "by-dimension", "by-option"):
        assert "table*" not in (comparison / f"tables/{name}.tex").read_text(), name
        assert name == "by-dimension" or "Part 1" not in (comparison / f"tables/{name}.tex").read_text(), name
    ranking = landscapes_catalogue().tables["ranking"]
    assert "Time" not in tex_table(ranking) and "median" in tex_table(ranking)
    assert list(pd.read_csv(comparison / "tables/ranking.csv")) == list(ranking.data)
    assert "Time" in tex_table(Catalogue(Analysis(select(on_landscapes(), ["mine"]))).tables["ranking"])


@pytest.mark.exhaustive
def test_a_long_table_loses_no_row_and_names_its_block_on_each_page():
    table = landscapes_catalogue().tables["pairwise"]
    floats = tex_table(table, compact=True).split("\\midrule\n")[1:]
    assert len(floats) > 5 and all(body.startswith("\\multicolumn") for body in floats)
    rows = [
        line for body in floats for line in body.partition("\\bottomrule")[0].splitlines() if " & " in line
    ]
    assert [row.split(" & ")[1].replace("$-$", "−") for row in rows] == table.columns[-3].texts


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

    def click(table, place):
        browser.execute_script("for (const part of document.querySelectorAll('details')) part.open = true")
        browser.find_elements("css selector", f"#table-{table} th")[place].click()

    shutil.copy(report / "index.html", tmp_path)
    browser.get((tmp_path / "index.html").as_uri())
    assert sorted(text.removesuffix("‡") for text in column("ranking", 0)) == sorted(LABELS)
    assert (
        browser.execute_script("return [...document.images].map(image => image.naturalWidth)") == [1259] * 10
    )
    assert column("failed-runs", 4)[0].startswith("ValueError: <img src=x>")

    for table, place in (("ranking", 2), ("running-time", 5)):
        before = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
        for descending in (False, True):
            click(table, place)
            after = [float(text.replace(",", "").replace("∞", "inf")) for text in column(table, place)]
            assert after == sorted(before, reverse=descending) != sorted(before, reverse=not descending)
    assert browser.get_log("browser") == []

    links = browser.execute_script("return [...document.links].map(link => link.getAttribute('href'))")
    files = {path.relative_to(report).as_posix() for path in report.glob("*/*")}
    assert {link for link in links if not link.startswith("#")} == {
        *files,
        "report.tex",
        "appendix.tex",
        "report.bib",
    }
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 375


@pytest.mark.exhaustive
def test_the_page_opens_on_the_verdict_and_a_curve_that_can_be_read(comparison, browser):
    def find(selector):
        return browser.find_element("css selector", selector)

    def choose(menu, text):
        module("selenium.webdriver.support.select").Select(find(f"#{menu}")).select_by_visible_text(text)

    def displayed():
        return [line.value_of_css_property("display") != "none" for line in lines]

    def legend():
        script = (
            "return [...document.querySelectorAll('.legend label')].map(label => label.textContent.trim())"
        )
        return dict(text.rsplit("\n", 1) for text in browser.execute_script(script))

    browser.set_window_size(1280, 900)
    browser.get((comparison / "index.html").as_uri())
    assert (
        find("#answer").rect["y"] < find("#chart").rect["y"] < find("#figure-by-landscape").rect["y"] < 1800
    )
    assert not find("#table-differences").is_displayed() and find("#figure-landscape-curves").is_displayed()
    assert f"graph-solver-study {study.__version__}" in find("footer").text

    lines = browser.find_elements("css selector", "#chart polyline")
    before = displayed()
    assert (sum(before), len(before)) == (8, on_landscapes().runs["solver"].nunique())
    find(".legend label.own").click()
    find(".legend summary").click()
    find(".legend details label").click()
    assert sum(displayed()) == 8 and sum(a != b for a, b in zip(before, displayed(), strict=True)) == 2

    # The expected values come from the runs, without the report's metrics.
    runs = on_landscapes().runs.query("solver == 'cma-bipop' and variant == 'aligned'")
    shape = lines[0].get_attribute("points")
    choose("landscape", "aligned")
    assert lines[0].get_attribute("points") != shape
    assert float(legend()[RENAMED["cma-bipop"]]) == 100 * runs["success"].mean() == 100
    frame = find("#chart .frame")
    pointer = module("selenium.webdriver").ActionChains(browser)
    pointer.move_to_element_with_offset(frame, int(0.44 * frame.rect["width"]), 0).perform()
    early = runs["evaluations_to_success"] <= float(find("#cost").text) * runs["dimension"]
    assert 0 < float(legend()[RENAMED["cma-bipop"]]) == 100 * early.mean() < 100

    # A link keeps the menus, the budget and the solvers.
    choose("view", "Targets reached (%)")
    choose("dimension", "n = 20")
    find("#budget").send_keys(module("selenium.webdriver").Keys.END)
    own = runs[runs["dimension"] == 20]["gap"].to_numpy()[:, None]
    assert float(legend()[RENAMED["cma-bipop"]]) == 100 * (own <= [*LADDER, TOLERANCE]).mean()
    while find("#cost").text != "100":
        assert float(find("#cost").text) > 100
        find("#budget").send_keys(module("selenium.webdriver").Keys.LEFT)
    chosen, link = (legend(), displayed()), browser.current_url
    browser.get("about:blank")
    browser.get(link)
    lines = browser.find_elements("css selector", "#chart polyline")
    assert (legend(), displayed(), find("#cost").text) == (*chosen, "100")
    assert browser.get_log("browser") == []

    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    cells = "[...document.querySelectorAll(arguments[0])]"
    pinned = f"return {cells}.filter(cell => getComputedStyle(cell).left == '0px')"
    for table, heading in (
        ("ranking", "Solver"),
        ("standing", "Against"),
        ("instances-independent-set-0-aligned", "Solver"),
    ):
        cells = browser.execute_script(pinned, f"#table-{table} th")
        assert [cell.get_attribute("textContent") for cell in cells] == [heading]
    rows = browser.find_elements("css selector", "#table-missed tbody tr")
    assert len(browser.find_elements("css selector", "#table-missed polyline")) == 2 * len(rows) > 0

    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.get((comparison / "index.html").as_uri())
    lines = browser.find_elements("css selector", "#chart polyline")
    assert not find("#budget").is_displayed() and displayed() == before
    assert float(find(".legend .value").text) > 0 and find("#table-short").is_displayed()
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    "name", mostly_exhaustive("ecdf", "ranking", "success-heat-map", "success-by-dimension")
)
def test_long_names_fit_the_figures_for_one_column(name):
    figure = drawn(Catalogue(awkward_analysis(), 84).plots[name].draw)
    check_layout(figure, 84)
    key = "".join(text.get_text() for text in reversed(figure.texts))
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
    figure = drawn(Catalogue(Analysis(dataset(rows)), 84).plots[name].draw)
    check_layout(figure, 84)
    assert figure.axes[1].lines


def test_a_solver_has_the_same_colour_and_marker_in_another_report():
    one, other = (
        Theme(Analysis(dataset([run(solver) for solver in ["mine", "mcs", *rest]])))
        for rest in ([], ["a", "cma-bipop", "zero"])
    )
    assert all(one.marker(solver) == other.marker(solver) for solver in one.solvers)


def test_every_built_in_solver_has_its_own_colour_and_all_but_the_baselines_a_reference():
    theme = Theme(Analysis(dataset([run(solver) for solver in BUILT_IN])))
    assert len(set(map(theme.colour, BUILT_IN))) == len(BUILT_IN)
    works = [work for work in settings("references").values() if "library" not in work]
    assert {name for work in works for name in work.get("solvers", [])} == set(BUILT_IN) - set(BASELINES)


def test_two_reports_in_one_document_keep_their_labels_apart_and_set_a_polish_name(tmp_path):
    name = "Żółć gęślą, Đorđe Ștefan Nguyễn"
    table = ranking_table(Analysis(dataset([run(name)])))
    tables = "".join(tex_table(table, prefix=label_prefix(tmp_path / each)) for each in ("a/report", "b"))
    numbers = "".join(f"\\getrefnumber{{tab:{each}ranking}}" for each in ("", "a:", "b:"))
    references = f"\\typeout{{Numbers: {numbers}}}"
    preamble = "\\documentclass[twocolumn]{article}\\usepackage{booktabs,refcount}\\begin{document}"
    (tmp_path / "mine.tex").write_text(f"{preamble}{references}{tables}\\end{{document}}")
    assert latex_complaints(tmp_path, "mine.tex") == [] and "U+" not in tables
    log = (tmp_path / "mine.log").read_text("latin-1")
    assert "Numbers: 112" in log and "multiply" not in log


DEGENERATE = {
    "nothing in common": ([run("A", "g"), run("B", "h")], "Nothing is ranked"),
    "no success": (ending("A", "g", 9) + ending("B", "g", -50), "joint 1st"),
    "one run": ([run()], "with 100.0%"),
    "only failures": ([run(trace=(), status="crashed", evaluations=0, message="SIGSEGV")], "SIGSEGV"),
    "only skipped": ([run(trace=(), status="skipped", message="too large")], "too large"),
    "nothing finished": ([], "This report is partial"),
}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("case", mostly_exhaustive(*DEGENERATE))
def test_degenerate_reports_are_sensible(case, tmp_path):
    rows, expected = DEGENERATE[case]
    write_report(Analysis(dataset(rows, planned=len(rows) or 5)), tmp_path)
    page = re.sub(
        r"<script>.*</script>|<[^>]*>", " ", (tmp_path / "index.html").read_text("utf-8"), flags=re.S
    )
    assert expected in page
    assert not re.search(r"\b(nan|inf|NA)\b", page)
    assert latex_complaints(tmp_path, passes=1) == latex_complaints(tmp_path, "appendix.tex", passes=1) == []


def test_a_report_replaces_its_own_files_and_no_others(tmp_path):
    with replacing(tmp_path, "report") as draft:
        for name in ("figures/ecdf.pdf", "tables/ranking.csv", "index.html"):
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text("of an earlier report")
    for name in ("figures/mine.pdf", "notes.txt"):
        (tmp_path / name).write_text("mine")
    write_report(Analysis(dataset([])), tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    documents = {"index.html", "report.tex", "appendix.tex", "report.bib"}
    assert left == {".report-files", *documents, "figures", "figures/mine.pdf", "notes.txt"}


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


@pytest.mark.skipif(sys.platform != "linux", reason="processes are forked on Linux only")
@pytest.mark.parametrize("fate", ["lives", "is killed", "raises"])
def test_a_forked_process_shares_the_work_and_hides_no_failure(tmp_path, fate):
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
