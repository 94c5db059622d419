// Half of a sphere with a radial nozzle, in metres. To remake the mesh: gmsh -2 section.geo
DefineConstant[size = 0.03];
// The bore meets the sphere's inside at point 3, and the nozzle its outside at point 6.
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0, 0, 2 * size}; Point(3) = {0.1, Sqrt(0.5^2 - 0.1^2), 0, size / 2};
Point(4) = {0.1, 0.75, 0, size}; Point(5) = {0.125, 0.75, 0, size};
Point(6) = {0.125, Sqrt(0.53^2 - 0.125^2), 0, size / 10}; Point(7) = {0.53, 0, 0, 2 * size};
Circle(1) = {2, 1, 3}; Line(2) = {3, 4}; Line(3) = {4, 5}; Line(4) = {5, 6}; Circle(5) = {6, 1, 7}; Line(6) = {7, 2};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
Physical Curve("inside") = {1, 2}; Physical Curve("end") = {3}; Physical Curve("equator") = {6};
Physical Surface("steel") = {1};
Mesh.ElementOrder = 2; Mesh.MshFileVersion = 2.2;
