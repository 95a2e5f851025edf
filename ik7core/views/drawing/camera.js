// Where the camera stands: on a side from which no obstacle hides what matters, and as near as will hold it.

const FIELD_OF_VIEW = 28;
const MARGIN = 1.14;
const MOST_WALLS = 200;
// For one obstacle and one camera, the rays times the triangles that they are tried against.
const RAY_BUDGET = 20_000;

const trianglesOf = ({ geometry }) => (geometry.index?.count ?? 0) / 3;

// How many of some points an obstacle hides from an eye. A point that lies on it is not hidden.
function hiddenBy(wall, eye, points) {
  const rays = points.slice(0, Math.max(2, RAY_BUDGET / trianglesOf(wall)));
  const { sample = wall, threshold = 0 } = wall.userData;
  return rays.filter((point) => {
    const caster = new THREE.Raycaster(eye, point.clone().sub(eye).normalize(), 0, 0.999 * eye.distanceTo(point) - 3 * threshold);
    caster.params.Points.threshold = threshold;
    return caster.intersectObject(sample, false).length;
  }).length;
}

const directionAt = (azimuth, elevation) =>
  vector([Math.cos(azimuth) * Math.cos(elevation), Math.sin(azimuth) * Math.cos(elevation), Math.sin(elevation)]);

// The eye and the point that it looks at, for a camera in a direction from some points that just holds them.
function fitted(direction, points, aspect) {
  const right = UP.clone().cross(direction).normalize();
  const basis = new THREE.Matrix4().makeBasis(right, direction.clone().cross(right), direction);
  const inverse = basis.clone().transpose();
  const seen = points.map((point) => point.clone().applyMatrix4(inverse));
  const slopes = [aspect, 1].map((share) => (share * Math.tan((FIELD_OF_VIEW * Math.PI) / 360)) / MARGIN);
  // Each side of the view is a plane that touches the points. The eye is where opposite sides meet.
  const [across, upward] = slopes.map((slope, axis) => {
    const [low, high] = [-1, 1].map((sign) => extent(seen.map((p) => sign * p.getComponent(axis) + slope * p.z))[1]);
    return { middle: (high - low) / 2, depth: (high + low) / 2 / slope };
  });
  const [back, front] = extent(seen.map(({ z }) => z));
  const at = (depth) => vector([across.middle, upward.middle, depth]).applyMatrix4(basis);
  return { eye: at(Math.max(across.depth, upward.depth, front + 0.02)), centre: at((back + front) / 2) };
}

// `sights` are points that nothing should hide, the chief one first. The camera would like to stand a little
// ahead of the side of an arm that points along `heading`, and not high up.
function clearestDirection(walls, sights, points, heading, aspect) {
  const largest = walls.toSorted((a, b) => b.geometry.boundingSphere.radius - a.geometry.boundingSphere.radius);
  const tried = largest.slice(0, MOST_WALLS).filter((wall) => trianglesOf(wall) < RAY_BUDGET);
  // From the side, one of two hands would hide the other.
  const side = data.arm?.frames.length - AXIS_COUNT > 1 ? 0.55 : 1.05;
  const choices = [0.36, 0.6, 0.85].flatMap((elevation) => range(24).map((step) => [((step - 12) * Math.PI) / 12, elevation]));
  const [turn, elevation] = least(choices, ([turn, elevation]) => {
    const { eye } = fitted(directionAt(heading + turn, elevation), points, aspect);
    const hidden = (some) => tried.reduce((sum, wall) => sum + hiddenBy(wall, eye, some), 0) / (some.length || 1);
    // The other sights lie in the arm, which must not stand before the first either.
    const isBefore = (point) =>
      point.distanceTo(sights[0]) > SIZE / 8 && point.clone().sub(sights[0]).angleTo(eye.clone().sub(sights[0])) < 0.55;
    return (
      0.35 * sights.some(isBefore) +
      2 * hidden(sights) +
      0.5 * hidden(sights.slice(0, 1)) +
      0.4 * Math.abs(Math.abs(turn) - side) +
      0.9 * elevation +
      0.01 * turn
    );
  });
  return directionAt(heading + turn, elevation);
}

// With x to the right and y up.
const ABOVE = directionAt(-Math.PI / 2, 1.5706);
