"""What is asked of every part."""

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar

import pytest

from ik7core.interfaces.part import Part
from ik7core.parts.discovery import flaw_of


class PartSuite:
    """The checks that the four suites share. Those that run the part are skipped where it is unavailable."""

    interface: ClassVar[type[Part]]
    """The abstract class that the part must implement. Each suite sets it."""

    part: ClassVar[type[Part]]
    """The class under test."""
    options: ClassVar[Mapping[str, Any]] = {}
    """Its constructor's arguments."""

    @pytest.fixture
    def subject(self) -> Any:
        """A fixture: the part, made with its `options`. The test is skipped if it is unavailable."""
        part = self.part(**self.options)
        if reason := part.unavailable():
            pytest.skip(reason)
        return part

    def test_can_be_registered(self) -> None:
        flaw = flaw_of(self.part, self.interface)
        assert flaw is None, f"The registry would leave out {flaw}."

    def test_describes_itself(self) -> None:
        assert (self.part.__doc__ or "").strip(), (
            "The first line of the docstring is what `ik7 plugins` shows."
        )

    def test_every_option_has_a_default(self) -> None:
        try:
            inspect.signature(self.part).bind()
        except TypeError as error:
            raise AssertionError(f"A part is made from its name alone, but: {error}") from None

    def test_says_whether_it_is_available(self) -> None:
        reason = self.part(**self.options).unavailable()
        assert reason is None or (isinstance(reason, str) and reason), "Return None, or the reason as text."
