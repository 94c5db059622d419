// The module's exports, all in double precision.
export { multiplyEntries, radix2, radix3, radix4, radix5, radixOdd } from "./passes";
export { gatherColumns, gatherRows, joinSpectra, scatterColumns, scatterRows, splitSpectra } from "./tiles";
