import { addSection, formatNumber, make } from "./dom.js";
import { drawCurve } from "./plots.js";

const LISTED = 50;

/** The most critical cracks, and K along the front of the one that is chosen here or in a view. */
export function showCracks({ title, columns, rows, starts, points }) {
  const count = starts.length - 1, width = columns.length, body = make("tbody"), holder = make("div");
  const valueOf = (crack, column) => rows[width * (crack - 1) + column];
  const input = make("input", {
    type: "number",
    min: 1,
    max: count,
    name: "crack",
    oninput: () => choose(input.valueAsNumber),
  });
  const choose = (crack) => {
    if (!(Number.isInteger(crack) && crack >= 1 && crack <= count)) return;
    const x = [], K = [[], [], []];
    for (let p = starts[crack - 1], offset = 0; p < starts[crack]; p++) {
      // Further fronts of the crack follow the first, after a break in the lines.
      if (points[4 * p] === 0 && x.length > 0) x.push(offset = x.at(-1)), K.forEach((list) => list.push(NaN));
      x.push(offset + points[4 * p]), K.forEach((list, mode) => list.push(points[4 * p + 1 + mode]));
    }
    input.value = crack;
    for (const row of body.rows) row.className = row.cells[0].textContent === String(crack) ? "chosen" : "";
    const series = K.map((y, mode) => ({ name: `K${mode + 1}`, x, y }));
    drawCurve(holder, { xLabel: "distance along the front", yLabel: "K", series });
  };
  const rank = (column) => {
    const key = (crack) => Number.isNaN(valueOf(crack, column)) ? -Number.MAX_VALUE : valueOf(crack, column);
    const sign = column === 0 || columns[column].endsWith("_min") ? 1 : -1;
    const order = Array.from({ length: count }, (_, k) => k + 1).sort((a, b) => sign * (key(a) - key(b)));
    body.replaceChildren(
      ...order.slice(0, LISTED).map((crack) =>
        make(
          "tr",
          { onclick: () => choose(crack) },
          ...columns.map((_, c) => make("td", {}, c ? formatNumber(valueOf(crack, c)) : String(crack))),
        )
      ),
    );
    choose(order[0]);
  };
  const header = make("tr", {}, ...columns.map((name, column) => make("th", { onclick: () => rank(column) }, name)));
  addSection(`Most critical cracks${title}`).append(
    make(
      "div",
      { className: "hint" },
      `${Math.min(LISTED, count)} of ${count}. Click a row to plot it, or a heading to rank by it.`,
    ),
    make("div", { className: "scroll" }, make("table", {}, make("thead", {}, header), body)),
  );
  addSection(`K along the front${title}`).append(make("label", { className: "controls" }, "Crack ", input), holder);
  document.addEventListener("crack", ({ detail }) => choose(detail));
  rank(width - 1);
}
