import { withScratch } from "../simd/scratch.ts";

/** Work in numbered, independent tasks, that a pool can run on any thread. */
export interface Job<Data, Result> {
  module: string;
  name: string;
  /** Takes the scratch arrays that tasks share, and returns the function that does one task. Called many times. */
  prepare(data: Data): (task: number) => Result;
}

/** Declares a job. It must be exported under `name` from the module whose `import.meta.url` is given. */
export function defineJob<Data, Result>(
  module: string,
  name: string,
  prepare: (data: Data) => (task: number) => Result,
): Job<Data, Result> {
  return { module, name, prepare };
}

/** How long a thread works before it lets signals and messages through. */
const SLICE_MILLISECONDS = 250;

/** Takes task numbers from the shared counter until none is left, and returns each with its result. */
export async function takeTasks<Data, Result>(
  job: Job<Data, Result>,
  data: Data,
  counter: Int32Array,
  count: number,
  between?: () => void,
): Promise<[number, Result][]> {
  const results: [number, Result][] = [];
  while (Atomics.load(counter, 0) < count) {
    withScratch(() => {
      const work = job.prepare(data), until = performance.now() + SLICE_MILLISECONDS;
      do {
        const task = Atomics.add(counter, 0, 1);
        if (task >= count) return;
        const result = withScratch(() => work(task));
        if (result !== undefined) results.push([task, result]);
      } while (performance.now() < until);
    });
    if (between && Atomics.load(counter, 0) < count) {
      await new Promise((resolve) => setTimeout(resolve));
      between();
    }
  }
  return results;
}
