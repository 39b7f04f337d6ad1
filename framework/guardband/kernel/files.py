"""The one reader of text files."""

import codecs
import os
from pathlib import Path

import attrs

from guardband.kernel.errors import Fault, InputError

MOST_DATA_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@attrs.frozen
class DataFile:
    """A text file that a workspace names. It is read once, and its text travels to the workers.

    Attributes:
        name: The path, for messages.
        text: The contents, with every line ending as a line feed.
    """

    name: str = attrs.field(eq=False)
    text: str = attrs.field(repr=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str], most_bytes: int = MOST_DATA_BYTES) -> "DataFile":
        """Read UTF-8, UTF-16 or Windows-1252 text with any line ending."""
        name = os.fspath(path)

        def refusal(cause: str, fix: str) -> InputError:
            return InputError(Fault("", f'The file "{name}" {cause}', fix))

        try:
            if Path(name).is_dir():
                raise refusal("is a folder.", "Name a file inside it.")
            with Path(name).open("rb") as stream:
                content = stream.read(most_bytes + 1)
        except FileNotFoundError:
            fix = "Check the name. A path inside a file counts from that file's folder."
            raise refusal("does not exist.", fix) from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise refusal(f"cannot be read: {reason}.", "Check its name and permissions.") from None
        if len(content) > most_bytes:
            raise refusal(f"is over the limit of {most_bytes / 1e6:g} MB.", "Check that it is the right file.")
        text = _decode(content)
        if text is None or "\0" in text:
            raise refusal("is not text.", "Save it as plain text in UTF-8; a spreadsheet as CSV.")
        return cls(name, text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"))


def _decode(content: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:200]:
        # UTF-16 with no byte-order mark: Latin text has a zero in every other byte.
        little = content[1:200:2].count(0) > content[0:200:2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None
