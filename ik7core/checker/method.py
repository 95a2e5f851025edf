"""What a method of proof is given, and the two that need no multipliers."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flint import arb

from ik7core.checker.coordinates import Ranges
from ik7core.checker.fields import Field
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem
from ik7core.errors import InputError, as_typed


@dataclass(frozen=True)
class Session:
    """One check of one certificate."""

    problem: Problem
    shared: Field
    """For each method that has any, what all its leaves refer to."""
    time_limit: float
    started: float
    memo: dict[str, Any] = field(default_factory=dict)
    """Under its name, a method keeps here what it has worked out for all its leaves."""
    ranges: Ranges = field(default_factory=dict)
    """The ranges of coordinates that the leaf being checked has beside its box."""

    def check_time(self) -> None:
        """To be called before each step whose cost the certificate can multiply."""
        if time.thread_time() - self.started > self.time_limit:
            raise InputError(
                f"The certificate was not checked within {self.time_limit:.3g} s. "
                f"If you trust its source, raise {as_typed('`time_limit=`', '--time-limit')}."
            )


Method = Callable[[Session, Box, Field], arb]
"""From a leaf's box and evidence to a ball whose lower end no solution in the box undercuts.

That must hold for every robot and target within the claim's `radius`.
"""


def objective_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The least value of the objective, whatever the constraints."""
    evidence.record("method")
    return session.problem.objective.least(box)
