"""Reads unquoted YAML scalars as kubectl reads them.

PyYAML differs from kubectl: it makes dates and base-60 numbers, and takes `1e3` for text.
"""

import math
import re

_WORDS: dict[str, object] = {
    spelling: value
    for words, value in (
        ("y yes on true", True),
        ("n no off false", False),
        ("~ null", None),
        (".inf +.inf", math.inf),
        ("-.inf", -math.inf),
        (".nan", math.nan),
    )
    for word in words.split()
    for spelling in (word, word.upper(), word.title())
} | {"": None, ".NaN": math.nan}
_INTEGER = re.compile(r"[-+]?(0[xX][0-9a-fA-F]+|0[oO][0-7]+|0[bB][01]+|0|[1-9][0-9]*)")
_OCTAL = re.compile(r"[-+]?0[0-7]+")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_LONGEST_INTEGER = 100


def resolve(text: str) -> object:
    if text in _WORDS:
        return _WORDS[text]
    if text[0] not in "+-.0123456789":
        return text
    digits = text.replace("_", "")
    if len(digits) <= _LONGEST_INTEGER:
        if _INTEGER.fullmatch(digits):
            return int(digits, 0)
        if _OCTAL.fullmatch(digits):
            return int(digits, 8)
    return float(digits) if _FLOAT.fullmatch(digits) else text
