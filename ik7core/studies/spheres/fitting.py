"""From a URDF to bodies for all of its links."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Integral
from os import PathLike

import numpy as np

from ik7core.errors import InputError, as_typed, unknown_name, warn
from ik7core.formats.link_shapes import LinkShape, MeshFile, read_link_shapes
from ik7core.formats.sections import located
from ik7core.model.arrays import Array
from ik7core.model.scene import Body, Sphere, solids
from ik7core.studies.spheres.centers import Centers
from ik7core.studies.spheres.covering import covering_radii
from ik7core.studies.spheres.volumes import Volume, is_closed

MAX_SPHERES = 2000
MAX_SPHERES_A_LINK = 200

_DEFAULT_COUNT, _DEFAULT_A_LINK = 80, 4
_DIGITS = 6
"""Centers and radii are rounded to micrometres, the radii to the safe side."""


@dataclass(frozen=True, eq=False)
class LinkFit:
    """The bodies of one link."""

    link: str
    bodies: tuple[Body, ...]
    difference: float
    """In metres. No point of a covering sphere is further than this from the link's shape, and no point of
    the shape further than this from a sphere inside it. Infinite if no sphere fits inside."""


def fit_spheres(
    urdf: str | PathLike[str],
    count: int | None = None,
    *,
    inside: bool = False,
    visual: bool = False,
    skip: Collection[str] = (),
    package_path: Sequence[str | PathLike[str]] = (),
    text: str | None = None,
) -> list[LinkFit]:
    """Fit spheres to the collision shapes of a URDF's links. The same input gives the same spheres.

    Args:
        urdf: The file.
        count: The most spheres for the whole robot, though each link gets one. By default 80, or 4 a link.
        inside: Whether the spheres lie inside the links, so that `infeasible` holds for the real arm. By
            default they cover the links, so that every answer is free of collision for the real arm.
        visual: Whether to take the visual shapes instead.
        skip: Links to leave out.
        package_path: Folders with the ROS packages that hold the meshes.
        text: The URDF to read in place of the file, for xacro that has been expanded.

    Returns:
        For each link with a shape: its name as `link`, its spheres as `bodies` in the link's frame, and as
            `difference` a bound in metres on how far they are from its shape.
    """
    if count is not None and not (isinstance(count, Integral) and 1 <= count <= MAX_SPHERES):
        raise InputError(f"The count of spheres must be a whole number from 1 to {MAX_SPHERES}, not {count}.")
    shapes: dict[str, list[LinkShape]] = {}
    for item in read_link_shapes(urdf, "visual" if visual else "collision", text):
        shapes.setdefault(item.link, []).append(item)
    for link in skip:
        if link not in shapes:
            raise unknown_name("link with a shape", link, shapes)
    shapes = {link: items for link, items in shapes.items() if link not in skip}
    if not shapes:
        hint = "" if visual else f" For its visual ones, add {as_typed('`visual=True`', '--visual')}."
        raise InputError(f"{urdf} has no shapes to fit.{hint}")

    # A sphere stands for itself.
    kept = {
        link: [Body(i.shape.center, i.shape.radius, link) for i in items if isinstance(i.shape, Sphere)]
        for link, items in shapes.items()
    }
    volumes = {
        link: _volume(items, urdf, package_path)
        for link, items in shapes.items()
        if len(items) > len(kept[link])
    }
    given = sum(map(len, kept.values()))
    if count is not None and count < (least := given + len(volumes)):
        doubt = f"The count is for the whole robot, and this one needs at least {least} spheres."
        warn(doubt)
    budget = max(_DEFAULT_COUNT, _DEFAULT_A_LINK * len(volumes)) if count is None else count - given
    centers = _shared_out(volumes, budget, inside)
    fits = {link: LinkFit(link, tuple(own), 0.0) for link, own in kept.items()}
    for link, volume in volumes.items():
        fit = _fit(link, volume, centers[link], inside)
        fits[link] = LinkFit(link, (*kept[link], *fit.bodies), fit.difference)
    return list(fits.values())


def _volume(
    items: list[LinkShape], urdf: str | PathLike[str], package_path: Sequence[str | PathLike[str]]
) -> Volume:
    meshes, primitives = [], []
    for item in items:
        if isinstance(item.shape, MeshFile):
            with located(f"{urdf}, link {item.link!r}"):
                vertices, faces = item.shape.triangles(urdf, package_path)
            meshes.append(vertices[faces])
        elif not isinstance(item.shape, Sphere):
            primitives.append(item.shape.as_solid())
    volume = Volume(meshes, np.array(primitives).reshape(-1, solids.WIDTH))
    if volume.size > 20:
        doubt = f"The link {items[0].link!r} is {volume.size:.0f} m across. A mesh in mm needs scale 0.001."
        warn(doubt)
    return volume


def _shared_out(volumes: dict[str, Volume], budget: int, inside: bool) -> dict[str, Array]:
    """Centers for each link, such that the links differ from their spheres as the roots of their sizes do."""
    searches = {link: Centers(volume, inside) for link, volume in volumes.items()}
    weights = {link: math.sqrt(volume.size) for link, volume in volumes.items()}
    high = 2 * max(weights.values(), default=1.0) + 1e-9
    low, best = high / 4000, {link: search.greedy(math.inf, 1) for link, search in searches.items()}
    for _ in range(12):
        middle = math.sqrt(low * high)
        trial = {link: s.greedy(middle * weights[link], MAX_SPHERES_A_LINK) for link, s in searches.items()}
        if sum(map(len, trial.values())) <= budget:
            high, best = middle, trial
        else:
            low = middle
    return {link: searches[link].refined(centers).round(_DIGITS) + 0.0 for link, centers in best.items()}


def _fit(link: str, volume: Volume, centers: Array, inside: bool) -> LinkFit:
    unit, depths = 10.0**-_DIGITS, volume.depths(centers)
    if inside:
        if not all(map(is_closed, volume.meshes)):
            doubt = f"The mesh of {link!r} is not closed. Its inside is taken to be what it winds round."
            warn(doubt)
        centers, depths = centers[depths > 2 * unit], depths[depths > 2 * unit]
        if not len(centers):
            doubt = f"No sphere was found inside {link!r}, which is too thin. It has no bodies."
            warn(doubt)
            return LinkFit(link, (), math.inf)
    covering = covering_radii(volume, centers, depths)
    radii = (depths - unit if inside else covering + unit).round(_DIGITS)
    bodies = (Body(c, r, link) for c, r, used in zip(centers, radii, covering >= 0, strict=True) if used)
    return LinkFit(link, tuple(bodies), float((covering - depths).max()) + 2 * unit)
