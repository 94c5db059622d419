import { type Remote, wrap } from "comlink";
import { I32, shared } from "../arrays.ts";
import { reviveError } from "../errors.ts";
import { type Job, takeTasks } from "./job.ts";
import type { PoolService } from "./worker.ts";

export { defineJob, type Job } from "./job.ts";

interface Helper {
  worker: Worker;
  service: Remote<PoolService>;
  sent: Set<number>;
  death: Promise<never>;
  /** The pools that it has served. */
  terms: number;
}

/** Rejects when the worker dies, so that nothing waits for it for ever. */
export function deathOf(worker: Worker, role: string): Promise<never> {
  const death = new Promise<never>((_, reject) => {
    worker.addEventListener("error", (event) => {
      event.preventDefault();
      reject(new Error(`The worker of ${role} died: ${event.message}`));
    });
  });
  death.catch(() => {});
  return death;
}

/** A worker collects the shared arrays of past pools late, if ever, so it is replaced after this many. */
const MOST_TERMS = 16;
/** Workers between two pools, and the number of scopes that keep them. */
const resting: Helper[] = [];
let keepers = 0;

/** Within this scope pools hand their workers on, with the code that those have compiled. Declare it with `using`. */
export function keepWorkers(): Disposable {
  keepers++;
  return {
    [Symbol.dispose](): void {
      if (--keepers === 0) { for (const { worker } of resting.splice(0)) worker.terminate(); }
    },
  };
}

/** The calling thread and `threads - 1` workers, started when first needed. Declare it with `using`. */
export class Pool {
  #helpers: Helper[] = [];
  #handles = new Map<unknown, number>();
  /** Runs that have not ended well. Their workers may be busy or dead. */
  #unfinished = 0;

  constructor(private limits: { threads: number; signal?: AbortSignal }) {}

  get threads(): number {
    return this.limits.threads;
  }

  /** Marks an object that will not be changed, so that each worker receives it once, as a field of any job's data. */
  keep<T extends object>(value: T): T {
    if (!this.#handles.has(value)) this.#handles.set(value, this.#handles.size);
    return value;
  }

  /** Runs tasks 0 to count - 1. Workers get a copy of the data, so arrays that tasks write to must be shared. */
  async run<Data extends object, Result>(
    job: Job<Data, Result>,
    data: Data,
    count: number,
    progress?: (fraction: number) => void,
  ): Promise<Result[]> {
    const { signal } = this.limits, counter = shared(I32, 1);
    signal?.throwIfAborted();
    this.#unfinished++;
    const shares = Array.from(
      { length: Math.max(0, Math.min(this.threads, count) - 1) },
      (_, index) => this.#delegate(this.#helpers[index] ??= resting.pop() ?? startHelper(), job, data, counter, count),
    );
    shares.push(takeTasks(job, data, counter, count, () => {
      signal?.throwIfAborted();
      progress?.(Math.min(1, counter[0] / count));
    }));
    try {
      const results = new Array<Result>(count);
      for (const share of await Promise.all(shares)) {
        for (const [task, result] of share) results[task] = result as Result;
      }
      this.#unfinished--;
      return results;
    } catch (error) {
      Atomics.store(counter, 0, count);
      throw signal?.aborted ? signal.reason : reviveError(error as Error);
    }
  }

  #delegate<Data extends object>(
    helper: Helper,
    { module, name }: Job<Data, unknown>,
    data: Data,
    counter: Int32Array,
    count: number,
  ): Promise<[number, unknown][]> {
    const plain: Record<string, unknown> = {}, handles: [string, number][] = [], fresh: [number, unknown][] = [];
    for (const [field, value] of Object.entries(data)) {
      const handle = this.#handles.get(value);
      if (handle === undefined) plain[field] = value;
      else {
        handles.push([field, handle]);
        if (!helper.sent.has(handle)) fresh.push([handle, value]);
        helper.sent.add(handle);
      }
    }
    return Promise.race([helper.service.run({ module, name }, plain, handles, fresh, counter, count), helper.death]);
  }

  [Symbol.dispose](): void {
    for (const helper of this.#helpers.splice(0)) {
      if (keepers === 0 || this.#unfinished > 0 || ++helper.terms === MOST_TERMS) helper.worker.terminate();
      else helper.service.forget(), resting.push({ ...helper, sent: new Set() });
    }
  }
}

function startHelper(): Helper {
  // A packed release renames its modules from .ts to .js.
  const worker = new Worker(new URL(`./worker.${import.meta.url.split(".").at(-1)}`, import.meta.url), {
    type: "module",
  });
  return {
    worker,
    service: wrap<PoolService>(worker),
    sent: new Set(),
    death: deathOf(worker, "a thread pool"),
    terms: 0,
  };
}
