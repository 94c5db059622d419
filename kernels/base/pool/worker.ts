import { expose } from "comlink";
import { takeTasks } from "./job.ts";

const kept = new Map<number, unknown>();

const service = {
  /** `handles` names the fields of the data that were sent before; `fresh` holds those sent now. */
  async run(
    job: { module: string; name: string },
    data: Record<string, unknown>,
    handles: [string, number][],
    fresh: [number, unknown][],
    counter: Int32Array,
    count: number,
  ): Promise<[number, unknown][]> {
    for (const [handle, value] of fresh) kept.set(handle, value);
    for (const [field, handle] of handles) data[field] = kept.get(handle);
    return takeTasks((await import(job.module))[job.name], data, counter, count);
  },
  forget(): void {
    kept.clear();
  },
};

export type PoolService = typeof service;
expose(service);
