"""The options that name a scene's files."""

from dataclasses import dataclass
from pathlib import Path

from ik7core.cli.flags import PACKAGE_PATH, flag, switch
from ik7core.cli.units import Units
from ik7core.errors import InputError, warn
from ik7core.model.scene import NO_OBSTACLES, Scene
from ik7core.pipeline.scenes import load_scene

_WIDEST_GAP = 0.5
"""In metres. A wider one was probably typed in millimetres."""


@dataclass(frozen=True, kw_only=True)
class SceneOptions:
    """What the arm must stay clear of."""

    scene: Path | None = flag("FILE", "Obstacles: a scene table, a MoveIt scene, a cuRobo world or MJCF.")
    bodies: Path | None = flag(
        "FILE", "Spheres in place of the arm's shapes: a scene table, a URDF of spheres or a cuRobo robot."
    )
    srdf: Path | None = flag("FILE", "Avoid self-collision, but for the pairs that it disables.")
    self_collision: bool | None = switch(
        "--self-collision/--no-self-collision",
        "Keep the arm clear of itself. By default, as the files say.",
        default=None,
    )
    clearance: str | None = flag(
        "L", "The distance to keep from obstacles, such as 5mm. By default the table's, or 0."
    )
    skin: str | None = flag("L", "What proofs add to the clearance. By default 1mm, and 0 for spheres.")
    package_path: list[str] | None = PACKAGE_PATH
    units: Units

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that were named."""
        return tuple(path for path in (self.scene, self.bodies, self.srdf) if path is not None)

    def read(self) -> Scene:
        clearance, skin = self._length(self.clearance, "--clearance"), self._length(self.skin, "--skin")
        if not (self.inputs or self.self_collision):
            if clearance or skin:
                raise InputError(
                    "--clearance and --skin are distances from obstacles. Name those with --scene."
                )
            return NO_OBSTACLES
        return load_scene(
            self.scene,
            self.bodies,
            self.srdf,
            self_collision=self.self_collision,
            clearance=clearance,
            skin=skin,
            package_path=self.package_path,
        )

    def _length(self, text: str | None, flag: str) -> float | None:
        if text is None:
            return None
        if (length := float(self.units.quantity(text, flag, "m", 1)[0])) < 0:
            raise InputError(f"{flag} must not be negative, but is {text}.")
        if length > _WIDEST_GAP:
            doubt = f"{flag} is {length:g} m. For millimetres, write the unit after it, as in 5mm."
            warn(doubt)
        return length
