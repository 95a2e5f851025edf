"""`ik7 verify`."""

import re
from contextlib import suppress
from pathlib import Path

import typer

from ik7core.cli.flags import AS_JSON, argument, flag
from ik7core.cli.output import print_json, say
from ik7core.errors import InputError
from ik7core.formats.text import unicode_encoding
from ik7core.pipeline import verifying

NOT_VALID = 1

_PEEKED_BYTES = 1000


def verify(
    *,
    file: Path = argument("FILE", "As --certificate wrote it."),
    time_limit: float | None = flag(
        "S", "Give up after so many seconds. Default: 10, and 10 more for each MB."
    ),
    as_json: bool = AS_JSON,
) -> None:
    """Check a certificate and say what it proves.

    Exits with 0 if it is valid, 1 if it is not, and 2 if it is unreadable.
    """
    if meant := _probably_meant(file):
        raise InputError(f"{file} is {meant}")
    verdict = verifying.verify(file, time_limit=time_limit)
    if as_json:
        print_json(verdict.to_json())
    else:
        say(str(verdict))
    raise typer.Exit(0 if verdict.valid else NOT_VALID)


def _probably_meant(file: Path) -> str | None:
    """What to do with a file that people take for a certificate."""
    start = ""
    with suppress(OSError):
        if file.is_dir():
            return "a folder. Give one certificate in it, such as row-000001.json."
        if file.is_file():
            with file.open("rb") as opened:
                data = opened.read(_PEEKED_BYTES)
            start = data.decode(unicode_encoding(data), "ignore").lstrip("\ufeff \t\r\n")
    if start.startswith("{"):
        if re.match(r'\{"status": "\w+", "q": (null|\[[^]]*]), "joint_names"', start):
            return "an answer of `ik7 solve --json`, which holds no proof. Solve with --certificate FILE."
        if re.match(r'\{"status": "[\w ]+", "(reachable|works)"', start):
            return "an answer of --json, which holds no proof. Run the command with --certificate FILE."
    elif start and (file.suffix.lower() in (".csv", ".tsv") or re.match(r'["\w].*([,;\t].*){2}', start)):
        return (
            "a table, not a certificate. For proofs of its rows, run `ik7 batch` with --certificates DIR, "
            "and verify the files in DIR."
        )
    return None
