"""The records of a CSV file, one at a time, however the file was saved."""

import codecs
import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from ik7core.errors import InputError, warn
from ik7core.formats.foreign import likely_format, marked_format
from ik7core.formats.text import file_named, unicode_encoding

DELIMITERS = (",", ";", "\t", "|", " ")
MAX_LINE_CHARACTERS = 100_000
MAX_LINES_IN_RECORD = 100

_COMMENT = re.compile(
    r""" *+(?:#(?![A-Z]+(?:/0)?[!?]|N/?[AVD]\b|#++ *[,;\t|] *[-+.#\d])|```|[-=+,;| \t]{5,}+$)"""
)
_LEGACY = "ik7-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    # Numbers and keywords are ASCII in every code page, so a wrong guess can only garble a name.
    assert isinstance(error, UnicodeDecodeError)
    doubt = "The list is not UTF-8, and is read as Windows-1252. If names look wrong, save it as UTF-8."
    warn(doubt)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_LEGACY, _as_windows_1252)


def read_lines(path: Path, what: str) -> Iterator[str]:
    """As `read_text`, but line by line, so that a file may be of any size."""
    name = file_named(what, path)
    try:
        if path.exists() and not path.is_file():
            kind = path.is_dir() and likely_format(path)
            raise InputError(
                f"{name} is {kind or 'a folder or a pipe'}. Give a CSV file, which can be read twice."
            )
        with path.open("rb") as file:
            start = file.read(1000)
        if kind := marked_format(start):
            raise InputError(f"{name} is {kind}, which is not read. Save its poses as CSV.")
        encoding = unicode_encoding(start)
        with path.open(encoding=encoding, errors=_LEGACY if encoding == "utf-8" else "strict") as text:
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                if len(line) > MAX_LINE_CHARACTERS:
                    raise InputError(
                        f"{name} has a line past the limit of {MAX_LINE_CHARACTERS:,} characters."
                    )
                # Files that were joined have a byte-order mark midway; old tools end a file with Ctrl-Z.
                yield line.lstrip("\ufeff").rstrip("\x1a")
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check its name and its folder.") from None
    except UnicodeError:
        raise InputError(f"{name} is cut off or is not text. Save it as CSV in UTF-8.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None


def is_comment(line: str) -> bool:
    """Whether a line begins with #, but not with a spreadsheet's error, or is a rule or Markdown's fence."""
    return bool(_COMMENT.match(line))


def split_records(
    lines: Iterable[str], delimiter: str, comments_from: int | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not empty, with the number of its first line.

    From the line number `comments_from` on, a line that begins with # is no record.

    A quoted cell may span lines. But a quote that is never closed spoils only its own line, where `csv` alone
    would swallow all the rows after it.
    """
    if delimiter == " ":  # Text that is copied from a web page has no-break spaces.
        lines = (line if " " in line else line.replace("\xa0", " ") for line in lines)
    source, ahead, number = iter(lines), deque[str](), 1

    def upcoming() -> Iterator[str]:
        yield from tuple(ahead)
        for line in islice(source, MAX_LINES_IN_RECORD - len(ahead)):
            ahead.append(line)
            yield line

    while True:
        reader = csv.reader(upcoming(), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells, used = next(reader), reader.line_num
        except StopIteration:
            return
        except csv.Error:
            alone = [ahead[0].rstrip("\n")]
            cells, used = next(csv.reader(alone, delimiter=delimiter, skipinitialspace=True)), 1
        comments = comments_from is not None and number >= comments_from
        if comments and is_comment(ahead[0]):
            used = 1
        # A spreadsheet puts quotes round a comment that holds the delimiter.
        elif "".join(cells[1:] if comments and cells and is_comment(cells[0]) else cells).strip():
            yield number, cells
        number += used
        for _ in range(used):
            ahead.popleft()
