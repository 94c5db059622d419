import { showCracks } from "./cracks.js";
import { showCurve, showMap } from "./plots.js";

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint8Array };

function revive(_, value) {
  if (typeof value?.base64 !== "string") return value;
  const bytes = Uint8Array.fromBase64?.(value.base64) ??
    Uint8Array.from(atob(value.base64), (letter) => letter.charCodeAt(0));
  return new ARRAYS[value.array](bytes.buffer);
}

const { figures, facets } = JSON.parse(document.getElementById("data").textContent, revive);
const SHOW = {
  curve: showCurve,
  map: showMap,
  crack_figure: showCracks,
  view: async (view) => (await import("./view.js")).showView(view, facets),
};
for (const figure of figures) {
  try {
    await SHOW[figure.type](figure);
  } catch (error) {
    reportError(error);
  }
}
document.body.dataset.ready = "true";
