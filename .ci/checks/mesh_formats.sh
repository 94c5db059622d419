# VTK and meshio open the results, and each kind of solid that Gmsh writes in three formats is read alike.
need gmsh python3-meshio python3-vtk9
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

deno task --quiet betti solve tests/external/cavity.toml --out "$work"
for incomplete in 0 1; do
  for format in msh inp vtk; do
    gmsh -3 -v 1 -order 2 -setnumber Mesh.SecondOrderIncomplete $incomplete tests/external/mixed.geo -o "$work/mixed-$incomplete.$format"
  done
done
/usr/bin/python3 tests/external/open_results.py "$work"
deno run -A tests/external/compare_meshes.ts "$work"/mixed-1.{msh,inp,vtu}
deno run -A tests/external/compare_meshes.ts "$work"/mixed-0.{msh,vtu}
