/** Meshes for the fracture tests and examples. Run this file to write those of the examples. */
import { listAt } from "../../kernels/base/arrays.ts";
import { referenceDisc } from "../../kernels/base/disc.ts";
import { SHAPES, STRIDE, surfaceKind } from "../../kernels/base/elements.ts";
import { KIND, MeshBuilder } from "../../kernels/base/mesh.ts";
import { ROOT } from "../support.ts";

/** Collects quadratic elements given by their points, and joins the points that coincide. */
export class Sheets {
  builder = new MeshBuilder();
  #known = new Map();

  add(groups, points) {
    const nodes = points.map((point) => {
      const key = point.map((value) => Math.round(value * Math.E * 1e8)).join();
      if (!this.#known.has(key)) this.#known.set(key, this.builder.addNode(...point));
      return this.#known.get(key);
    });
    const element = this.builder.addElement(surfaceKind(points.length), nodes);
    for (const name of [groups].flat()) this.builder.group(2, name).push(element);
  }

  /** A map of the plane, cut at the given values of its two arguments. */
  grid(groups, us, vs, map, kind = KIND.quad8) {
    const between = (cuts, k, share) => cuts[k] + share * (cuts[k + 1] - cuts[k]);
    for (let j = 0; j < vs.length - 1; j++) {
      for (let i = 0; i < us.length - 1; i++) {
        this.add(groups, SHAPES[kind].nodes.map(([u, v]) => map(between(us, i, u), between(vs, j, v))));
      }
    }
  }

  /** A map of radius and angle, in triangles about the centre. */
  fan(groups, radius, angles, map) {
    angles.slice(1).forEach((b, k) => {
      const a = angles[k], places = [[0, 0], [1, a], [1, b], [0.5, a], [1, (a + b) / 2], [0.5, b]];
      this.add(groups, places.map(([share, angle]) => map(share * radius, angle)));
    });
  }
}

export function evenly(from, to, count) {
  return Array.from({ length: count + 1 }, (_, k) => from + (to - from) * k / count);
}

/** The group "crack": an image of the unit disc, in quadrilaterals. */
export function discCrack(map, refinement = 1) {
  const { coordinates, nodes, carriers, kinds } = referenceDisc(refinement), sheets = new Sheets();
  kinds.forEach((_, e) => {
    const at = (a, i) => coordinates[3 * nodes[STRIDE * e + a] + i], onFront = (a) => carriers[STRIDE * e + a] < 0;
    const plain = (a, i) =>
      a >= 4 && onFront(a - 4) !== onFront((a - 3) % 4) ? (at(a - 4, i) + at((a - 3) % 4, i)) / 2 : at(a, i);
    sheets.add("crack", Array.from({ length: 8 }, (_, a) => map(plain(a, 0), plain(a, 1))));
  });
  return sheets.builder.build();
}

/** The same in triangles: ring k has 6 k edges. `jitter` moves inner corners by up to that share of a ring. */
export function triangleCrack(map, rings, jitter = 0) {
  const sheets = new Sheets(), radiusOf = (k) => Math.sin(Math.PI / 2.6 * k / rings) / Math.sin(Math.PI / 2.6);
  const corner = (k, j) => {
    const index = k === 0 ? 0 : j % (6 * k), noise = (seed) => k < rings ? jitter * Math.sin(seed * index + 7 * k) : 0;
    const radius = radiusOf(k + noise(12.9898)), angle = k === 0 ? 0 : Math.PI / 3 * (index + noise(78.233)) / k;
    return [radius * Math.cos(angle), radius * Math.sin(angle), k];
  };
  const add = (...corners) => {
    const middles = corners.map(([x, y, k], a) => {
      const [p, q, l] = corners[(a + 1) % 3], scale = k === rings && l === rings ? Math.hypot(x + p, y + q) : 2;
      return [(x + p) / scale, (y + q) / scale];
    });
    sheets.add("crack", [...corners, ...middles].map(([x, y]) => map(x, y)));
  };
  for (let k = 1; k <= rings; k++) {
    for (let j = 0; j < 6 * k; j++) {
      const inner = j - Math.floor(j / k);
      add(corner(k, j), corner(k, j + 1), corner(k - 1, inner));
      if ((j + 1) % k !== 0) add(corner(k - 1, inner), corner(k, j + 1), corner(k - 1, inner + 1));
    }
  }
  return sheets.builder.build();
}

/** The same in the 12 nine-node elements of Ilchuk and Pasternak (2019): four inside, and eight at the front. */
export function twelveQuads(map) {
  const sheets = new Sheets(), core = (s, t) => [s * (0.55 - 0.1 * t * t), t * (0.55 - 0.1 * s * s)];
  sheets.grid("crack", [-1, 0, 1], [-1, 0, 1], (s, t) => map(...core(s, t)), KIND.quad9);
  for (const [c, s] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
    sheets.grid("crack", [0, 1], [-1, 0, 1], (share, t) => {
      const rim = [Math.cos(Math.PI / 4 * t), Math.sin(Math.PI / 4 * t)];
      const [x, y] = core(1, t).map((inner, i) => inner + share * (rim[i] - inner));
      return map(c * x - s * y, s * x + c * y);
    }, KIND.quad9);
  }
  return sheets.builder.build();
}

/** The same in rings between the given radii, with triangles at the centre, as Young (1996) has it. */
export function polarCrack(map, around, radii) {
  const sheets = new Sheets(), angles = evenly(0, 2 * Math.PI, around);
  const at = (r, angle) => map(r * Math.cos(angle), r * Math.sin(angle));
  sheets.fan("crack", radii[0], angles, at), sheets.grid("crack", radii, angles, at);
  return sheets.builder.build();
}

export const flat = (x, y) => [x, y, 0];

/** A spherical cap about the z axis whose front has the given radius. */
export function cap(degrees, front = 1) {
  const alpha = degrees * Math.PI / 180, radius = front / Math.sin(alpha);
  return (x, y) => {
    const share = Math.hypot(x, y), scale = share > 0 ? radius * Math.sin(alpha * share) / share : 0;
    return [scale * x, scale * y, radius * (Math.cos(alpha * share) - Math.cos(alpha))];
  };
}

/**
 * A plate with a straight crack through its thickness. Its lines of constant x are cut at `xs`, and the crack runs
 * between two of those along the row t = 0, where y = slope x. `ts` run from -1 at `bottom` to 1 at `top`.
 * With an interface at z = 0, the groups "lower" and "upper" bound the two halves.
 */
export function crackedPlate({ xs, crack: [from, to], slope = 0, ts, bottom, top, zs, layered = false }) {
  const sheets = new Sheets(), [low, high] = [zs[0], zs.at(-1)];
  const at = (x, t, z) => {
    const y = slope * Math.max(from, Math.min(to, x));
    return [x, y + Math.abs(t) * ((t < 0 ? bottom : top) - y), z];
  };
  for (
    const [zone, own] of layered
      ? [["lower", zs.filter((z) => z <= 0)], ["upper", zs.filter((z) => z >= 0)]]
      : [["lower", zs]]
  ) {
    sheets.grid(["left", zone], ts, own, (t, z) => at(xs[0], t, z));
    sheets.grid(["right", zone], ts, own, (t, z) => at(xs.at(-1), t, z));
    sheets.grid(["bottom", zone], xs, own, (x, z) => at(x, -1, z));
    sheets.grid(["top", zone], xs, own, (x, z) => at(x, 1, z));
  }
  sheets.grid(["faces", "lower"], xs, ts, (x, t) => at(x, t, low));
  sheets.grid(["faces", layered ? "upper" : "lower"], xs, ts, (x, t) => at(x, t, high));
  if (layered) sheets.grid(["lower", "upper"], xs, ts, (x, t) => at(x, t, 0));
  sheets.grid("crack", xs.filter((x) => x >= from && x <= to), zs, (x, z) => at(x, 0, z));
  return sheets.builder.build();
}

/** The block of Young (1996), with an edge crack of length 0.5 at an angle to the y axis. */
export function slantEdgeCrack(degrees) {
  const angle = degrees * Math.PI / 180, tip = 0.5 * Math.sin(angle);
  return crackedPlate({
    xs: [
      ...[0, 0.35, 0.65, 0.87, 1].map((share) => share * tip),
      ...[0.08, 0.25, 0.55, 1].map((share) => tip + share * (1 - tip)),
    ],
    crack: [0, tip],
    slope: 1 / Math.tan(angle),
    ts: [-1, -0.6, -0.32, -0.15, -0.05, 0, 0.06, 0.18, 0.45, 1],
    bottom: -1,
    top: 1.5,
    zs: [-0.25, 0, 0.25],
  });
}

/** A bar of radius 1 and length 8 along z, with a crack from its surface in to the given radius. */
export function ringCrackedBar(ligament) {
  const sheets = new Sheets(), angles = evenly(0, 2 * Math.PI, 12), heights = [0.1, 0.25, 0.5, 1, 2, 4];
  const at = (r, angle, z) => [r * Math.cos(angle), r * Math.sin(angle), z];
  sheets.grid("side", angles, [...heights.map((z) => -z).reverse(), 0, ...heights], (angle, z) => at(1, angle, z));
  for (const [name, z] of [["bottom", -4], ["top", 4]]) sheets.fan(name, 1, angles, (r, angle) => at(r, angle, z));
  const radii = [0, 0.08, 0.25, 0.55, 1].map((share) => ligament ** (1 - share));
  sheets.grid("crack", radii, angles, (r, angle) => at(r, angle, 0));
  return sheets.builder.build();
}

/** Gmsh's format 2.2, for a mesh whose elements are each in one group. */
function formatGmsh({ coordinates, kinds, elements, groups }) {
  const nodes = Array.from(
    { length: coordinates.length / 3 },
    (_, n) => [n + 1, ...Array.from(coordinates.subarray(3 * n, 3 * n + 3), (x) => +x.toFixed(10))].join(" "),
  );
  const rows = groups.flatMap((group, g) =>
    Array.from(
      group.elements,
      (e) =>
        [e + 1, kinds[e] === KIND.tri6 ? 9 : 16, 2, g + 1, g + 1, ...listAt(elements, e).map((n) => n + 1)].join(" "),
    )
  );
  const section = (name, lines) => `$${name}\n${lines.length}\n${lines.join("\n")}\n$End${name}\n`;
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
    section("PhysicalNames", groups.map(({ name }, g) => `2 ${g + 1} "${name}"`)) +
    section("Nodes", nodes) + section("Elements", rows);
}

if (import.meta.main) {
  const slant = slantEdgeCrack(45);
  const meshes = {
    "spherical-cap/cap": discCrack(cap(45, Math.PI / 4), 2),
    "slant-edge-crack/block": { ...slant, groups: slant.groups.filter(({ name }) => name !== "lower") },
    "linear-pressure/penny": triangleCrack(flat, 4),
  };
  for (const [name, mesh] of Object.entries(meshes)) {
    Deno.writeTextFileSync(`${ROOT}examples/fracture/${name}.msh`, formatGmsh(mesh));
  }
}
