"""What an import has to tell: the settings that it leaves out, and the places where results will differ."""

import unicodedata
from typing import Any

import attrs

Table = dict[str, Any]


class StandIn(Table):
    """A table that takes the place of something with no equivalent."""


def one_line(text: str, most: int | None = None) -> str:
    """Return text that cannot end a comment or steer a terminal: such characters are spelt out."""
    if most is not None and len(text) > most:
        text = text[:most] + "…"
    unsafe = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(c.encode("unicode_escape").decode() if unicodedata.category(c) in unsafe else c for c in text)


def quoted(text: str) -> str:
    """Return a name or a value from the file, for a message."""
    return f'"{one_line(text, 80)}"'


@attrs.define
class Findings:
    """Sentences, each with the places that it concerns, in the order found.

    Attributes:
        omissions: What has no equivalent.
        differences: What is imported, but will not give SEAMCAT's results.
    """

    omissions: dict[str, dict[str, None]] = attrs.Factory(dict)
    differences: dict[str, dict[str, None]] = attrs.Factory(dict)

    def omit(self, place: str, cause: str) -> None:
        self.omissions.setdefault(cause, {})[place] = None

    def differ(self, place: str, cause: str) -> None:
        self.differences.setdefault(cause, {})[place] = None
