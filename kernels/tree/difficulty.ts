import { type Accuracy, accuracyFor } from "../base/accuracy.ts";
import { measureEnclosure } from "../base/enclosure.ts";
import type { Model } from "../base/model.ts";
import type { Panels } from "../base/system.ts";

/** Below this ratio of diameter to thickness, a zone bends too little to magnify errors. A cube has about 5. */
const STOCKY = 12;
/** Amplification is capped, since only some loads excite it and the cost of accuracy is certain. */
const MOST_AMPLIFICATION = 100;
/** Residuals are in the energy norm, which sees errors in stress this many times stiffer well enough. */
const MILD_CONTRAST = 100;

/** Tightens the tolerance for what magnifies errors: thin zones, near incompressibility and great contrasts. */
export function accuracyOf(model: Model, panels: Panels, surfaces: Int32Array[], tolerance: number): Accuracy {
  let amplification = 1;
  for (const [zone, own] of Map.groupBy(surfaces, (surface) => panels.zone[surface[0]])) {
    const { area, volume, diameter } = measureEnclosure(
      panels,
      own.flatMap((surface) => [...surface]),
      (panel) => panels.sign[panel],
    );
    const slenderness = model.zones[zone].unbounded ? 0 : diameter * area / (2 * volume);
    amplification = Math.max(amplification, (slenderness / STOCKY) ** 2, 0.1 / (1 - 2 * model.zones[zone].nu));
  }
  amplification = Math.min(amplification, MOST_AMPLIFICATION);
  const moduli = model.zones.map(({ mu }) => mu).sort((a, b) => a - b), contrast = moduli.at(-1)! / moduli[0];
  return accuracyFor(tolerance, amplification, Math.max(Math.sqrt(amplification), Math.sqrt(contrast / MILD_CONTRAST)));
}
