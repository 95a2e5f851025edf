"""What every kind of claim has."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ik7core.checker import wording
from ik7core.checker.fields import Field
from ik7core.checker.leaves import Leaf
from ik7core.checker.method import Session
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import require


class Claim(ABC):
    """What a certificate asserts of its problem: everything in it but the proof."""

    status: ClassVar[str]
    further_keys: ClassVar[tuple[str, ...]] = ()
    """What the certificate has beside the keys that all have."""
    leaf_keys: ClassVar[tuple[str, ...]] = ()
    """What each leaf has beside the keys that all leaves have."""
    null_keys: ClassVar[tuple[str, ...]] = ("q", "cost", "lower_bound", "miss", "miss_lower_bound")
    """Keys that all certificates have, but that must be null here: a value could pass for checked."""

    def __init__(self, problem: Problem, top: Field) -> None:
        self.problem, self.gap = problem, top["gap"].number()
        require(self.gap > 0, "The gap is not positive.")
        for key in self.null_keys:
            require(top[key].value is None, f"The claim is {self.status}, yet {key} is not null.")

    def parts(self, top: Field) -> list[tuple["Claim", Field]]:
        """The claims that together are this one, each with its proof."""
        return [(self, top["proof"])]

    def in_words(self) -> str:
        return wording.setting(self.problem) + self._answer_in_words() + wording.radius(self.problem)

    @abstractmethod
    def _answer_in_words(self) -> str:
        """The rest of the sentence that starts with the robot and the target."""

    def check_answer(self, session: Session) -> tuple[str, ...]:
        """Confirm what is claimed of any listed joint values. Returns notes for the verdict."""
        return ()

    @abstractmethod
    def check_leaves(self, session: Session, leaves: list[Leaf], spare: float = 0.0) -> None:
        """The leaves, which cover the limits, prove the claim, if each bound may fall short by `spare`."""
