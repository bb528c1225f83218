"""The manual's snippets run, page by page, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest

from study.cli import app
from tests.campaign.helpers import cli
from tests.support import ROOT, sampled

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
#: These pages make many runs or write several reports. The tutorial is the quick sample of the same commands.
SLOW = {"adding-a-solver.md", "campaigns.md", "compare.md", "libraries.md", "reports.md", "suites.md"}
SLOW |= {"own-functions.md"}


def steps(page):
    """A block whose first line is a file name is that file. `console` blocks are too long to run here."""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if name := re.match(r"# ([\w/-]+\.\w+)\n", block):
            yield "file", (name[1], block)
        elif language == "python":
            yield "python", block
        elif language == "sh":
            lines = block.replace("\\\n", "").splitlines()
            yield from (
                ("study", shlex.split(line, comments=True)[1:]) for line in lines if line.startswith("study ")
            )


WITH_STEPS = [page for page in PAGES if any(steps(page))]
QUICK = [page for page in WITH_STEPS if page.name not in SLOW]


@pytest.mark.parametrize("page", sampled(WITH_STEPS, QUICK, lambda page: page.name))
def test_snippets_run(page, tmp_path):
    script = []

    def run_script():
        if script:
            done = subprocess.run(
                [sys.executable, "-c", "\n".join(script)], cwd=tmp_path, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            script.clear()

    for kind, content in steps(page):
        if kind == "file":
            (tmp_path / content[0]).parent.mkdir(exist_ok=True)
            (tmp_path / content[0]).write_text(content[1])
        elif kind == "python":
            script.append(content)
        else:
            run_script()
            done = cli(*content, cwd=tmp_path)
            assert done.returncode == 0, (content, done.stderr)
            assert not re.search(r"runs?, [1-9][\d,]* failed", done.stdout), done.stdout
    run_script()


def test_the_commands_that_are_too_long_to_run_have_valid_flags():
    text = "\n".join(page.read_text() for page in PAGES).replace("\\\n", "")
    lines = re.findall(r"(?m)^\$ study (\w.*)", text)
    assert lines
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        app.commands[name].make_context(name, arguments)  # Raises for an unknown flag or a bad value.


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
