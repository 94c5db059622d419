# The tutorial runs as it is printed, and its report and one of 8,000 cracks work in a browser.
need gmsh chromium
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

block() { awk -v fence='```'"$1" '$0 == fence { on = 1; next } /^```/ { on = 0 } on' docs/tutorial.md; }
block geo >"$work/lug.geo"
block toml >"$work/lug.toml"
block csv >"$work/flaws.csv"
gmsh -2 -v 1 "$work/lug.geo"
deno task --quiet betti solve "$work/lug.toml" --out "$work/out"
deno run -A tests/external/browse_report.ts "$work/out/report.html"
