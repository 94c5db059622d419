import * as THREE from "three";
import { OrbitControls } from "./OrbitControls.js";
import { colourAt, legend, shareOf } from "./colours.js";
import { addSection, formatNumber, make, rangeOf } from "./dom.js";
import { indicesOf, motionOf, scalarsOf } from "./geometry.js";

/** At the end of its slider, the largest displacement is drawn as this share of the body's radius. */
const LARGEST_MOTION = 0.4;
/** Beyond this many elements, edges hide the colours. */
const EDGED_ELEMENTS = 6000;
/** What to show first, if the view has it. */
const PREFERRED = ["K1_max", "plastic_strain", "von_mises", "temperature", "displacement"];

/** Browsers allow only a few WebGL contexts, so all views draw with one, and copy the picture. */
let renderer;

function colourScale() {
  const bytes = Uint8Array.from(Array.from({ length: 256 }, (_, k) => [...colourAt(k / 255), 255]).flat());
  return Object.assign(new THREE.DataTexture(bytes, 256, 1), { colorSpace: THREE.SRGBColorSpace, needsUpdate: true });
}

/** The objects of a view, by the names of the lists of `indicesOf`. They share their positions and values. */
function makeObjects(attributes) {
  const map = colourScale(),
    surface = {
      side: THREE.DoubleSide,
      flatShading: true,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    };
  const geometry = () => Object.assign(new THREE.BufferGeometry(), { attributes });
  const faint = (opacity) => ({ transparent: true, opacity, depthWrite: false });
  return {
    faces: new THREE.Mesh(geometry(), new THREE.MeshLambertMaterial({ ...surface, map })),
    ghosts: new THREE.Mesh(geometry(), new THREE.MeshLambertMaterial({ ...surface, ...faint(0.12), color: 0x8fa3b8 })),
    edges: new THREE.LineSegments(geometry(), new THREE.LineBasicMaterial({ ...faint(0.16), color: 0x1d2733 })),
    lines: new THREE.LineSegments(geometry(), new THREE.LineBasicMaterial({ map })),
    bareLines: new THREE.LineSegments(geometry(), new THREE.LineBasicMaterial({ color: 0x1d2733 })),
  };
}

/** A camera that frames the positions: from above if they are plane, and else obliquely, with z up. */
function frame(position, canvas) {
  const box = new THREE.Box3().setFromBufferAttribute(position), ball = box.getBoundingSphere(new THREE.Sphere());
  const radius = ball.radius || 1, plane = box.max.z - box.min.z < 1e-6 * radius;
  const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0, 8 * radius);
  camera.up.set(0, +plane, +!plane);
  camera.position.set(...plane ? [0, 0, 1] : [0.55, -0.75, 0.42]).setLength(4 * radius).add(ball.center);
  const controls = Object.assign(new OrbitControls(camera, canvas), { target: ball.center, zoomToCursor: true });
  controls.update(), controls.saveState();
  camera.updateMatrixWorld();
  const seen = new THREE.Vector3(), reach = { x: 1e-3 * radius, y: 1e-3 * radius };
  for (let k = 0; k < position.count; k++) {
    seen.fromBufferAttribute(position, k).applyMatrix4(camera.matrixWorldInverse);
    reach.x = Math.max(reach.x, Math.abs(seen.x)), reach.y = Math.max(reach.y, Math.abs(seen.y));
  }
  const fit = (aspect) => {
    const half = 1.1 * Math.max(reach.y, reach.x / aspect);
    Object.assign(camera, { left: -half * aspect, right: half * aspect, top: half, bottom: -half })
      .updateProjectionMatrix();
  };
  return { camera, controls, fit, radius };
}

export function showView(view, facets) {
  const { positions, starts, items, owners, parts } = view, section = addSection(view.title, "wide");
  try {
    renderer ??= new THREE.WebGLRenderer({ antialias: true });
  } catch {
    return section.append("This browser has no WebGL. The VTK files beside this report open in ParaView.");
  }
  const scalars = scalarsOf(view),
    motion = motionOf(view),
    canvas = make("canvas"),
    scale = make("span"),
    factor = make("span");
  const [position, uv] = [3, 2].map((size) => new THREE.BufferAttribute(new Float32Array(size * items.length), size));
  const objects = makeObjects({ position, uv }), light = new THREE.DirectionalLight(0xffffff, 1.5);
  const scene = new THREE.Scene().add(
    ...Object.values(objects),
    light,
    light.target,
    new THREE.AmbientLight(0xffffff, 1.7),
  );
  const place = (amount) => {
    items.forEach((point, k) => {
      for (let i = 0; i < 3; i++) {
        position.array[3 * k + i] = positions[3 * point + i] + (amount && amount * motion[3 * point + i]);
      }
    });
    position.needsUpdate = true;
  };
  place(0);
  const { camera, controls, fit, radius } = frame(position, canvas);
  scene.background = new THREE.Color("white"), light.target.position.copy(controls.target);
  for (const object of Object.values(objects)) object.frustumCulled = false;
  let pending = false;
  const paint = () => {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.max(1, Math.round(side * devicePixelRatio))
    );
    pending = false, fit(width / height), light.position.copy(camera.position), objects.edges.visible = edges.checked;
    renderer.setSize(width, height, false), renderer.render(scene, camera);
    const context = Object.assign(canvas, { width, height }).getContext("2d");
    // WebGL's lines are one pixel wide, too thin to show a colour, so a view of lines alone is copied with offsets.
    const offsets = view.lineCount === owners.length ? [-1, 0, 1] : [0];
    context.globalCompositeOperation = "darken";
    for (const x of offsets) for (const y of offsets) context.drawImage(renderer.domElement, x, y);
  };
  const draw = () => pending ||= !!requestAnimationFrame(paint);
  const colour = () => {
    const hidden = new Set(parts.flatMap(({ elements }, k) => boxes[k].checked ? [] : [...elements]));
    const shown = (e) => !hidden.has(owners[e]),
      values = new Float32Array(items.length).fill(NaN),
      scalar = scalars[choice.selectedIndex];
    for (let e = 0; e < owners.length; e++) {
      for (let p = starts[e]; p < starts[e + 1] && shown(e); p++) values[p] = scalar ? scalar.at(e, p) : 0;
    }
    const range = rangeOf(values), valued = (e) => values.subarray(starts[e], starts[e + 1]).every(Number.isFinite);
    values.forEach((value, p) => uv.array[2 * p] = shareOf(value, range) || 0);
    uv.needsUpdate = true;
    for (const [name, list] of Object.entries(indicesOf(view, facets, shown, valued))) {
      objects[name].geometry.setIndex(list);
    }
    scale.replaceChildren(scalar ? legend(range) : ""), draw();
  };
  const deform = () => {
    const amount = slider.value * LARGEST_MOTION * radius / (Math.max(...rangeOf(motion).map(Math.abs)) || 1);
    factor.textContent = amount ? ` \u00d7 ${formatNumber(amount, 3)}` : "", place(amount), draw();
  };
  const choice = make(
    "select",
    { name: "field", onchange: colour },
    ...scalars.map(({ name }) => make("option", {}, name)),
  );
  const slider = make("input", {
    type: "range",
    name: "deform",
    min: 0,
    max: 1,
    step: 0.01,
    value: 0,
    oninput: deform,
  });
  const edges = make("input", { type: "checkbox", checked: owners.length <= EDGED_ELEMENTS, onchange: draw });
  const boxes = parts.map(() => make("input", { type: "checkbox", checked: true, onchange: colour }));
  const hasValues = ({ at }) => owners.some((_, e) => at(e, starts[e]));
  const preferred = PREFERRED.flatMap((wanted) => scalars.filter(({ name }) => name === wanted));
  choice.selectedIndex = Math.max(0, scalars.indexOf([...preferred, ...scalars].find(hasValues)));
  const crack = scalars.find(({ name }) => name === "crack");
  canvas.ondblclick = ({ offsetX, offsetY }) => {
    const ray = new THREE.Raycaster();
    ray.setFromCamera(
      new THREE.Vector2(2 * offsetX / canvas.clientWidth - 1, 1 - 2 * offsetY / canvas.clientHeight),
      camera,
    );
    objects.faces.geometry.computeBoundingSphere();
    const [hit] = ray.intersectObject(objects.faces),
      element = hit && starts.findLastIndex((start) => start <= hit.face.a);
    if (hit && crack) document.dispatchEvent(new CustomEvent("crack", { detail: crack.at(element, hit.face.a) }));
  };
  section.append(
    make(
      "div",
      { className: "controls" },
      make("label", { hidden: scalars.length === 0 }, "Colour by ", choice),
      scale,
      make("label", { hidden: !motion }, "Deform ", slider, factor),
      make("label", {}, edges, " Edges"),
      make("button", { onclick: () => controls.reset() }, "Reset view"),
    ),
    make(
      "div",
      { className: "stage" },
      canvas,
      make("div", { className: "parts" }, ...parts.map(({ name }, k) => make("label", {}, boxes[k], ` ${name}`))),
    ),
    make(
      "div",
      { className: "hint" },
      `Drag to rotate, scroll to zoom, right-drag to move.${crack ? " Double-click a crack to plot its K." : ""}`,
    ),
  );
  controls.addEventListener("change", draw), new ResizeObserver(draw).observe(canvas), colour();
}
