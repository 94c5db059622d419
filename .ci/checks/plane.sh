# Plane and solid meshes as Gmsh writes them, in its own format and in Abaqus's, against closed forms.
need gmsh
deno run -A tests/plane/gmsh_check.ts
