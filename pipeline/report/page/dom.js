/** Makes an element. Children that are strings stay text, so no name of a user's can become markup. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Adds a section to the page, above the time by stage. */
export function addSection(title, className = "") {
  const section = make("section", { className }, make("h2", {}, title));
  document.getElementById("timing").before(section);
  return section;
}

export function formatNumber(value, digits = 4) {
  if (!Number.isFinite(value)) return "";
  const rounded = +value.toPrecision(digits), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

/** The least and the greatest of the finite values. */
export function rangeOf(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) if (Number.isFinite(value)) low = Math.min(low, value), high = Math.max(high, value);
  return low <= high ? [low, high] : [0, 0];
}
