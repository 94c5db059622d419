// gmsh -2 seal.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0.003, 0, 0.005};
Rectangle(2) = {-0.01, -0.01, 0, 0.02, 0.01};
Disk(3) = {0, 0.0037, 0, 0.0022};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2, 3}; Delete; };
Physical Curve("base") = Curve In BoundingBox{-1, -1e-5, -1, 1, 1e-5, 1};
Physical Curve("hole") = Curve In BoundingBox{-0.0023, 0.001, -1, 0.0023, 0.006, 1};
Physical Surface("rubber") = {4};
Mesh.MeshSizeMax = 0.001;
Mesh.ElementOrder = 2;
