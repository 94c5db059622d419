# A holed strip in three dimensions, loaded and unloaded, against finite elements.
need calculix-ccx
deno run -A --no-check tests/plasticity/calculix_strip.ts
