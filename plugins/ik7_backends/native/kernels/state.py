"""The SDP and an iterate as the kernels take them, and what can be read off an iterate."""

from typing import NamedTuple

from ik7_backends.native.kernels.assembly import Room, Structure, assemble
from ik7_backends.native.kernels.blocks import Forms, add_adjoint
from ik7_backends.native.kernels.direction import Stacks, Vectors, copy, weighted_norm
from ik7_backends.native.kernels.newton import factor
from ik7_backends.native.kernels.system import System, add_columns, collect, spread, subtract_rows
from ik7core.plugin import Array, kernel

BEST_BOUND, IDLE, NEXT_TRY, TRIED_FOR, SYSTEMS = range(5)
"""The places in `Iterate.marks`."""


class Program(NamedTuple):
    """The dense arrays of an `SDP`."""

    cost: Array
    equalities: Array
    rhs: Array
    magnitudes: Array
    equality_errors: Array
    block_errors: Array


class Iterate(NamedTuple):
    """The moments y, the multipliers v and X, each block's shift, and the best multipliers so far."""

    y: Array
    v: Array
    x: Array
    """The multipliers, flat."""
    shifts: Array
    best_v: Array
    best_x: Array
    marks: Array
    """The bound of those best multipliers, and the steps since they were found. Then the duality gap under
    which the candidate is tried next, and the bound for which it was last tried. Last, the number
    of Newton systems so far."""


class Stops(NamedTuple):
    scale: float
    """The size of the cost."""
    accuracy: float
    enough: float
    give_up_share: float
    """Give up once the duality gap is under this share of what the cost lacks to be `enough`."""
    give_up_violation: float
    """But not while y is further from feasible: near a singular pose, the cost then still has far to rise."""
    glance_gap: float
    """Pause once the duality gap is under this."""


@kernel
def measure(
    program: Program, forms: Forms, system: System, y: Array, v: Array, x: Array, vectors: Vectors
) -> tuple[float, float, float]:
    """The cost of y, the bound that v and X prove, and the largest |rhs - E y|. Sets `base` and `miss`.

    With r = cost - Eᵀ v - B*(X), the bound is

        rhs · v - |r| · magnitudes - |v| · equality_errors - Σ trace(X_k) block_errors[k]
    """
    base, residual, miss = vectors.base, vectors.dy[0], vectors.miss[0]
    value = violation = 0.0
    for i in range(len(y)):
        base[i] = -program.cost[i]
        value += program.cost[i] * y[i]
    spread(system, base)
    add_columns(system, system.transposed, v)
    collect(system, base)
    copy(residual, base)
    add_adjoint(forms, x, vectors.slots, residual)
    bound = -weighted_norm(residual, program.magnitudes) - weighted_norm(v, program.equality_errors)
    for block in range(len(forms.sizes)):
        for i in range(forms.sizes[block]):
            bound -= program.block_errors[block] * x[block, i, i]
    copy(miss, program.rhs)
    spread(system, y)
    subtract_rows(system, system.transposed, miss)
    for i in range(len(v)):
        bound += program.rhs[i] * v[i]
        violation = max(violation, abs(miss[i]))
    return value, bound, violation


@kernel
def linearise(
    forms: Forms,
    structure: Structure,
    system: System,
    stacks: Stacks,
    room: Room,
    count: int,
    stiffness: float,
) -> bool:
    """Factor the Newton system of X and S⁻¹, with as little damping as lets it through."""
    for damping in (1e-14, 1e-12, 1e-10):
        assemble(structure, forms.sizes, forms.values, stacks.x, stacks.inverse, room, system.factors)
        if factor(system, count, stiffness, damping):
            return True
    return False
