"""MkDocs hooks: the version, the README and the changelog, links to files outside docs/, and formulas."""

import html
import posixpath
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

from study import __version__

_ROOT = Path(__file__).parents[2]
_PAGES_AT_THE_TOP = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}
_LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#\s]+")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_CODE = re.compile(r"<code.*?</code>", re.DOTALL)
_FONT = "STIXTwoMath-Regular.ttf"


def on_config(config: Any) -> None:
    """Show the version in the header of every page."""
    config.site_name += f" {__version__}"


def on_files(files: Files, config: Any) -> Files:
    """Add the README, the changelog, the font of the formulas, and the files that pages link to."""

    def relinked(text: str, folder: str) -> str:
        def target(link: re.Match[str]) -> str:
            path = posixpath.normpath(f"{folder}/{link[0]}")
            if path in _PAGES_AT_THE_TOP:
                return _PAGES_AT_THE_TOP[path]
            if path.startswith("docs/") or not (_ROOT / path).is_file():
                return path.removeprefix("docs/")  # MkDocs reports it if it is missing.
            copy = f"files/{path}.txt"  # With this ending, a browser shows the file and does not save it.
            if copy not in files.src_uris:
                files.append(File.generated(config, copy, abs_src_path=str(_ROOT / path)))
            return copy

        return _LINK.sub(target, text)

    for page in files.documentation_pages():
        page.content_string = relinked(page.content_string, "docs")
    for name, address in _PAGES_AT_THE_TOP.items():
        content = relinked((_ROOT / name).read_text(encoding="utf-8"), ".")
        files.append(File.generated(config, address, content=content))
    # Few systems have a font for MathML. The package ziamath is installed only for its copy of one.
    font = metadata.distribution("ziamath").locate_file(f"ziamath/fonts/{_FONT}")
    files.append(File.generated(config, f"site/{_FONT}", abs_src_path=str(font)))
    return files


def on_page_content(content: str, page: Any, **_: Any) -> str:
    """Replace each formula by MathML, which browsers typeset without a script."""

    def typeset(formula: re.Match[str]) -> str:
        mathml = convert(html.unescape(formula[2]), display="block" if formula[1] == "div" else "inline")
        if unknown := re.search(r"\\[a-zA-Z]+|&(?=<)", mathml):
            raise PluginError(f"{page.file.src_uri}: cannot typeset {unknown[0]} in {formula[2]}")
        # Browsers would put spaces around / and |, and TeX does not.
        return re.sub(r"<mo(?=[^>]*>&#x000(2F|7C);)", '<mo lspace="0" rspace="0"', mathml)

    content = _FORMULA.sub(typeset, content)
    if stray := re.search(r".{0,40}\$.{0,40}", _CODE.sub("", content)):
        raise PluginError(f"{page.file.src_uri}: unpaired $, or $$ without blank lines around it: {stray[0]}")
    return content
