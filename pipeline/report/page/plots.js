import uPlot from "uplot";
import { colourAt, legend, shareOf } from "./colours.js";
import { addSection, formatNumber, make, rangeOf } from "./dom.js";

const PALETTE = ["#2b6cb0", "#d9730d", "#2f855a", "#c53030", "#6b46c1", "#0b8a99", "#975a16", "#b83280"];
const HEIGHT = 280;
/** Lines of up to this many points show them. */
const MARKED_POINTS = 70;

/** Joins points in the order given, since a hysteresis loop or a crack path is no function of x. NaN breaks the line. */
function joinInOrder(plot, index) {
  const [xs, ys] = plot.data[index], stroke = new Path2D(), radius = 1.5 * devicePixelRatio;
  const points = xs.map((
    x,
    k,
  ) => [plot.valToPos(x, "x", true), ys[k] === null ? NaN : plot.valToPos(ys[k], "y", true)]);
  points.forEach(([x, y], k) => Number.isFinite(points[k - 1]?.[1]) ? stroke.lineTo(x, y) : stroke.moveTo(x, y));
  for (const [x, y] of points.length <= MARKED_POINTS ? points : []) {
    stroke.moveTo(x + radius, y), stroke.arc(x, y, radius, 0, 2 * Math.PI);
  }
  return { stroke, fill: null, clip: null };
}

function padded([low, high], share) {
  const margin = share * (high - low) || 0.05 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}

/** Draws a curve into an element, in place of what it held. Dragging zooms, and a double click goes back. */
export function drawCurve(holder, { xLabel, yLabel, logY, series }) {
  const drawable = (y) => Number.isFinite(y) && (!logY || y > 0) ? y : null;
  const data = series.map(({ x, y }) => [Array.from(x), Array.from(y, drawable)]);
  const [xs, ys] = [0, 1].map((axis) => rangeOf(data.flatMap((line) => line[axis])));
  const decades = [Math.floor(Math.log10(ys[0] || 1)), Math.floor(Math.log10(ys[1] || 1)) + 1];
  const full = { x: padded(xs, 0.02), y: logY ? decades.map((power) => 10 ** power) : padded(ys, 0.06) };
  const scale = (key) => ({
    time: false,
    auto: false,
    min: full[key][0],
    max: full[key][1],
    range: (_, low, high) => [low ?? full[key][0], high ?? full[key][1]],
  });
  const values = (_, ticks) => ticks.map((tick) => formatNumber(tick, 7)),
    readout = make("div", { className: "hint" }, "\u00a0");
  const read = (plot) => {
    const { left, top } = plot.cursor, at = (pixel, key) => formatNumber(plot.posToVal(pixel, key));
    readout.textContent = left >= 0 ? `${xLabel} = ${at(left, "x")}, ${yLabel} = ${at(top, "y")}` : "\u00a0";
  };
  holder.release?.();
  holder.replaceChildren();
  const plot = new uPlot(
    {
      mode: 2,
      width: holder.clientWidth,
      height: HEIGHT,
      legend: { live: false, show: series.length > 1 },
      cursor: {
        drag: { x: true, y: true },
        points: { show: false },
        dataIdx: () => null,
        bind: {
          dblclick: () => () => Object.entries(full).forEach(([key, [min, max]]) => plot.setScale(key, { min, max })),
        },
      },
      scales: { x: scale("x"), y: { ...scale("y"), distr: logY ? 3 : 1 } },
      axes: [{ label: xLabel, values, space: 70 }, { label: yLabel, values, size: 70 }],
      series: [
        {},
        ...series.map(({ name }, k) => ({
          label: name,
          stroke: PALETTE[k % PALETTE.length],
          width: 2,
          paths: joinInOrder,
          facets: [{ scale: "x" }, { scale: "y" }],
        })),
      ],
      hooks: { setCursor: [read] },
    },
    [null, ...data],
    holder,
  );
  holder.append(readout);
  const observer = new ResizeObserver(() => plot.setSize({ width: holder.clientWidth, height: HEIGHT }));
  observer.observe(holder);
  holder.release = () => (observer.disconnect(), plot.destroy());
}

export function showCurve(curve) {
  const section = addSection(curve.title);
  if (curve.series.length > 0) drawCurve(section.appendChild(make("div")), curve);
}

export function showMap({ title, counts: [nx, ny], size: [width, height], values }) {
  const canvas = make("canvas", { className: "map", width: nx, height: ny }), image = new ImageData(nx, ny);
  const range = rangeOf(values), caption = `${formatNumber(width)} by ${formatNumber(height)}`;
  const readout = make("span", { className: "hint" }, caption), rowOf = (j) => (ny - 1 - j) * nx;
  for (let j = 0; j < ny; j++) {
    for (let i = 0; i < nx; i++) {
      const value = values[rowOf(j) + i];
      if (Number.isFinite(value)) image.data.set([...colourAt(shareOf(value, range)), 255], 4 * (j * nx + i));
    }
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  const ratio = Math.min(8, Math.max(1 / 8, width / height || 1));
  Object.assign(canvas.style, { width: `${340 * ratio}px`, aspectRatio: ratio });
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const i = Math.floor(nx * offsetX / canvas.clientWidth), j = Math.floor(ny * offsetY / canvas.clientHeight);
    readout.textContent = `${caption}; here ${formatNumber(values[rowOf(j) + i]) || "no value"}`;
  };
  addSection(title).append(make("div", { className: "controls" }, legend(range), readout), canvas);
}
