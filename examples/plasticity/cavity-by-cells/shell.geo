// Three layers of 54 bricks between the radii 1 and 2. To remake the mesh: gmsh -3 shell.geo
layers = 3; Point(1) = {0, 0, 0};
// The corners of a cube at the ends of each edge, and the edges round each face, counted from 1.
from[] = {1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4}; to[] = {2, 3, 4, 1, 6, 7, 8, 5, 5, 6, 7, 8};
round[] = {1, 2, 3, 4, 5, 6, 7, 8, 1, 10, -5, -9, 2, 11, -6, -10, 3, 12, -7, -11, 4, 9, -8, -12};
For k In {0:layers}
  n = 100 * (k + 1); r = 2 ^ (k / layers) / Sqrt(3);
  For c In {0:7}
    Point(n + c + 1) = {r * Sqrt(2) * Cos((c + 0.5) * Pi / 2), r * Sqrt(2) * Sin((c + 0.5) * Pi / 2), c < 4 ? -r : r};
    If (k > 0)
      Line(n + 21 + c) = {n - 99 + c, n + 1 + c}; Transfinite Curve{n + 21 + c} = 2;
    EndIf
  EndFor
  For e In {0:11}
    Circle(n + e + 1) = {n + from[e], 1, n + to[e]}; Transfinite Curve{n + e + 1} = 4;
    If (k > 0)
      Curve Loop(n + 21 + e) = {n - 99 + e, n + 20 + to[e], -(n + 1 + e), -(n + 20 + from[e])};
      Plane Surface(n + 21 + e) = {n + 21 + e};
    EndIf
  EndFor
  For f In {0:5}
    For j In {0:3}
      e = round[4 * f + j]; arcs[j] = e < 0 ? e - n : e + n; walls[j] = n + 20 + Abs(e);
    EndFor
    Curve Loop(n + f + 1) = arcs[]; Surface(n + f + 1) = {n + f + 1} In Sphere {1};
    If (k > 0)
      Surface Loop(n + f) = {n - 99 + f, n + 1 + f, walls[]}; Volume(n + f) = {n + f};
    EndIf
  EndFor
EndFor
Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};
Physical Surface("cavity") = {101:106}; Physical Volume("shell") = Volume{:};
Mesh.ElementOrder = 2; Mesh.MshFileVersion = 2.2;
