"""What the four interfaces have in common."""

from abc import ABC
from typing import ClassVar


class Part(ABC):
    """One replaceable stage of a pipeline.

    The first line of a subclass's docstring is what `ik7 plugins` shows. Its constructor's arguments are its
    options: all have defaults, and the first can also be given as `name:value`. The constructor is cheap and
    leaves heavy imports to the methods. An instance may be called from several threads at once.
    """

    role: ClassVar[str]
    """Which stage of a pipeline it fills: "kinematics", "reducer", "relaxation" or "backend"."""
    name: str
    """What users choose it by. Set it in the class body."""

    def unavailable(self) -> str | None:
        """Why this part cannot run here and how to get what it lacks, or None if it can."""
        return None
