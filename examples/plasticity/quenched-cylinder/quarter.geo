// A quarter of the upper half of the cylinder. To remake the mesh: gmsh -3 quarter.geo
// It warns that it cannot orient the thin surfaces, which does not matter here.
radius = 1.25; height = 3.75; core = 0.45; rings = 8; grading = 0.8;
Point(1) = {0, 0, 0}; Point(2) = {core / 2, 0, 0}; Point(3) = {0.42 * core, 0.42 * core, 0}; Point(4) = {0, core / 2, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
// Gmsh bends only the edges that lie on a curve, so each ring of cells has circles of its own.
inner[] = {2, 3, 4}; arcs[] = {2, 3};
For k In {0:rings}
  r = core + (radius - core) * (1 - grading ^ k) / (1 - grading ^ rings); n = 10 * (k + 1);
  For j In {0:2}
    Point(n + j) = {r * Cos(j * Pi / 4), r * Sin(j * Pi / 4), 0}; Line(n + j) = {inner[j], n + j};
  EndFor
  For j In {0:1}
    Circle(n + 3 + j) = {n + j, 1, n + j + 1};
    Curve Loop(n + j) = {n + j, n + 3 + j, -(n + j + 1), -arcs[j]}; Plane Surface(n + j) = {n + j};
  EndFor
  inner[] = {n:n + 2}; arcs[] = {n + 3, n + 4};
EndFor
middle() = Surface{:};
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{:};
Extrude {0, 0, height} { Surface{middle()}; Layers{3}; Recombine; }

e = 1e-6; far = 2 * (height + radius);
xs() = Surface In BoundingBox{-e, -e, -e, e, far, far};
ys() = Surface In BoundingBox{-e, -e, -e, far, e, far};
end() = Surface In BoundingBox{-e, -e, height - e, far, far, far};
side() = Abs(CombinedBoundary{ Volume{:}; });
side() -= {xs(), ys(), end(), middle()};
Physical Surface("xmin") = xs(); Physical Surface("ymin") = ys(); Physical Surface("middle") = middle();
Physical Surface("end") = end(); Physical Surface("side") = side();
Physical Volume("steel") = Volume{:};
Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1; Mesh.MshFileVersion = 2.2;
