"""The tip of a robot's arm, where the user names none."""

import re
from collections import Counter
from collections.abc import Collection

from ik7_kinematics.advice import with_tip
from ik7_kinematics.tree.joints import Joint
from ik7_kinematics.tree.links import Tree
from ik7core import InputError
from ik7core.plugin import warn

_SHORTEST_ARM = 5
_LONGEST_FINGER = 8
_RIVALS_LOOKED_AT = 100
_TIPS_LISTED = 30

# Nothing but its name tells a jaw that turns from one more joint of the wrist.
_FINGER = re.compile(
    r"jaw|finger|thumb|claw|knuckle|pinky|(?:hand|left|right|\b[lr]h?)_(?:index|middle|ring|little)", re.I
)
_GRIPPER = re.compile("grip", re.I)
_SENSOR = re.compile("cam|optical|sensor|imu|accel|range|lidar|laser|led_", re.I)
_WRIST = re.compile("wrist|roll|pitch|yaw|rot|twist", re.I)


def only_tip(tree: Tree, base: str | None, held: Collection[str]) -> str:
    """The end of the one arm below `base`. Where that is in doubt, an error lists the candidates."""
    starts = tree.roots if base is None else [base]
    joints = tree.joints_below(starts)
    moving = {joint for joint in joints if joint.kind != "fixed" and joint.name not in held}
    arms, fingers = _Arms(tree, base, moving), _fingers(tree, joints)
    counts, inner = dict.fromkeys(starts, 0), set()
    for joint in joints:
        if joint.parent in counts and joint not in fingers:
            counts[joint.child] = counts[joint.parent] + (joint in moving)
            inner.add(joint.parent)
    tips = sorted((link for link in counts if counts[link] and link not in inner), key=lambda t: -counts[t])
    if not tips:
        raise _no_arm(arms, joints, moving)

    # A loose object of a scene is no arm.
    carried = _links_beyond({joint for joint in moving if joint.kind != "floating"}, joints)
    tips = [tip for tip in tips if tip in carried] or tips

    # A frame low on the longest arm, such as a camera's, is no rival to that arm's end.
    on_arm = {step.joint for step in tree.path(tree.root_of(tips[0]), tips[0])}
    on_other_limb = _links_beyond(moving - on_arm, joints)
    rivals = [t for t in tips if t in on_other_limb or counts[t] >= min(_SHORTEST_ARM, counts[tips[0]])]
    if len(rivals) > 1:
        raise InputError(
            f"Several links could be the tip. Choose one with {with_tip()}: {_listed(arms, rivals)}."
        )
    _warn_of_jaw(arms, tips[0])
    if counts[tips[0]] <= 2 and (passed_over := [j.name for j in joints if j in fingers and j.turns]):
        doubt = f"The tip is {tips[0]!r}, as {passed_over[0]!r} looks like a finger's joint."
        warn(f"{doubt} If not, give {with_tip()}.")
    return tips[0]


def _links_beyond(chosen: set[Joint], joints: list[Joint]) -> set[str]:
    """The links that any of the chosen joints carries. Each of `joints` comes after its carrier."""
    links: set[str] = set()
    for joint in joints:
        if joint in chosen or joint.parent in links:
            links.add(joint.child)
    return links


def _no_arm(arms: "_Arms", joints: list[Joint], moving: set[Joint]) -> InputError:
    if fingers := [joint.child for joint in joints if joint in moving]:
        listed = _listed(arms, fingers)
        return InputError(
            f"There is no arm, only joints that look like fingers. Choose one with {with_tip()}: {listed}."
        )
    if stuck := [joint.name for joint in joints if joint.limits and joint.limits[0] == joint.limits[1]]:
        return InputError(
            f"There is no arm: the joints {', '.join(stuck[:_TIPS_LISTED])} have equal lower and upper "
            "limits, which hold them still. Widen the limits in the file, or make the joints continuous."
        )
    return InputError("There is no arm: every joint is fixed or locked, so nothing can move.")


class _Arms:
    """The joints that move on the way from the start to a link."""

    def __init__(self, tree: Tree, base: str | None, moving: set[Joint]) -> None:
        self._tree, self._base, self._moving = tree, base, moving

    def joints(self, link: str) -> list[Joint]:
        steps = self._tree.path(self._base or self._tree.root_of(link), link)
        return [joint for joint, _ in steps if joint in self._moving]

    def count(self, link: str) -> int:
        """The length of q."""
        return len({joint.mimic.leader if joint.mimic else joint.name for joint in self.joints(link)})

    def wrist_and_finger(self, link: str) -> tuple[Joint, Joint] | None:
        """If a link is on a finger or a jaw: the arm's last joint, and the finger's first."""
        joints = self.joints(link)
        for k in range(1, len(joints)):
            if _is_finger(joints[k]) and not _is_finger(joints[k - 1]):
                return (joints[k - 1], joints[k]) if len(joints) - k <= _LONGEST_FINGER else None
        return None


def _is_finger(joint: Joint) -> bool:
    gripper = _GRIPPER.search(joint.name) and not _WRIST.search(joint.name)
    return bool(gripper or _FINGER.search(joint.name) or _FINGER.search(joint.child))


def _listed(arms: _Arms, rivals: list[str]) -> str:
    """The rivals with their joint counts. Wrists and palms come first, then sensors, then fingers."""
    ends: dict[str, None] = {}
    on_fingers = []
    for link in rivals[:_RIVALS_LOOKED_AT]:
        if hand := arms.wrist_and_finger(link):
            ends |= dict.fromkeys((hand[1].parent, hand[0].child))
            on_fingers.append(link)
        else:
            ends[link] = None
    links = [*sorted(ends, key=lambda link: (bool(_SENSOR.search(link)), -arms.count(link))), *on_fingers]
    counts = {link: arms.count(link) for link in links[:_TIPS_LISTED]}
    more = len({*links, *rivals}) - len(counts)
    listed = ", ".join(f"{link} ({count} joint{'s' * (count > 1)})" for link, count in counts.items())
    return listed + f" and {more} more" * (more > 0)


def _warn_of_jaw(arms: _Arms, tip: str) -> None:
    if hand := arms.wrist_and_finger(tip):
        palm, jaw = hand[1].parent, hand[1]
        warn(
            f"The chain ends at {tip!r}, so the joint {jaw.name!r}, which looks like a gripper's jaw, is "
            f"solved for with the arm. To leave it out, use {with_tip(palm)} instead."
        )


def _fingers(tree: Tree, joints: list[Joint]) -> set[Joint]:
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
    for joint in reversed(joints):
        below = tree.joints_on(joint.child)
        if joint.kind == "fixed" and len(below) == 1 and below[0] in fingers:
            fingers.add(joint)
    return fingers
