// A quarter of the ground under a square footing of width 1. To remake the mesh: gmsh -3 quarter.geo
// Bricks fill a block under the footing, and are finest at its edge. Only the boundary goes on, out to `far`.
inside = 3; outside = 4; layers = 4; growth = 2.2;
half = 0.5; reach = 1.5; depth = 2.4; far = 10; marks[] = {0, half, reach};
For j In {0:2}
  For i In {0:2}
    p = 3 * j + i + 1; Point(p) = {marks[i], marks[j], 0};
    If (i > 0)
      Line(10 + p) = {p - 1, p}; Transfinite Curve{10 + p} = (i == 1 ? inside : outside) + 1 Using Progression (i == 1 ? 1 / growth : growth);
    EndIf
    If (j > 0)
      Line(20 + p) = {p - 3, p}; Transfinite Curve{20 + p} = (j == 1 ? inside : outside) + 1 Using Progression (j == 1 ? 1 / growth : growth);
    EndIf
    If (i > 0 && j > 0)
      Curve Loop(p) = {7 + p, 20 + p, -(10 + p), -(19 + p)}; Plane Surface(p) = {p};
    EndIf
  EndFor
EndFor
Transfinite Surface{:}; Recombine Surface{:};
For k In {1:layers}
  ones[k - 1] = 1; levels[k - 1] = (growth ^ k - 1) / (growth ^ layers - 1);
EndFor
Extrude {0, 0, -depth} { Surface{:}; Layers{ones[], levels[]}; Recombine; }

e = 1e-6; Point(201) = {far, 0, 0}; Point(202) = {far, far, 0}; Point(203) = {0, far, 0}; Point(204) = {0, 0, -far};
Point(205) = {far, 0, -far}; Point(206) = {far, far, -far}; Point(207) = {0, far, -far}; MeshSize{201:207} = far;
under() = Point In BoundingBox{-e, -e, -depth - e, e, e, -depth + e};
from[] = {3, 201, 202, 7, under(0), 204, 205, 206, 207, 201, 202, 203};
to[] = {201, 202, 203, 203, 204, 205, 206, 207, 204, 205, 206, 207};
For k In {0:11}
  Line(201 + k) = {from[k], to[k]};
EndFor
downX() = Curve In BoundingBox{reach - e, -e, -far, reach + e, e, e};
alongX() = Curve In BoundingBox{-e, -e, -depth - e, far, e, e - depth};
downY() = Curve In BoundingBox{-e, reach - e, -far, e, reach + e, e};
alongY() = Curve In BoundingBox{-e, -e, -depth - e, e, far, e - depth};
Curve Loop(201) = {201:203, -204, 18, 19, -29, -26};
Curve Loop(202) = {201, 210, -206, -205, alongX(), -downX()}; Curve Loop(203) = {204, 212, 209, -205, -alongY(), -downY()};
Curve Loop(204) = {202, 211, -207, -210}; Curve Loop(205) = {203, 212, -208, -211}; Curve Loop(206) = {206:209};
For k In {201:206}
  Plane Surface(k) = {k};
EndFor
Physical Surface("footing") = {5}; Physical Surface("ground") = {6, 8, 9, 201}; Physical Surface("far") = {204:206};
Physical Surface("xmin") = Surface In BoundingBox{-e, -e, -2 * far, e, 2 * far, e};
Physical Surface("ymin") = Surface In BoundingBox{-e, -e, -2 * far, 2 * far, e, e};
Physical Volume("soil") = Volume{:};
Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1; Mesh.MshFileVersion = 2.2;
