# The energy release rate of a curved crack, against axisymmetric finite elements.
need calculix-ccx
deno run -A --no-check tests/fracture/calculix_cap.ts
