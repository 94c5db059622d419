/**
 * A piece of the product of two touching elements, as a map from the unit cube of 4 dimensions to
 * (u, v, u', v', Jacobian). The last coordinate scales the distance between the two points, so the Jacobian cancels
 * the singularity. The first `angular` coordinates turn that distance; any others slide both points along.
 */
export interface Cone {
  angular: number;
  /** For a shared corner: the element (0 or 1) that (a, b) covers whole. The caller fills in its point and area. */
  whole?: number;
  map(a: number, b: number, c: number, radial: number, out: Float64Array): void;
}

function put(out: Float64Array, u: number, v: number, trialU: number, trialV: number, weight: number): void {
  out[0] = u, out[1] = v, out[2] = trialU, out[3] = trialV, out[4] = weight;
}

/** Half of an element with itself. The other half is its transpose. */
function coincidentCones(corners: number): Cone[] {
  const outline = corners === 3 ? [[1, 0], [0, 1], [-1, 1], [-1, 0]] : [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0]];
  return outline.slice(1).map(([x1, y1], k): Cone => {
    const [x0, y0] = outline[k];
    return {
      angular: 1,
      map(a, b, c, radial, out): void {
        const x = radial * (x0 + a * (x1 - x0)), y = radial * (y0 + a * (y1 - y0));
        const width = corners === 3 ? (1 - radial) * (1 - c) : 1 - Math.abs(x),
          height = corners === 3 ? 1 - radial : 1 - y;
        const u = Math.max(0, -x) + b * width, v = c * height;
        put(out, u + x, v + y, u, v, radial * width * height);
      },
    };
  });
}

/** Elements that share the edge v = 0. These cones cover u >= u'; with `swap`, the elements change roles. */
function edgeCones(leading: number, trailing: number, swap: boolean): Cone[] {
  // Faces of the set of (u - u', v, v'), each with the Jacobian of its cone.
  type Face = (a: number, b: number, out: Float64Array) => void;
  const faces: Face[] = leading === 3
    ? [(a, b, out) => put(out, 1 - a, a, b, 1, 0), (a, b, out) => put(out, (1 - a) * b, a * b, 1, b, 0)]
    : [(a, b, out) => put(out, 1, a, b, 1, 0), (a, b, out) => put(out, a, b, 1, 1, 0)];
  if (leading === 4 && trailing === 4) faces.push((a, b, out) => put(out, a, 1, b, 1, 0));
  else if (leading === 4) {
    faces.push((a, b, out) => put(out, a, 1, a * b, a, 0), (a, b, out) => put(out, a * b, 1, a, a, 0));
  }
  return faces.map((face) => ({
    angular: 2,
    map(a, b, c, radial, out): void {
      face(a, b, out);
      const ahead = radial * out[0], v = radial * out[1], w = radial * out[2];
      const room = 1 - Math.max(leading === 3 ? ahead + v : ahead, trailing === 3 ? w : 0);
      const u = c * room, weight = radial * radial * out[3] * room;
      if (swap) put(out, u, w, u + ahead, v, weight);
      else put(out, u + ahead, v, u, w, weight);
    },
  }));
}

/** Elements that share the corner (0, 0): the cones over a far edge of the leading one, times all of the other. */
function vertexCones(leading: number, _trailing: number, swap: boolean): Cone[] {
  return (leading === 3 ? [[1, 0, 0, 1]] : [[1, 0, 1, 1], [1, 1, 0, 1]]).map(([u0, v0, u1, v1]) => ({
    angular: 3,
    whole: swap ? 0 : 1,
    map(_a, _b, c, radial, out): void {
      const u = radial * (u0 + c * (u1 - u0)), v = radial * (v0 + c * (v1 - v0));
      put(out, u, v, u, v, radial * radial * radial);
    },
  }));
}

const cones: Cone[][] = [];

/** The cones of a pair with 1, 2 or more shared corners, given the number of corners of each element. */
export function conesFor(sharedCorners: number, test: number, trial: number): Cone[] {
  const build = sharedCorners === 1 ? vertexCones : edgeCones;
  return cones[4 * sharedCorners + 2 * (test - 3) + trial - 3] ??= sharedCorners > 2
    ? coincidentCones(test)
    : [...build(test, trial, false), ...build(trial, test, true)];
}
