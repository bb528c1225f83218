"""Turn any text into LaTeX that prints it with no package in any font encoding."""

import re
import unicodedata
from functools import lru_cache, reduce

from study_reports.wording import code_point

# fmt: off
_MATH = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "µ": "mu", "ν": "nu", "ξ": "xi",
    "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi", "ψ": "psi",
    "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi",
    "Σ": "Sigma", "Υ": "Upsilon", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
    "∞": "infty", "×": "times", "·": "cdot", "±": "pm", "≤": "leq", "≥": "geq",
    "↑": "uparrow", "↓": "downarrow", "→": "rightarrow",
}
_SYMBOLS = {
    **{character: "\\" + character for character in "&%#_{}"},
    # Braced, since at the start of a row they would be read as options of the line break before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{character: f"$\\{name}$" for character, name in _MATH.items()},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    # In text, a dollar sign needs a font that many installations have only as a bitmap (Type 3).
    "$": r"$\$$", "<": "$<$", ">": "$>$", "|": "$|$", '"': r"\texttt{\char34}", "`": r"\texttt{\`{}}",
    "−": "$-$", "–": "{--}", "—": "{---}", "…": r"\dots{}", "†": r"$\dagger$", "²": "$^2$", "³": "$^3$",
    "‡": r"$\ddagger$", "ᵢ": "$_i$", "ⱼ": "$_j$", "ᵀ": "$^T$", "ₖ": "$_k$",
    "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "ß": r"\ss{}", "ı": r"\i{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}",
    "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}",
    # Only the encoding T1 has these letters.
    **{letter: rf"\UseTextSymbol{{T1}}{{\{name}}}" for letter, name in zip(
        "đĐðÐþÞŋŊ", ("dj", "DJ", "dh", "DH", "th", "TH", "ng", "NG"), strict=True)},
}
# fmt: on
_ACCENTS = {
    **dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "`'^~=u.\"", strict=True)),
    **dict(zip("\u030a\u030b\u030c\u0323\u0327\u0331", "rHvdcb", strict=True)),
    "\u0326": "textcommabelow",
    "\u0328": r"UseTextAccent{T1}{\k}",
}
#: A longer word may break between any two characters.
_LONGEST_WORD = 30


@lru_cache(maxsize=4096)
def tex(text: str) -> str:
    """Return the text as LaTeX. A character that pdflatex has no glyph for appears as its code point."""
    escaped = "".join(_character(character) for character in _one_line(text))
    return re.sub(r"(?<!\{)(?<!\{-)([-,'])(?=\1)", r"\1{}", escaped)  # No ligatures.


def labels(kind: str, name: str, prefix: str) -> str:
    """Return the labels KIND:PREFIX:NAME and KIND:NAME. In a document, only the first float gets each one."""
    names = [f"{kind}:{prefix}:{name}", f"{kind}:{name}"] if prefix else [f"{kind}:{name}"]
    return "".join(
        rf"\ifcsname study:{each}\endcsname\else\expandafter\gdef\csname study:{each}\endcsname{{}}"
        rf"\label{{{each}}}\fi%" + "\n"
        for each in names
    )


def breakable(text: str) -> str:
    """Return running text as LaTeX, in which a very long word can break."""
    escaped = " ".join(
        r"\hspace{0pt plus .2pt}".join(map(_character, word)) if len(word) > _LONGEST_WORD else tex(word)
        for word in _one_line(text).split(" ")
    )
    # Keep "n = 5" on one line, and a dagger with the note that it begins.
    escaped = re.sub(r"(?<=[. ]\$)(\\d?dagger\$) ", r"\1~", escaped)
    return re.sub(r"(?<=[ (][np]) ([=+]|\$<\$) (?=\d)", r"~\1~", escaped)


def _one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


@lru_cache(maxsize=1024)
def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if " " <= character <= "~":
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and set(accents) <= set(_ACCENTS):
        return reduce(lambda inner, accent: f"\\{_ACCENTS[accent]}{{{inner}}}", accents, letter)
    return "".join(map(_character, code_point(character)))
