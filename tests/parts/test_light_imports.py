"""Starting ik7 and finding its plugins loads no heavy library."""

import subprocess
import sys

import pytest

HEAVY = {
    "clarabel",
    "cvxpy",
    "distributed",
    "flint",
    "mosek",
    "numba",
    "scipy",
    "scs",
    "sympy",
    "mujoco",
    "trimesh",
}

SCRIPT = """
import sys
from ik7core.cli import main
from ik7core.parts.registry import installed

assert main(["--help"]) == 0
assert installed().entries and not installed().faults
print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.slow
def test_help_and_discovery_stay_light():
    loaded = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True).stderr
    assert not HEAVY & set(loaded.split())
