"""From a file's bytes to its text, however it was saved."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ik7core.errors import InputError, warn
from ik7core.formats.foreign import marked_format

MAX_FILE_BYTES = 20_000_000

T = TypeVar("T")

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]+)""")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_EAST_ASIAN = {"Shift JIS": "cp932", "GBK": "gb18030", "Big5": "cp950", "EUC-KR": "cp949"}

TRUTH_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


class PastedFile(Path if TYPE_CHECKING else type(Path())):  # type: ignore[misc]
    """Text that was given in a file's place. Readers get it from `read_text`, and name it <text>."""

    content: bytes | None = None

    @classmethod
    def of(cls, text: str) -> "PastedFile":
        file = cls("<text>")
        file.content = text.encode(errors="replace")
        return file


def file_named(what: str, path: object) -> str:
    """How a message begins. What was passed as a path may be a file's whole text, which is cut short."""
    first, *more = str(path).strip().splitlines() or [""]
    return f"The {what} {first[:60]}…" if more or len(first) > 1000 else f"The {what} {path}"


def read_text(path: str | PathLike[str], what: str, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text in UTF-8, UTF-16, UTF-32 or Windows-1252, without a byte-order mark or carriage returns.

    `what` names the file in errors, such as "robot file".
    """
    return read_parsed(path, what, str, max_bytes)


def read_parsed(path: str | PathLike[str], what: str, parse: Callable[[str], T], max_bytes: int) -> T:
    """What `parse` makes of a file's text. It raises `ValueError` where the syntax is wrong.

    In an East Asian code page, a backslash may be half of a character, and a space or a minus may take two
    bytes. So those code pages are tried on a file that is not Unicode and does not parse as Windows-1252.
    """
    data, name = read_bytes(path, what, max_bytes), file_named(what, path)
    text, guessed = _decoded(data, name, "Windows-1252")
    if not guessed:
        return parse(text)
    failures = []
    for code_page in ("Windows-1252", *_EAST_ASIAN):
        try:
            result = parse(_decoded(data, name, code_page)[0])
        except ValueError as error:
            failures.append(error)
        else:
            # Numbers and keywords are ASCII in every code page, so a wrong guess can only garble a name.
            doubt = f"{name} is not UTF-8, and is read as {code_page}. If names look wrong, save it as UTF-8."
            warn(doubt)
            return result
    raise InputError(
        f"{name} is not UTF-8, and cannot be read as Windows-1252, {', '.join(_EAST_ASIAN)} either: "
        f"{failures[0]}. Check that place, and save the file as UTF-8."
    )


def decoded(data: bytes) -> str:
    """The text of a file in which only numbers and keywords matter, so that any code page will do."""
    return _decoded(data, "It", "Windows-1252")[0]


def read_bytes(path: str | PathLike[str], what: str, max_bytes: int) -> bytes:
    """A file's bytes. `what` names it in errors."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"The {what} must be given by its path, not as a {type(path).__name__}.")
    name, pasted = file_named(what, path), path.content if isinstance(path, PastedFile) else None
    try:
        with BytesIO(pasted) if pasted else Path(path).expanduser().open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check its name and its folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}.") from None
    if len(data) > max_bytes:
        raise InputError(f"{name} is larger than the limit of {max_bytes / 1e6:g} MB.")
    return data


def _decoded(data: bytes, name: str, code_page: str) -> tuple[str, bool]:
    """The text, and whether the code page was used, as the bytes are not Unicode and declare no other."""
    encoding, guessed = unicode_encoding(data), False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} is cut off or is not text. Save it as UTF-8.") from None
        text, guessed = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), code_page)
    if "\0" in text:
        raise InputError(
            f"{name} is {marked_format(data[:1000]) or 'not a text file'}. Save it as plain text in UTF-8."
        )
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), guessed


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes of a file point to."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without its mark: our formats are mostly ASCII, so every other byte is zero.
    start = data[:1000]
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def _decode_legacy(data: bytes, code_page: str) -> tuple[str, bool]:
    if declared := _DECLARATION.match(data):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode()), False
    if code_page in _EAST_ASIAN:
        return data.decode(_EAST_ASIAN[code_page]), True
    # Whatever is valid UTF-8 stays so: a stray byte does not garble the rest.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252), True
