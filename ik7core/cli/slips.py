"""Slips in typing a command, for which the parser's own message would not help."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from typer.core import TyperCommand

from ik7core.errors import InputError, warn

_PART_OF_VECTOR = re.compile(r"(?=.*[\d\[\](),])[-+−\d.,;eE\[\]()]+")


class ForgivingCommand(TyperCommand):
    """A command that says what was probably meant where its arguments cannot be parsed, or repeat a flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = list(args)
        try:
            rest = super().parse_args(ctx, args)
        except Exception:  # Its type depends on the version of typer.
            _refuse_split_vector(typed)
            raise
        for option, count in Counter(self.make_parser(ctx).parse_args(list(typed))[2]).items():
            opposed = set(option.opts) & set(typed) and set(option.secondary_opts) & set(typed)
            if opposed or (count > 1 and not (option.multiple or getattr(option, "is_flag", False))):
                flag = " or ".join([max(option.opts, key=len), *option.secondary_opts])
                doubt = f"{flag} is given {count} times, but takes one value. Only the last is used."
                warn(doubt)
        return rest


def _refuse_split_vector(arguments: Sequence[str]) -> None:
    words = [part for word in arguments for part in (word.split("=", 1) if word[:2] == "--" else [word])]
    for index, flag in enumerate(words):
        parts = list(takewhile(_PART_OF_VECTOR.fullmatch, words[index + 1 :])) if flag[:2] == "--" else []
        if len(parts) > 1:
            numbers = ",".join(re.findall(r"[-+−\d.eE]+", " ".join(parts)))
            raise InputError(f"{flag} takes one argument, without spaces or in quotes: {flag} {numbers}")
