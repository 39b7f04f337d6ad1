"""Keeps users' text as text, wherever it is written."""

import re

# Control characters, and the marks that reorder text on a screen.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Return text that cannot steer a terminal, and that XML can hold: such characters are spelt out."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def spreadsheet_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet will not run as a formula."""
    try:
        float(text)
    except ValueError:
        return f"'{printable(text)}" if text.lstrip().startswith(("=", "+", "-", "@")) else printable(text)
    return text
