"""Effort: when accuracy is worth its price, and when nothing is.

A backend that stalls can go on with a careful method, at the price of twenty SDPs or more. For nearly all
poses another level or a split does as well. So a search begins in haste, and turns thorough only once that
has failed, as it does at a singular pose.
"""

from ik7core.search.attempt import Attempt
from ik7core.search.record import Record

_HASTY_SETBACKS = 3
"""How many SDPs may end inaccurate before the search turns thorough."""
_HASTY_SPLITS = 10
"""How often a box may be split before the search turns thorough. More means that no split helps."""
_WORTH_KEEPING = 100
"""In SDPs. A smaller tree is thrown away then, since each of its leaves might need the careful method."""
_MAX_SETBACKS = 20
"""How many thorough SDPs may end inaccurate before the search stops: by then more would only burn time."""


class Effort:
    """The setbacks of one search."""

    def __init__(self, record: Record) -> None:
        # Other parts than the defaults have other prices, and are run as they were meant to be.
        self.thorough = record.plan.chosen or bool(record.plan.reducer) or not record.settings.branch
        self._record, self._setbacks = record, 0

    def starts_again(self, attempt: Attempt, setback: bool) -> bool:
        """Count an attempt that fell short. Returns whether to start again from the whole box, thoroughly."""
        self._setbacks += setback
        if self.thorough or (self._setbacks < _HASTY_SETBACKS and attempt.node.splits < _HASTY_SPLITS):
            return False
        self.thorough, self._setbacks = True, 0
        return self._record.relaxations < _WORTH_KEEPING

    def is_wasted(self) -> bool:
        """Whether the search should stop. If so, a note says why."""
        if wasted := self._setbacks >= _MAX_SETBACKS:
            self._record.note(
                "The backend could not solve the relaxations accurately enough to close the gap."
            )
        return wasted
