"""The tip of a URDF's arm, where the user names none."""

from collections import Counter
from collections.abc import Collection

from ik7_kinematics.urdf.joints import Joint
from ik7_kinematics.urdf.tree import Tree
from ik7core import InputError

_SHORTEST_ARM = 5
_TIPS_LISTED = 30


def only_tip(tree: Tree, base: str | None, held: Collection[str]) -> str:
    """The end of the one arm below `base`. Where that is in doubt, an error lists the candidates."""
    starts = tree.roots if base is None else [base]
    joints = tree.joints_below(starts)
    moving = {joint for joint in joints if joint.kind != "fixed" and joint.name not in held}
    fingers = _fingers(joints)
    counts, inner = dict.fromkeys(starts, 0), set()
    for joint in joints:
        if joint.parent in counts and joint not in fingers:
            counts[joint.child] = counts[joint.parent] + (joint in moving)
            inner.add(joint.parent)
    tips = sorted((link for link in counts if counts[link] and link not in inner), key=lambda t: -counts[t])
    if not tips:
        raise InputError(
            "There is no arm: every joint is fixed, locked, a finger's, or has equal lower and upper limits."
        )

    # A frame low on the longest arm, such as a camera's, is no rival to that arm's end.
    on_arm = {step.joint for step in tree.path(tree.root_of(tips[0]), tips[0])}
    on_other_limb: set[str] = set()
    for joint in joints:
        if joint.parent in on_other_limb or (joint in moving and joint not in on_arm):
            on_other_limb.add(joint.child)
    rivals = [t for t in tips if t in on_other_limb or counts[t] >= min(_SHORTEST_ARM, counts[tips[0]])]
    if len(rivals) > 1:
        listed = [f"{tip} ({counts[tip]} joint{'s' * (counts[tip] > 1)})" for tip in rivals[:_TIPS_LISTED]]
        more = f" and {len(rivals) - _TIPS_LISTED} more" if len(rivals) > _TIPS_LISTED else ""
        raise InputError(f"Several links could be the tip. Choose one with --tip: {', '.join(listed)}{more}.")
    return tips[0]


def _fingers(joints: list[Joint]) -> set[Joint]:
    """Joints that share a palm, slide or are coupled, and carry no independent revolute joint."""
    leaders = {joint.mimic.leader for joint in joints if joint.mimic}
    carries_arm: set[str] = set()
    for joint in reversed(joints):
        if (joint.turns and not joint.mimic and joint.name not in leaders) or joint.child in carries_arm:
            carries_arm.update((joint.parent, joint.child))
    body: dict[str, str] = {}
    for joint in joints:
        body.setdefault(joint.parent, joint.parent)
        body[joint.child] = body[joint.parent] if joint.kind == "fixed" else joint.child
    movable = [joint for joint in joints if joint.kind != "fixed"]
    branches = Counter(body[joint.parent] for joint in movable)
    fingers = {j for j in movable if branches[body[j.parent]] > 1 and j.child not in carries_arm}
    # A fixed link that holds a finger and nothing else is the finger's mount.
    children: dict[str, list[Joint]] = {}
    for joint in joints:
        children.setdefault(joint.parent, []).append(joint)
    for joint in reversed(joints):
        below = children.get(joint.child, [])
        if joint.kind == "fixed" and len(below) == 1 and below[0] in fingers:
            fingers.add(joint)
    return fingers
