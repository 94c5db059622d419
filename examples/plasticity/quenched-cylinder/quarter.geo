// A quarter of the upper half of the cylinder. To remake the mesh: gmsh -3 quarter.geo
radius = 1.25; core = 0.3; height = 3.75;
Point(1) = {0, 0, 0}; Point(2) = {core, 0, 0}; Point(3) = {0.85 * core, 0.85 * core, 0}; Point(4) = {0, core, 0};
Point(5) = {radius, 0, 0}; Point(6) = {radius / Sqrt(2), radius / Sqrt(2), 0}; Point(7) = {0, radius, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {2, 5}; Line(6) = {3, 6}; Line(7) = {4, 7}; Circle(8) = {5, 1, 6}; Circle(9) = {6, 1, 7};
Curve Loop(1) = {1, 2, 3, 4}; Curve Loop(2) = {5, 8, -6, -2}; Curve Loop(3) = {6, 9, -7, -3};
Plane Surface(1) = {1}; Plane Surface(2) = {2}; Plane Surface(3) = {3};
// Cells are finest at the surface and, as thin cells must not be much curved, narrowest near the probe.
Transfinite Curve{8, 2, -4} = 4 Using Progression 2;
Transfinite Curve{9, 1, 3} = 3;
Transfinite Curve{5:7} = 6 Using Progression 0.7;
Transfinite Surface{1:3}; Recombine Surface{1:3};
Extrude {0, 0, height} { Surface{1:3}; Layers{3}; Recombine; }

e = 1e-6; far = 2 * (height + radius);
xs() = Surface In BoundingBox{-e, -e, -e, e, far, far};
ys() = Surface In BoundingBox{-e, -e, -e, far, e, far};
end() = Surface In BoundingBox{-e, -e, height - e, far, far, far};
side() = Abs(CombinedBoundary{ Volume{1:3}; });
side() -= {xs(), ys(), end(), 1, 2, 3};
Physical Surface("xmin") = xs(); Physical Surface("ymin") = ys(); Physical Surface("middle") = {1:3};
Physical Surface("end") = end(); Physical Surface("side") = side();
Physical Volume("steel") = {1:3};
Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1; Mesh.MshFileVersion = 2.2;
