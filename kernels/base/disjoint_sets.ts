/** Union-find over the integers below `count`. */
export class DisjointSets {
  #parent: Int32Array;

  constructor(count: number) {
    this.#parent = new Int32Array(count).map((_, index) => index);
  }

  /** The smallest member of the item's set. */
  find(item: number): number {
    const parent = this.#parent;
    while (parent[item] !== item) item = parent[item] = parent[parent[item]];
    return item;
  }

  join(a: number, b: number): void {
    const [first, second] = [this.find(a), this.find(b)];
    this.#parent[Math.max(first, second)] = Math.min(first, second);
  }
}
