# The solver on 1 to 4 ranks against the single process, under both libraries.
need mpich openmpi-bin
deno test -A --no-check tests/mpi/on_ranks.ts
