"""Each public name has a docstring whose example runs, and the generated reference is complete."""

import doctest
import inspect
import re
from importlib import metadata

import pytest

import study
from docs.site.generated import on_page_markdown
from study.cli import app
from study_adapters.registry import BUILT_IN
from tests.campaign.helpers import cli
from tests.support import ROOT


@pytest.mark.parametrize("name", study.__all__)
@pytest.mark.exhaustive
def test_the_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(study, name)
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing):
        parameters, _ = text.split("\nReturns\n")
        described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*(?=\n    )", parameters)))
        assert described == list(inspect.signature(thing).parameters)
    example = doctest.DocTestParser().get_doctest(
        text, {"study": study, "__name__": "__main__"}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_reference_gives_the_meaning_of_every_flag():
    page = on_page_markdown((ROOT / "docs" / "reference.md").read_text())
    sections = dict(re.findall(r"(?ms)^## study ([\w-]+)$(.*?)(?=^## )", page))
    assert list(sections) == list(app.commands)
    for name, section in sections.items():
        explained = " ".join(re.findall(r"(?m)^\| `(-.*?)` \| \S.* \|$", section))
        flags = {flag for parameter in app.commands[name].params for flag in parameter.opts if flag[0] == "-"}
        assert set(re.findall(r"(?<!\S)-[\w-]+", explained)) == flags, name


def test_the_page_of_solvers_has_each_built_in_solver_with_its_defaults():
    page = on_page_markdown((ROOT / "docs" / "solvers.md").read_text())
    rows = dict(re.findall(r"(?m)^\| `([\w-]+)` \| (.*)", page))
    assert list(rows) == list(BUILT_IN)
    assert '`strategy="best1bin"`, `popsize=15`' in rows["scipy-de"]


def test_the_version_is_that_of_the_package_and_the_citation():
    version = study.__version__
    assert metadata.version("graph-solver-study") == version
    assert cli("--version").stdout == f"graph-solver-study {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_api_page_shows_exactly_the_public_names():
    shown = re.findall(r"(?m)^::: study\.(\w+)$", (ROOT / "docs" / "api.md").read_text())
    assert sorted(shown) == sorted(study.__all__)
