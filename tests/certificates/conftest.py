"""The certificates in stored/ were written by version 1 of the format, and must verify for ever."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="session")
def stored():
    """Gives a fresh copy of a stored certificate, by name."""
    return lambda name: json.loads((STORED / f"{name}.json").read_text())


@pytest.fixture(params=sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def stored_path(request):
    return request.param
