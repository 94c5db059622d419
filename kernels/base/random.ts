/** A repeatable sequence of numbers in [0, 1): a Weyl sequence through the 32-bit finaliser of MurmurHash3. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed | 0, 0x2545f491);
  return () => {
    let z = state = (state + 0x9e3779b9) | 0;
    z = Math.imul(z ^ (z >>> 16), 0x85ebca6b);
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    return ((z ^ (z >>> 16)) >>> 0) / 2 ** 32;
  };
}
