"""URDF's planar joint, as two slides and a turn."""

import math
from dataclasses import replace

import numpy as np

from ik7_kinematics.tree.joints import Joint

DEFAULT_TRAVEL = 100.0
"""In metres, to either side. Proofs need limits on a slide, and a planar joint seldom has any."""


def planar_parts(joint: Joint) -> list[Joint]:
    """The joints NAME/x, NAME/y and NAME/theta, as MoveIt names them. `joint.axis` is the plane's normal.

    The slides are along the joint's x and y axes if the normal is z, y and z if it is x, and z and x if it
    is y. Both have the joint's limits.
    """
    normal = joint.axis_frame()[:3, 2] if joint.axis.any() else np.eye(3)[2]
    first = np.eye(3)[(np.abs(normal).argmax() + 1) % 3]
    first = first - (first @ normal) * normal
    limits, doubts = joint.limits, [joint.doubt] * bool(joint.doubt)
    if limits is None or limits == (0, 0) or max(-limits[0], limits[1]) > 100 * DEFAULT_TRAVEL:
        limits = (-DEFAULT_TRAVEL, DEFAULT_TRAVEL)
        doubts.append(
            f"has no limits, so answers and proofs are for ±{DEFAULT_TRAVEL:g} m along both slides. Give "
            f'{joint.name!r} a <limit lower="…" upper="…"/> to choose others.'
        )
    if normal[2] < 1 - 1e-12:
        doubts.append("moves in the plane across its <axis>, as URDF defines. MoveIt always takes z for it.")
    x, y, theta = (f"{joint.name}/{part}" for part in ("x", "y", "theta"))
    slide = replace(joint, kind="prismatic", limits=limits, origin=np.eye(4), doubt="")
    after_x, after_y = f"{joint.child} after {x}", f"{joint.child} after {y}"
    return [
        replace(slide, name=x, child=after_x, axis=first, origin=joint.origin, doubt=" It ".join(doubts)),
        replace(slide, name=y, parent=after_x, child=after_y, axis=np.cross(normal, first)),
        replace(
            slide, name=theta, kind="revolute", parent=after_y, axis=normal, limits=(-math.inf, math.inf)
        ),
    ]
