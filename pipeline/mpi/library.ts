/** The few calls of MPI that Betti makes, through FFI. MPICH's handles are integers, and Open MPI's are addresses. */
import { InputError } from "../../kernels/base/errors.ts";

/** MPI counts are 32-bit integers, so longer transfers are split. */
const MAX_TRANSFER_BYTES = 2 ** 30;
const THREAD_FUNNELED = 1;

const OPEN_MPI = ["libmpi.so.40", "libmpi.40.dylib"], MPICH = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

type Handle = number | bigint;
type Call = (...parameters: (Handle | ArrayBufferView | null)[]) => number;

interface Constants {
  type: "i32" | "usize";
  world: Handle;
  byte: Handle;
  double: Handle;
  sum: Handle;
  ignoreStatus: bigint;
}

/** From MPICH's mpi.h. Intel MPI, MVAPICH and Cray MPICH share them. */
const MPICH_CONSTANTS: Constants = {
  type: "i32",
  world: 0x44000000,
  byte: 0x4c00010d,
  double: 0x4c00080b,
  sum: 0x58000003,
  ignoreStatus: 1n,
};

function constantsOf(path: string): Constants {
  const address = { type: "pointer", optional: true } as const;
  const { symbols } = Deno.dlopen(path, {
    ompi_mpi_comm_world: address,
    ompi_mpi_byte: address,
    ompi_mpi_double: address,
    ompi_mpi_op_sum: address,
  });
  const [world, byte, double, sum] = [
    symbols.ompi_mpi_comm_world,
    symbols.ompi_mpi_byte,
    symbols.ompi_mpi_double,
    symbols.ompi_mpi_op_sum,
  ]
    .map((pointer) => pointer ? Deno.UnsafePointer.value(pointer) : 0n);
  return world ? { type: "usize", world, byte, double, sum, ignoreStatus: 0n } : MPICH_CONSTANTS;
}

/** The library that goes with the launcher: BETTI_MPI_LIBRARY, or else the one that its variables point to. */
function findLibrary(): { path: string; constants: Constants } {
  const named = Deno.env.get("BETTI_MPI_LIBRARY"), has = (name: string): boolean => Deno.env.has(name);
  const candidates = named
    ? [named]
    : has("OMPI_COMM_WORLD_SIZE")
    ? OPEN_MPI
    : has("PMI_RANK")
    ? MPICH
    : [...OPEN_MPI, ...MPICH];
  for (const path of candidates) {
    try {
      return { path, constants: constantsOf(path) };
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw new InputError("--mpi needs the permission --allow-ffi.");
    }
  }
  throw new InputError(
    `--mpi: cannot load an MPI library (tried ${candidates.join(", ")}). Install MPICH or Open MPI ` +
      "(on Debian, the package mpich or openmpi-bin), or set BETTI_MPI_LIBRARY to the library's path.",
  );
}

/** A transfer to or from another rank. */
export interface Transfer {
  rank: number;
  bytes: Uint8Array;
}

/** The world communicator. Making it initialises MPI. */
export class Mpi {
  readonly rank: number;
  readonly size: number;
  #calls: Record<string, Call>;
  #constants: Constants;

  constructor(private maxTransferBytes = MAX_TRANSFER_BYTES) {
    const { path, constants } = findLibrary(), handle = constants.type;
    const signatures: Record<string, Deno.NativeType[]> = {
      MPI_Init_thread: ["buffer", "buffer", "i32", "buffer"],
      MPI_Comm_rank: [handle, "buffer"],
      MPI_Comm_size: [handle, "buffer"],
      MPI_Allreduce: ["buffer", "buffer", "i32", handle, handle, handle],
      MPI_Alltoall: ["buffer", "i32", handle, "buffer", "i32", handle, handle],
      MPI_Isend: ["buffer", "i32", handle, "i32", "i32", handle, "buffer"],
      MPI_Irecv: ["buffer", "i32", handle, "i32", "i32", handle, "buffer"],
      MPI_Wait: ["buffer", "usize"],
      MPI_Abort: [handle, "i32"],
      MPI_Finalize: [],
    };
    const symbols = Object.fromEntries(
      Object.entries(signatures).map(([name, parameters]) => [name, { parameters, result: "i32" as const }]),
    );
    this.#calls = Deno.dlopen(path, symbols).symbols as unknown as Record<string, Call>;
    this.#constants = constants;
    const answer = new Int32Array(1),
      ask = (name: string): number => (this.#call(name, constants.world, answer), answer[0]);
    this.#call("MPI_Init_thread", null, null, THREAD_FUNNELED, answer);
    this.rank = ask("MPI_Comm_rank"), this.size = ask("MPI_Comm_size");
    const launched = Number(Deno.env.get("OMPI_COMM_WORLD_SIZE") ?? Deno.env.get("PMI_SIZE") ?? this.size);
    if (launched !== this.size) {
      throw new InputError(
        `--mpi: the launcher started ${launched} ranks, but ${path} sees ${this.size}. They are from different MPIs; set BETTI_MPI_LIBRARY.`,
      );
    }
  }

  #call(name: string, ...parameters: Parameters<Call>): void {
    const code = this.#calls[name](...parameters);
    if (code !== 0) throw new Error(`${name} failed with code ${code}.`);
  }

  /** Replaces the values by their sums over all ranks. */
  sum(values: Float64Array): void {
    const { double, sum, world } = this.#constants;
    for (let at = 0, step = this.maxTransferBytes >> 3; at < values.length; at += step) {
      const piece = values.subarray(at, at + step);
      this.#call("MPI_Allreduce", piece.slice(), piece, piece.length, double, sum, world);
    }
  }

  /** Gives numbers[r] to rank r, and returns the number that each rank gave. */
  swap(numbers: Float64Array): Float64Array {
    const { double, world } = this.#constants, received = new Float64Array(this.size);
    this.#call("MPI_Alltoall", numbers, 1, double, received, 1, double, world);
    return received;
  }

  /** Sends and receives at once. Transfers between two ranks are matched in order. */
  transfer(sends: Transfer[], receives: Transfer[]): void {
    const { byte, world, ignoreStatus } = this.#constants;
    // Each piece is held beside its request, so that it outlives the transfer.
    const pending: [BigUint64Array, Uint8Array][] = [];
    for (const [name, transfers] of [["MPI_Irecv", receives], ["MPI_Isend", sends]] as const) {
      for (const { rank, bytes } of transfers) {
        for (let at = 0; at < bytes.length; at += this.maxTransferBytes) {
          const request = new BigUint64Array(new ArrayBuffer(8)),
            piece = bytes.subarray(at, at + this.maxTransferBytes);
          this.#call(name, piece, piece.length, byte, rank, 0, world, request);
          pending.push([request, piece]);
        }
      }
    }
    for (const [request] of pending) this.#call("MPI_Wait", request, ignoreStatus);
  }

  /** Ends every rank at once. */
  abort(code: number): void {
    this.#call("MPI_Abort", this.#constants.world, code);
  }

  finalize(): void {
    this.#call("MPI_Finalize");
  }
}
