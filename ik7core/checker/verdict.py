"""The outcome of a check."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Verdict:
    """Whether a certificate proves its claim. It is true exactly if `valid` is.

    Attributes:
        valid: Whether every step of the proof holds.
        claim: What the certificate asserts, in words. None if that makes no sense.
        reason: Why it is not valid.
        trusted: Always empty, since nothing is taken on trust.
        notes: What a reader of a valid certificate should know, in sentences.
    """

    valid: bool
    claim: str | None
    reason: str | None = None
    trusted: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            outcome, lead = f"NOT VALID: {self.reason}", "It claims, without proof, that:"
        else:
            outcome, lead = "Valid.", "It is proven that:"
        lines = [outcome, lead, self.claim] if self.claim else [outcome]
        lines += [f"Note: {sentence}" for sentence in self.notes]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        """The fields as JSON values."""
        return {
            "valid": self.valid,
            "claim": self.claim,
            "reason": self.reason,
            "trusted": list(self.trusted),
            "notes": list(self.notes),
        }


class NotValidError(Exception):
    """A step of the proof fails. The checker turns this into a verdict."""


def require(proven: bool, otherwise: str) -> None:
    """A comparison of balls is true only if it holds for all their members, so state what must hold."""
    if not proven:
        raise NotValidError(otherwise)
