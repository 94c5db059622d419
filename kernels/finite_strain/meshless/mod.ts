/** The plane meshless methods: moving least squares, tested by themselves or by local integral equations. */
import { listAt } from "../../base/arrays.ts";
import { KIND, MeshBuilder } from "../../base/mesh.ts";
import { dissect, type Front } from "../../base/sparse/dissection.ts";
import { factorSparse, solveSparse } from "../../base/sparse/lu.ts";
import type { SparseMatrix } from "../../base/sparse/matrix.ts";
import { plus, type Vector, vectorAt } from "../../base/vector.ts";
import type { Formulation, Snapshot } from "../formulation.ts";
import { locateProbes, type PlaneBody } from "../plane/body.ts";
import { fullStress, StressPoints } from "../plane/stress_points.ts";
import { faceResult, forceAt, Tractions } from "../plane/tractions.ts";
import { curvedTriangles, fillOutline } from "../plane/triangles.ts";
import { Cloud } from "./cloud.ts";
import { discTests } from "./disc_tests.ts";
import { type Discretisation, emptyMatrix, Equations } from "./equations.ts";
import { galerkinTests, TRIANGLE_DEGREE } from "./galerkin_tests.ts";
import { checkJIntegral, jIntegral } from "./j_integral.ts";
import { Layout } from "./layout.ts";
import { Tabulator } from "./patches.ts";

/** The inner nodes. Eight-node cells have none in the middle, which would leave holes in the cloud. */
function innerNodes({ problem, outline, interior, cells = [] }: PlaneBody): Vector[] {
  if (!interior) return fillOutline(outline, problem.points?.spacing);
  const coordinates = outline.coordinates.concat(interior.flat());
  const centres = cells.filter(({ kind }) => kind === KIND.quad8).map(({ nodes }) =>
    nodes.reduce((sum: Vector, node, a) => plus(sum, vectorAt(coordinates, node), a < 4 ? -0.25 : 0.5), [0, 0, 0])
  );
  return [...interior, ...centres];
}

export function meshless(body: PlaneBody, onDiscs: boolean): Formulation {
  const { problem, outline, law, bodyForce } = body;
  const { points: spec = {}, probes = [], j_integrals: cracks = [] } = problem;
  // A wide support among narrow ones has a flat shape function, which a disc's peaked test function does not match.
  const cloud = new Cloud(
    { ...outline, coordinates: outline.coordinates.concat(innerNodes(body).flat()) },
    spec,
    !onDiscs,
  );
  const tabulator = new Tabulator(cloud), tractions = new Tractions(cloud.outline);
  const background = curvedTriangles(cloud.outline, cloud.triangles),
    boundary = tabulator.boundary(tractions);
  const triangles = !onDiscs || cracks.length > 0 ? tabulator.triangles(background, TRIANGLE_DEGREE) : [];
  const space = onDiscs ? discTests(cloud, tabulator, background, boundary) : galerkinTests(cloud, triangles, boundary);
  // Nodes and probes are material points too, though they carry no load.
  const atNodes = Array.from(
    { length: cloud.count },
    (_, node) => tabulator.patch(cloud.position(node), cloud.candidatesWithin(node, 0)),
  );
  const atProbes = locateProbes(background, probes).map(({ cell }, k) =>
    tabulator.patch([...probes[k], 0], listAt(cloud.candidates, cell))
  );
  const observers = [...atNodes, ...atProbes, ...problem.plane === "stress" ? boundary : []], positions: number[] = [];
  for (const { points } of [...space.interior, ...observers]) {
    points.forEach((value, k) => k % 3 < 2 && positions.push(value));
  }
  const points = new StressPoints(law, Float64Array.from(positions), problem.initial_stress);
  const layout = new Layout(cloud, law, tractions.carriers);
  const parts: Discretisation = { layout, space, boundary, atNodes, points, bodyForce },
    equations = new Equations(parts);
  cracks.forEach((crack, k) => checkJIntegral(parts, crack, `j_integrals[${k + 1}]`));
  const builder = new MeshBuilder();
  builder.coordinates = cloud.outline.coordinates;
  for (const corners of cloud.triangles) builder.addElement(KIND.tri3, corners);
  const { groups: _, ...mesh } = builder.build();
  let matrix: SparseMatrix | undefined, order: Front[] | undefined;
  return {
    size: layout.offsets[cloud.count],
    dimension: 2,
    mesh,
    motionWidth: 2,
    motionAt: layout.offsets.subarray(0, cloud.count),
    history: [points.accepted],
    residual: (unknowns, target) => equations.assemble(unknowns, target),
    linearise(unknowns, target) {
      equations.assemble(unknowns, target, matrix ??= emptyMatrix(parts));
      const factors = factorSparse(matrix, order ??= dissect(matrix.graph, mesh.coordinates));
      return { sign: factors.sign, solve: (right) => solveSparse(factors, right) };
    },
    accept(unknowns, target): Snapshot {
      equations.assemble(unknowns, target);
      const first = positions.length / 2 - observers.length, F = points.input;
      const seen = observers.map((patch, k) => {
        layout.gather(patch, 0, unknowns, F);
        const { cauchy, plasticStrain, thickness } = points.observe(first + k, target.dt);
        const gradient = [F[0], F[1], 0, F[2], F[3], 0, 0, 0, thickness];
        return {
          displacement: layout.displacement(patch, unknowns),
          stress: fullStress(cauchy),
          plasticStrain,
          gradient,
        };
      });
      points.accept();
      const nodes = seen.splice(0, cloud.count), atProbes = seen.splice(0, probes.length);
      const faces = boundary.map((patch, k) => {
        const tangent = layout.deformedTangent(patch, unknowns);
        const { force } = forceAt(patch.point, tangent, layout.reactions(unknowns), target);
        return faceResult(patch.point, patch.points[2], force, tangent, seen[k]?.gradient[8]);
      });
      return {
        nodes,
        probes: atProbes,
        faces,
        jIntegrals: cracks.map((crack) => jIntegral(parts, triangles, crack, unknowns, target)),
      };
    },
  };
}
