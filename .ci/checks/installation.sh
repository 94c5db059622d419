# Betti, installed from a git URL and from a packed package, solves outside the checkout, with the least permissions.
need git
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
least=(--allow-read --allow-write --allow-env=MSGPACKR_NATIVE_ACCELERATION_DISABLED --allow-sys=systemMemoryInfo)

# Workers of both kinds, WebAssembly, a mesh reader and the report's libraries are all needed here.
solves() {
  mkdir "$work/$1" && cd "$work/$1"
  "${@:2}" init
  "${@:2}" solve problem.toml --out out --threads 2 --isolate
  grep -q 'data-name="three"' out/report.html
  # K1 of a penny crack of radius 8, tilted by atan(1/2), in an infinite solid: 255.3. The block's walls add a little.
  awk -F, 'NR == 2 { near = $5 > 255 && $5 < 280 } END { exit !near }' out/cracks.csv
}

git clone --quiet "file://$PWD" "$work/clone"
cd "$work/clone"
deno install --quiet --global --root "$work/tools" --name betti --config deno.json "${least[@]}" cli/main.ts
(solves from-git "$work/tools/bin/betti")

deno pack --quiet --output betti.tgz 2>"$work/pack.log" || { cat "$work/pack.log" && false; }
mkdir "$work/unpacked" && tar -xzf betti.tgz -C "$work/unpacked" --strip-components 1
cd "$work/unpacked" && rm -rf "$work/clone"
deno install --quiet --no-lock
(solves from-package deno run --no-prompt --no-lock "${least[@]}" "$work/unpacked/cli/main.js")
