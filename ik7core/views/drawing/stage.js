// A 3D figure, with its legend, its labels and its camera. An obstacle fades while it hides what matters.

class Stage {
  scene = new THREE.Scene();
  camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW);
  hidden = new Set();
  parts = {};
  // The obstacles' surfaces, and the points that they should not hide.
  walls = [];
  sights = [];
  fixedSights = [];

  constructor(id) {
    [this.legend, this.labels, this.buttons] = ["legend", "labels", "views"].map((className) => element("div", { className }));
    this.canvas = element("canvas");
    this.box = element("div", { className: "picture" }, this.canvas, this.labels, this.buttons);
    byId(id).append(this.box, this.legend);
    try {
      this.renderer = new THREE.WebGLRenderer({ canvas: this.canvas, antialias: true, alpha: true });
      this.renderer.setPixelRatio(devicePixelRatio);
      Object.assign(this.renderer.shadowMap, { enabled: true, autoUpdate: false });
    } catch {
      this.box.append(element("p", {}, "The picture needs WebGL, which this browser does not offer."));
    }
    this.sun = Object.assign(new THREE.DirectionalLight(0xffffff, 0.6), { castShadow: true });
    Object.assign(this.sun.shadow, { radius: 3, bias: -0.002 }).mapSize.set(1024, 1024);
    const [lamp, sky] = [new THREE.DirectionalLight(0xffffff, 1.3), new THREE.HemisphereLight(0xffffff, 0xb4b8c0, 1.55)];
    lamp.position.set(-0.25, 0.35, 1);
    sky.position.copy(UP);
    this.camera.up.copy(UP);
    this.scene.add(sky, this.sun, this.sun.target, this.camera.add(lamp, lamp.target));
    this.controls = new THREE.OrbitControls(this.camera, this.canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.drawSoon());
    this.controls.addEventListener("start", () => (this.view = null));
    new ResizeObserver(() => this.look(this.view)).observe(this.box);
  }

  // Put some objects in the place of those that had this key.
  set(key, ...objects) {
    this.parts[key]?.removeFromParent().traverse((old) => old.geometry?.dispose());
    this.scene.add((this.parts[key] = group(objects)));
  }

  // Each view gives the `points` to hold, and perhaps a `direction` to look from. The first is taken.
  offer(views, heading) {
    this.scene.updateMatrixWorld();
    const [first] = Object.values(views);
    this.direction = clearestDirection(
      this.walls,
      this.sights,
      first().points,
      heading,
      this.box.clientWidth / this.box.clientHeight || 1,
    );
    const button = ([name, view]) => element("button", { type: "button", onclick: () => this.look(view) }, name);
    this.buttons.replaceChildren(...Object.entries(views).map(button));
    this.view = first;
  }

  // Without a view, the camera stays where the user has put it.
  look(view) {
    const { clientWidth: width, clientHeight: height } = this.box;
    if (!(width && height)) return;
    if (this.size !== (this.size = `${width} ${height}`)) this.renderer?.setSize(width, height, false);
    this.camera.aspect = width / height;
    if ((this.view = view)) {
      const { points, direction = this.direction } = view();
      const { eye, centre } = fitted(direction, points, this.camera.aspect);
      this.camera.position.copy(eye);
      this.controls.target.copy(centre);
      this.controls.update();
    }
    this.drawSoon();
  }

  // The sun stands over these points, so that they cast a shadow.
  light(points) {
    const { center, radius } = boundsOf(points).getBoundingSphere(new THREE.Sphere());
    this.sun.position.copy(center).addScaledVector(vector([0.15, 0.2, 1]), 2 * radius);
    this.sun.target.position.copy(center);
    const sides = { left: -radius, right: radius, top: radius, bottom: -radius, near: radius / 2, far: 8 * radius };
    Object.assign(this.sun.shadow.camera, sides).updateProjectionMatrix();
  }

  // Call this after a change. The promise is kept once it is on the screen.
  refresh() {
    const entries = new Map();
    this.scene.traverse((object) => {
      if (object.name) object.visible = !this.hidden.has(object.name);
      if (object.name && object.userData.colour && !entries.has(object.name)) entries.set(object.name, object.userData);
    });
    const entry = ([name, look]) => {
      const onclick = () => this.refresh(this.hidden.delete(name) || this.hidden.add(name));
      return element("button", { type: "button", onclick, ariaPressed: !this.hidden.has(name) }, swatch(look), name);
    };
    this.legend.replaceChildren(...[...entries].map(entry));
    if (this.renderer) this.renderer.shadowMap.needsUpdate = true;
    this.look(this.view);
    return this.drawing;
  }

  drawSoon() {
    this.drawing ??= new Promise(requestAnimationFrame).then(() => {
      this.drawing = null;
      this.draw();
    });
  }

  draw() {
    const { camera, scene } = this;
    const away = camera.position.distanceTo(this.controls.target);
    Object.assign(camera, { near: away / 50, far: 50 * away + 100 }).updateProjectionMatrix();
    scene.updateMatrixWorld();
    for (const wall of this.walls) {
      const fades = hiddenBy(wall, camera.position, this.sights) > 0;
      Object.assign(wall, { material: wall.userData.looks[Number(fades)], renderOrder: fades ? FADED : SOLID });
    }
    this.renderer?.render(scene, camera);
    this.placeLabels();
  }

  // A label steps down from those before it. The grid has ticks on its near sides, where nothing hides them.
  placeLabels() {
    const placed = [];
    const towards = this.camera.position
      .clone()
      .sub(this.controls.target)
      .add(vector([1e-6, 0, 0]));
    const large = this.walls.filter((wall) => wall.visible && trianglesOf(wall) < RAY_BUDGET).slice(0, MOST_WALLS);
    this.scene.traverseVisible(({ userData: { label, outward }, matrixWorld }) => {
      let [x, y] = (label && this.onScreen(originOf(matrixWorld))) ?? [];
      if (x === undefined) return;
      const right = x + 10 + 8 * label.textContent.length;
      const isCrowded = () => placed.some((other) => other.x < right && x < other.right && Math.abs(other.y - y) < 18);
      if (outward) {
        if (
          outward.dot(towards) < 0 ||
          isCrowded() ||
          large.some((wall) => hiddenBy(wall, this.camera.position, [originOf(matrixWorld)]))
        )
          return;
      } else while (isCrowded()) y += 6;
      Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
      placed.push({ label, x, y, right });
    });
    this.labels.replaceChildren(...placed.map(({ label }) => label));
  }

  // In pixels from the picture's top left corner, or null for a point outside it.
  onScreen(point) {
    const { x, y, z } = point.clone().project(this.camera);
    const [width, height] = this.size.split(" ");
    return Math.max(...[x, y, z].map(Math.abs)) < 1 ? [((1 + x) * width) / 2, ((1 - y) * height) / 2] : null;
  }
}
