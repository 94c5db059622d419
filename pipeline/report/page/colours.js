import { formatNumber, make } from "./dom.js";

/** From dark blue through green to yellow: lightness rises evenly, so the scale also reads in grey. */
const STOPS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/** Red, green and blue, from 0 to 255, at a share of the scale. */
export function colourAt(share) {
  const place = Math.min(1, Math.max(0, share)) * (STOPS.length - 1), k = Math.min(STOPS.length - 2, Math.floor(place));
  return STOPS[k].map((value, i) => Math.round(value + (place - k) * (STOPS[k + 1][i] - value)));
}

export function shareOf(value, [low, high]) {
  return high > low ? (value - low) / (high - low) : 0.5;
}

export function legend([low, high]) {
  const bar = make("i");
  bar.style.background = `linear-gradient(to right, ${STOPS.map((stop) => `rgb(${stop})`)})`;
  return make("span", { className: "legend" }, formatNumber(low), bar, formatNumber(high));
}
