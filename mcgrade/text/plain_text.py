"""Turn an exercise's Markdown and LaTeX into text for a terminal or a comment."""

import re
import shutil
import sys
import textwrap
import unicodedata

#: Of a line of text that is to become a comment
WIDTH = 86
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma "
    "tau phi chi psi omega"
)
_SYMBOLS = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('mb', 'm')}")
    for name in _GREEK.split()
    for spelling, case in [(name, "SMALL"), (name.title(), "CAPITAL")]
} | {
    **{"varepsilon": "ε", "varphi": "φ", "ell": "ℓ", "infty": "∞", "partial": "∂"},
    **{"le": "≤", "ge": "≥", "ne": "≠", "approx": "≈", "propto": "∝", "pm": "±"},
    **{"times": "×", "cdot": "·", "dots": "...", "cdots": "...", "oplus": " xor "},
    **{"sum": "∑", "prod": "∏", "int": "∫", "nabla": "∇", "top": "T", "bmod": " mod "},
    **{"to": "→", "mapsto": "→", "leftarrow": "←", "mid": "|", "\\": " ", ",": " "},
    **{"lvert": "|", "rvert": "|", "lVert": "‖", "rVert": "‖", "quad": " "},
    **{"lfloor": "floor(", "rfloor": ")", "qquad": " ", ";": " ", "!": ""},
    **dict.fromkeys(["big", "Big", "bigg", "left", "right"], ""),
}
_FUNCTIONS = {"log", "exp", "sin", "cos", "sinh", "tanh", "arctan", "max", "min"}
_FONTS = {"mathbb", "mathbf", "mathrm", "mathcal", "text", "operatorname"}
_ACCENTS = {"hat": "_hat", "bar": "_bar", "overline": "_bar", "tilde": "_tilde"}
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
# Where a space must keep a subscript, a power or a name from running into what follows
_GAP = "\0"
_NO_BREAK = "\N{NO-BREAK SPACE}"


def plain(markdown: str, width: int = WIDTH) -> str:
    """Return the text with its formulas spelled out, and its paragraphs filled."""
    blocks = []
    for part in re.split(r"(```.*?```|\$\$.*?\$\$)", markdown, flags=re.DOTALL):
        if part.startswith("```"):
            blocks.append(
                textwrap.indent(part[:-3].partition("\n")[2].rstrip(), "    ")
            )
        elif part.startswith("$$"):
            blocks.append(_filled(formula(part[2:-2]), width, "    ", " " * 8))
        else:
            blocks += [_paragraph(x, width) for x in part.split("\n\n") if x.strip()]
    return "\n\n".join(blocks)


def terminal_width() -> int:
    """Return how many characters fit on a line. In a file, any number do."""
    columns = shutil.get_terminal_size().columns
    # With no terminal, readline still exports COLUMNS=80.
    return columns - 1 if sys.stdout.isatty() or columns < 80 else sys.maxsize


def wrapped(text: str, width: int) -> str:
    """Break long lines between words, which a terminal would break anywhere."""
    lines = []
    for line in text.split("\n"):
        margin = line[: len(line) - len(line.lstrip())]
        lines.append(
            line if len(line) <= width else _filled(line, width, margin, margin)
        )
    return "\n".join(lines)


def formula(latex: str) -> str:
    """Return a formula on one line. A command that is not known keeps its name."""
    latex = re.sub(r"\\(begin|end)\{\w+\}|&", " ", latex)
    text = _group(_TOKEN.findall(latex)[::-1])
    text = re.sub(rf"(?<=[\w)]){_GAP}+(?=[^\W_]|[√∑∫])", " ", text).replace(_GAP, "")
    text = re.sub(r"(?<=\d), (?=\d{3}\b)", ",", " ".join(text.split()))
    return re.sub(r"(?<=\() | (?=[),.](?!\.))", "", text)


def encodable(text: str, encoding: str) -> str:
    """Spell out the symbols that an encoding lacks, such as σ in Windows' Western."""
    names = {symbol: name for name, symbol in reversed(_SYMBOLS.items())}
    names |= {"√": "sqrt", "≤": "<=", "≥": ">=", "−": "-", "→": "->", "←": "<-"}
    return "".join(
        x if x.encode(encoding, "ignore") else names.get(x, "?") for x in text
    )


def _paragraph(text: str, width: int) -> str:
    def inline(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0] if match[0].startswith("`") else match[3]
        text = formula(match[1])
        return text.replace(" ", _NO_BREAK) if len(text) < 40 else text

    pattern = r"`[^`]*`|\$([^$]+)\$|(\*\*?)([^*$`]+)\2"
    text = re.sub(pattern, inline, text.strip("\n"))
    if text.startswith("|"):  # a table
        return text.replace(_NO_BREAK, " ")
    items = re.split(r"\n(?=- |\d+\. )", text)
    indent = "   " * (len(items) > 1)
    return "\n".join(_filled(" ".join(x.split("\n")), width, "", indent) for x in items)


def _filled(text: str, width: int, first: str, later: str) -> str:
    lines = textwrap.fill(
        re.sub(" +", " ", text.strip()),
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace(_NO_BREAK, " ")


def _group(tokens: list[str]) -> str:
    """Read up to the closing brace. The next token is the last of the list."""
    text = ""
    while tokens and tokens[-1] != "}":
        text += _atom(tokens)
    del tokens[-1:]
    return text


def _argument(tokens: list[str]) -> str:
    while tokens and tokens[-1].isspace():
        tokens.pop()
    return _atom(tokens).strip(f" {_GAP}") if tokens else ""


def _atom(tokens: list[str]) -> str:
    token = tokens.pop()
    if token == "{":
        return _group(tokens)
    if token in "_^":
        return f"{token}{_bracketed(_argument(tokens))}{_GAP}"
    if not token.startswith("\\"):
        return token
    name = token[1:]
    if name in ("frac", "tfrac", "dfrac"):
        top, bottom = _bracketed(_argument(tokens)), _bracketed(_argument(tokens))
        return f"{_GAP}({top}/{bottom}){_GAP}"
    if name == "sqrt":
        return f"√{_bracketed(_argument(tokens))}{_GAP}"
    if name in _FONTS:
        return f"{_GAP}{_atom(tokens)}" if tokens else ""
    if name in _ACCENTS:
        return f"{_GAP}{_bracketed(_argument(tokens))}{_ACCENTS[name]}{_GAP}"
    if name == "Delta" and tokens[-1:] == [" "]:
        tokens.pop()  # Δt is one symbol.
    if name in _FUNCTIONS:
        return f"{_GAP}{name}{_GAP}"
    return _SYMBOLS.get(name, name)


def _bracketed(text: str) -> str:
    simple = re.fullmatch(r"\d+|Δ?\w|[a-z]{3,}|[+*∞]|\([^()]*\)", text)
    return text if simple else f"({text})"
