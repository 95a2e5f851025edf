"""A scene as a user describes it, before it is put on a robot."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from ik7core.errors import InputError, warn
from ik7core.model.arrays import FrozenDict, vector
from ik7core.model.robot import Robot
from ik7core.model.scene.meshes import Cloud, Mesh
from ik7core.model.scene.shapes import (
    PRIMITIVES,
    Body,
    Capsule,
    Cuboid,
    Cylinder,
    Plane,
    Shape,
    Sphere,
    length,
)

MAX_PAIRS = 100_000
DEFAULT_SKIN = 1e-3
SHAPES: tuple[type[Shape], ...] = (*PRIMITIVES, Mesh, Cloud)

Kind = TypeVar("Kind", bound=Shape)


class _OfKind(Generic[Kind]):
    """An argument that adds shapes of one kind to a scene's list, and the attribute that picks them out."""

    def __init__(self, kind: type[Kind], name: str = "") -> None:
        self._kind, self._name = kind, name or kind.group

    def __get__(self, scene: "Scene | None", _: object = None) -> tuple[Kind, ...]:
        return tuple(shape for shape in getattr(scene, "shapes", ()) if type(shape) is self._kind)

    def __set__(self, scene: "Scene", given: Iterable[Kind]) -> None:
        items = _listed(given)
        if any(type(item) is not self._kind for item in items):
            raise InputError(f"A scene's {self._name} must be a list, each of them a {self._kind.__name__}.")
        vars(scene)["shapes"] = (*vars(scene).get("shapes", ()), *items)


@dataclass(frozen=True, eq=False)
class Scene:
    """The obstacles that an arm stays clear of, and what it carries. Lengths are in metres.

    An answer keeps distance ≥ clearance between the arm and each obstacle, to within 1e-9 m. A lower bound,
    or `infeasible`, is proven for all joint values that keep distance ≥ clearance + skin.

    Args:
        bodies: Balls that stand for the arm's links. Without any, the arm is its own collision shapes.
        spheres: A list of `Sphere`. Like all the shapes below, each is an obstacle in the base frame, unless
            it has a `link`. Then it moves with that link, as a tool or a held part does.
        planes: A list of `Plane`.
        boxes: A list of `Cuboid`.
        cylinders: A list of `Cylinder`.
        capsules: A list of `Capsule`.
        meshes: A list of `Mesh`.
        clouds: A list of `Cloud`.
        clearance: The distance that answers keep from obstacles.
        skin: What proofs add to every distance. By default it is 0 where spheres meet no mesh, and else 1 mm.
        self_collision: Whether links stay clear of each other too. Links that are fixed to each other or
            adjacent, with one moving joint between them, may always touch.
        ignore: Pairs that may touch: two links, or a link and the name of a shape, or two such names.
        may_touch: Functions that say of two such names whether they may touch. Unlike `ignore`, they may know
            of links that the robot does not have.
        padding: By link, what its own collision shapes keep from obstacles beyond the clearance.
        joint_values: In radians or metres, for joints off the chain that carry bodies or lie between the base
            and an obstacle's `frame`. A joint that is locked in the robot keeps that value.
        checks: Called with each robot that the scene is put on, to warn of it or refuse it. Files that say
            something about the robot, such as which joints are locked, leave one here.

    Raises:
        InputError: A list holds another kind of shape, or the clearance or the skin is negative.
    """

    bodies: _OfKind[Body] = _OfKind(Body, "bodies")
    spheres: _OfKind[Sphere] = _OfKind(Sphere)
    planes: _OfKind[Plane] = _OfKind(Plane)
    _: KW_ONLY
    boxes: _OfKind[Cuboid] = _OfKind(Cuboid)
    cylinders: _OfKind[Cylinder] = _OfKind(Cylinder)
    capsules: _OfKind[Capsule] = _OfKind(Capsule)
    meshes: _OfKind[Mesh] = _OfKind(Mesh)
    clouds: _OfKind[Cloud] = _OfKind(Cloud)
    shapes: tuple[Shape, ...] = field(init=False, repr=False)
    """All the shapes in one list, in the order of the arguments."""
    clearance: float = 0.0
    skin: float | None = None
    self_collision: bool = False
    ignore: Sequence[tuple[str | int, str | int]] = ()
    may_touch: Sequence[Callable[[str, str], bool]] = field(default=(), repr=False)
    padding: Mapping[str, float] = field(default_factory=dict, repr=False)
    joint_values: Mapping[str, float] = field(default_factory=dict)
    checks: Sequence[Callable[[Robot], None]] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        vars(self).update(
            clearance=length(self.clearance, "The clearance"),
            skin=None if self.skin is None else length(self.skin, "The skin"),
            ignore=_name_pairs(self.ignore),
            may_touch=tuple(self.may_touch),
            padding=_by_name(self.padding, "padding"),
            joint_values=_by_name(self.joint_values, "joint_values"),
            checks=tuple(self.checks),
        )
        if self.self_collision not in (True, False, None):
            raise InputError(
                f"A scene's self_collision must be True or False, not {self.self_collision!r:.80}."
            )
        if len(self.bodies) * len(self.obstacles) > MAX_PAIRS:
            raise InputError(f"The scene has more than {MAX_PAIRS:,} pairs of a body and an obstacle.")
        if self.bodies and not (self.obstacles or self.self_collision):
            warn("The scene has bodies and nothing to avoid. Add obstacles, or turn self-collision on.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release pickled a list for each kind.
        for name, value in {"padding": {}, **state}.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, bodies: Sequence[Body], obstacles: Sequence[Shape], **others: Any) -> "Scene":
        """A scene from one list of obstacles of any shapes. `others` are its further arguments."""
        obstacles = _listed(obstacles)
        if not all(type(obstacle) in SHAPES for obstacle in obstacles):
            kinds = ", ".join(shape.__name__ for shape in SHAPES)
            raise InputError(f"A scene's obstacles must be a list, each of them a {kinds}.")
        for shape in SHAPES:
            own = [item for item in obstacles if type(item) is shape]
            others[shape.group] = (*own, *_listed(others.get(shape.group, ())))
        return cls(bodies, **others)

    @cached_property
    def obstacles(self) -> tuple[Shape, ...]:
        """The shapes that are no bodies, in the order in which certificates number them."""
        return self.shapes[len(self.bodies) :]

    @cached_property
    def has_true_shapes(self) -> bool:
        """Whether distances are measured between whole shapes, and not by formula from balls.

        It is false only for an empty scene, and for `bodies` among fixed primitives without a skin.
        """
        if not (self.obstacles or self.self_collision):
            return False
        special = any(shape.link is not None or type(shape) not in PRIMITIVES for shape in self.obstacles)
        return special or bool(self.skin) or not self.bodies

    @cached_property
    def features(self) -> frozenset[str]:
        """What a part must be capable of to be given this scene; see `Problem.features`."""
        shapes = any(shape.needs_balls for shape in self.obstacles)
        has = {"shapes": shapes, "self-collision": self.self_collision, "true-shapes": self.has_true_shapes}
        return frozenset(filter(has.get, has))


def _by_name(given: Any, what: str) -> FrozenDict[float]:
    if not (isinstance(given, Mapping) and all(isinstance(name, str) for name in given)):
        raise InputError(f'A scene\'s {what} must map names to numbers, as in {{"finger": 0.04}}.')
    values = vector(list(given.values()), len(given), f"A scene's {what}")
    return FrozenDict(zip(given, values.tolist(), strict=True))


def _listed(given: Any) -> tuple[Any, ...]:
    """What is no list becomes one that fails every check of its items."""
    return tuple(given) if isinstance(given, Iterable) else (None,)


def _name_pairs(given: Any) -> tuple[tuple[str, str], ...]:
    pairs = _listed(given)
    for pair in pairs:
        if not (isinstance(pair, list | tuple) and len(pair) == 2):
            raise InputError('A scene\'s ignore must be a list of pairs, such as [["link3", "link5"]].')
    return tuple((str(first), str(second)) for first, second in pairs)


NO_OBSTACLES = Scene()
