# Meshes from other people's tools, where the folder of shared problems stands beside the project.
if [ -d ../shared/problems ]; then
  deno task betti verify ../shared/problems/real-*

  work="$(mktemp -d)"
  trap 'rm -rf "$work"' EXIT
  printf 'mesh = "%s"\nmaterials.a = { E = 1, nu = 0.3 }\nzones = [{ material = "a" }]\n' \
    "$PWD/../shared/meshes/meshio_UUea.inp" >"$work/problem.toml"
  code=0
  deno task --quiet betti check "$work/problem.toml" 2>"$work/said" || code=$?
  [ "$code" = 2 ]
  grep "is an axisymmetric mesh" "$work/said"
fi
