"""Read a list or set that was printed as text. Nothing is ever evaluated.

Python's own parser is no use here: it joins NumPy's ``['a' 'b']`` into one
string, refuses pandas' ``[a, b]``, and warns of what it takes for bad code.
"""

import ast
import json
import re
from contextlib import suppress
from typing import Any

_STRING = r"""b?'(?:[^'\\]|\\.)*+'|b?"(?:[^"\\]|\\.)*+\""""
# An apostrophe inside a word, as in O'Hare, opens no string.
_TOKEN = re.compile(rf"{_STRING}|\s+|[^\s,()\[\]{{}}]+|.", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:(?:0|[1-9]\d{0,999})(\.\d*)?|(\.\d+))([eE][-+]?\d+)?")
_BAD_ESCAPE = re.compile(r"""(\\[\\'"abfnrtvxuU]|\\[0-3])|\\""")
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int\d+|float\d+|str_|bytes_)\((.*)\)", re.DOTALL)
_WORDS: dict[str, Any] = {
    **dict.fromkeys(["", "None", "nan", "NaN", "null", "<NA>", "NaT", "--"]),
    **dict.fromkeys(["True", "true", "np.True_"], True),
    **dict.fromkeys(["False", "false", "np.False_"], False),
}
_LIST = re.compile(
    r"""(?: <\w+Array>\s*
          | (?P<call>frozenset|dict_keys|dict_values|deque|array|Index)\( )?
        (?P<list> \[.*?\] | \{.*\} )
        (?(call) (?:,\s*\w+=.*)? \) | (?:\s*\n(?:Length:|Categories)\ .*)? )""",
    re.DOTALL | re.VERBOSE,
)
_SERIES = re.compile(
    r"(?:\S+(?: \S+)*\n)??((?:(?=.*  ).*\n)++)"
    r"(?:\w+: .*, )?dtype: \S+(?:\nCategories .*)?"
)
_GUID = re.compile(r"\{[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}")

#: Every printed list has one of these in it.
SIGNS = ("[", "{", "set()", "dtype: ")


def unquoted(text: str) -> str:
    """Take off outer spaces, and the quotes that a DOT reader leaves."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1].replace('\\"', '"').replace("\\n", "\n").strip()
    return text


def printed_members(text: str) -> list[Any] | None:
    """Return the members of a flat list that was printed as text, else None.

    If printing left some out, `...` stands in their place.
    """
    if not any(map(text.__contains__, SIGNS)):
        return None
    text = unquoted(text)
    if text in ("set()", "frozenset()") or text.startswith("Series([], "):
        return []
    try:
        if match := _SERIES.fullmatch(text):
            lines = [line.rstrip() for line in match[1].splitlines()]
            cells = (line.rsplit("  ", 1)[1].strip() for line in lines)
            return [_member("..." if cell == ".." else cell) for cell in cells]
        if not (match := _LIST.fullmatch(text)) or _GUID.fullmatch(text):
            return None
        is_set, pieces = match["list"][0] == "{", _pieces(match["list"][1:-1])
        if is_set and any(":" in re.sub(_STRING, "", piece) for piece in pieces):
            return None  # a dict
        return list(map(_member, sorted(pieces) if is_set else pieces))
    except (SyntaxError, ValueError, IndexError, RecursionError):
        return None


def _pieces(text: str) -> list[str]:
    """Split at the commas, or with none at the spaces between plain values."""
    pieces, words, depth = [""], [""], 0
    for token in _TOKEN.findall(text):
        depth += (token == "(") - (token == ")")
        if token in "[]{}" or depth < 0:
            raise ValueError("not flat")
        if token == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += token
        if token.isspace() and not depth:
            words.append("")
        else:
            words[-1] += token
    if len(pieces) == 1 and all(map(_is_plain, words)):
        pieces = words
    return list(filter(None, map(str.strip, pieces)))


def _is_plain(word: str) -> bool:
    is_known = word in _WORDS or word == "..." or word.startswith(("(", "np."))
    return is_known or bool(_NUMBER.fullmatch(word) or re.fullmatch(_STRING, word))


def _member(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if text == "...":
        return ...
    if match := _NUMBER.fullmatch(text):
        return float(text) if any(match.groups()) else int(text)
    if re.fullmatch(_STRING, text):
        with suppress(ValueError):
            return json.loads(text)
        return ast.literal_eval(_BAD_ESCAPE.sub(lambda m: m[1] or r"\\", text))
    if match := _NUMPY_SCALAR.fullmatch(text):
        return _member(match[1])
    if text[0] == "(" and text[-1] == ")":
        return tuple(map(_member, _pieces(text[1:-1])))
    if re.match(r"""['"]|[\w.]+\(['"]""", text):
        raise ValueError("code, not a name")
    return text
