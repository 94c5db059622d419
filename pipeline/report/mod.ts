/** report.html: one file that holds its data, its scripts and the libraries that draw, and that fetches nothing. */
import type { Figure } from "../../kernels/base/figures.ts";
import { FACETS } from "../../kernels/base/locator.ts";
import { escapeMarkup } from "../../kernels/base/vtk.ts";
import type { RunSummary } from "../results.ts";
import { VERSION } from "../version.ts";
import { sceneOf } from "./scene.ts";

/** These run only in the browser, and are read here as text. Naming them in imports makes installers fetch them. */
export const LIBRARIES: (() => Promise<unknown>)[] = [() => import("three"), () => import("uplot")];

const POLICY = "default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data:";

/** Turns the modules that the page holds, each after those that it imports, into ones that a browser can load. */
const LOADER = String.raw`
const urls = {};
for (const { dataset: { name }, textContent } of document.querySelectorAll("script[data-name]")) {
  const code = textContent.replace(/(from |import\()["'](?:\.\/)?([\w.]+)["']/g, (all, before, other) =>
    urls[other] ? before + JSON.stringify(urls[other]) : all);
  urls[name] = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}
await import(urls["main.js"]);`;

async function readAsset(url: string | URL): Promise<string> {
  return String(url).startsWith("file:") ? await Deno.readTextFile(new URL(url)) : await (await fetch(url)).text();
}

const own = (name: string): [string, URL] => [name, new URL(`./page/${name}`, import.meta.url)];

/** The modules that the figures need, by the name under which others import them. */
function modulesFor(figures: Figure[]): [string, string | URL][] {
  const three = import.meta.resolve("three");
  const viewer: [string, string | URL][] = [
    ["three.core.js", new URL("./three.core.js", three)],
    ["three", three],
    ["OrbitControls.js", new URL("../examples/jsm/controls/OrbitControls.js", three)],
    own("geometry.js"),
    own("view.js"),
  ];
  return [
    ["uplot", new URL("./uPlot.esm.js", import.meta.resolve("uplot"))],
    ...["dom.js", "colours.js", "plots.js", "cracks.js"].map(own),
    ...figures.some(({ type }) => type === "view") ? viewer : [],
    own("main.js"),
  ];
}

/** JSON that is safe inside a script element, with typed arrays in base 64. */
function embed(value: unknown): string {
  return JSON.stringify(
    value,
    (_, item) =>
      ArrayBuffer.isView(item)
        ? {
          array: item.constructor.name,
          base64: new Uint8Array(item.buffer, item.byteOffset, item.byteLength).slice().toBase64(),
        }
        : item,
  ).replaceAll("<", "\\u003c");
}

function formatValue(name: string, value: unknown): string {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  if (name.endsWith("_bytes")) return `${(value / 1e6).toFixed(0)} MB`;
  if (Number.isInteger(value)) return value.toLocaleString("en");
  return Math.abs(value) < 1e-3 ? value.toExponential(2) : String(+value.toPrecision(5));
}

/** What can be read without scripts: the summary and warnings, and the time by stage. */
function plainSections(summary: RunSummary): [string, string] {
  const { format: _, warnings, failure, seconds: { total, ...stages }, ...values } = summary;
  const facts = Object.entries({ ...values, seconds: +total.toFixed(2) })
    .filter(([, value]) => value !== undefined && typeof value !== "object")
    .map(([name, value]) =>
      `<div><dt>${escapeMarkup(name.replace(/_bytes$/, "").replaceAll("_", " "))}</dt><dd>${
        escapeMarkup(formatValue(name, value))
      }</dd></div>`
    );
  const notes = [...failure ? [["failure", String(failure)]] : [], ...warnings.map((text) => ["warning", text])]
    .map(([kind, text]) => `<p class="${kind}">${escapeMarkup(text)}</p>`);
  const longest = Math.max(1e-9, ...Object.values(stages));
  const bars = Object.entries(stages).map(([stage, time]) =>
    `<tr><th>${escapeMarkup(stage)}</th><td>${time.toFixed(2)} s</td><td class="bar"><i style="width:${
      (100 * time / longest).toFixed(1)
    }%"></i></td></tr>`
  );
  return [
    `<dl>${facts.join("")}</dl>\n${notes.join("\n")}`,
    `<section id="timing"><h2>Time by stage</h2><table>${bars.join("")}</table></section>`,
  ];
}

export async function formatReport(title: string, summary: RunSummary, figures: Figure[]): Promise<Uint8Array> {
  const [head, timing] = plainSections(summary);
  const styles = [new URL("./uPlot.min.css", import.meta.resolve("uplot")), own("style.css")[1]].map(readAsset);
  const scripts = modulesFor(figures).map(async ([name, url]) =>
    `<script type="text/plain" data-name="${name}">${
      (await readAsset(url)).replace(/<(?=\/script|!--)/gi, "<\\")
    }</script>`
  );
  const [css, modules] = await Promise.all([Promise.all(styles), Promise.all(scripts)]);
  return new TextEncoder().encode(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeMarkup(title)}</title>
<style>${css.join("\n")}</style>
<header><h1>${escapeMarkup(title)}</h1>
${head}</header>
<main>${timing}</main>
<footer>Betti ${VERSION}. Drawn with three.js and uPlot, both under the MIT licence.</footer>
<script type="application/json" id="data">${
    embed({ facets: FACETS, figures: figures.map((figure) => figure.type === "view" ? sceneOf(figure) : figure) })
  }</script>
${modules.join("\n")}
<script type="module">${LOADER}</script>
</html>
`);
}
