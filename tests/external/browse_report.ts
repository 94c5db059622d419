/** Uses the tutorial's report, and one of 8,000 cracks, in Chromium. A second argument is where to save a screenshot. */
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { solve } from "../../mod.ts";
import { temporaryFolder } from "../support.ts";

const [report, screenshot] = Deno.args;
const browser = await chromium.launch({
  executablePath: Deno.env.get("CHROMIUM") ?? "/usr/bin/chromium",
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
});

async function open(path, use) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, offline: true }), faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  await page.waitForSelector("body[data-ready]");
  const picture = (selector = ".stage canvas") =>
    page.locator(selector).first().evaluate(async (canvas) => {
      for (let k = 0; k < 2; k++) await new Promise(requestAnimationFrame);
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let hash = 0, coloured = 0;
      for (let k = 0; k < data.length; k += 4) {
        hash = (31 * hash + data[k]) | 0, coloured += Math.abs(data[k] - data[k + 2]) > 40;
      }
      return { hash, coloured };
    });
  const changes = async (what, action, selector?) => {
    const before = await picture(selector);
    await action();
    assert.notEqual((await picture(selector)).hash, before.hash, `${what} changes nothing`);
  };
  assert.ok((await picture()).coloured > 200, "the view is blank");
  await use(page, changes);
  assert.deepEqual(faults, []);
  await page.close();
}

/** An opening that varies from crack to crack stands in for the solve, which the page does not need. */
const pretend = {
  name: "pretend",
  async *run(input) {
    for await (const message of input) {
      yield message;
      if (message.type !== "system") continue;
      const values = new Float64Array(3 * message.panels.slotCount).map((_, k) => 1e-3 * (2 + Math.sin(k / 4e4)));
      yield { type: "solution", case: 0, values, residuals: [0.1] };
    }
  },
};

try {
  await open(report, async (page, changes) => {
    const titles = await page.locator("h2").allTextContents();
    for (const title of ["Model", "Most critical cracks", "K along the front", "Convergence", "Time by stage"]) {
      assert.ok(titles.includes(title), title);
    }
    await changes("choosing a field", () => page.selectOption("[name=field]", "von_mises"));
    if (screenshot) {
      await page.screenshot({ path: screenshot, fullPage: true, clip: { x: 0, y: 0, width: 1280, height: 1175 } });
    }
    await changes("deforming", () => page.fill("[name=deform]", "0.5"));
    await page.mouse.move(600, 450);
    await changes(
      "rotating",
      async () => (await page.mouse.down(), await page.mouse.move(680, 420), await page.mouse.up()),
    );
    await changes("zooming", async () => (await page.mouse.wheel(0, -400), await page.waitForTimeout(500)));
    await changes("hiding a surface", () => page.getByLabel("outer surface").uncheck());
    await changes("choosing a crack", () => page.locator(".scroll tbody tr").last().click(), ".uplot canvas");
  });
  using folder = temporaryFolder();
  const title = "<b>8,000</b> </script> cracks";
  await solve({
    title,
    materials: { a: { E: 1, nu: 0.3 } },
    zones: [{ material: "a", unbounded: true }],
    cracks: [{ center: [0, 0, 0], normal: "random", radius: 1, array: { count: [20, 20, 20], step: [4, 4, 4] } }],
  }, { out: folder.path, chain: ([meshing, tree, ...rest]) => [meshing, tree, pretend, rest.at(-1)] });
  assert.ok(Deno.statSync(`${folder.path}/report.html`).size < 15e6);
  await open(`${folder.path}/report.html`, async (page, changes) => {
    assert.equal(await page.textContent("h1"), title);
    await changes("typing a crack", () => page.fill("[name=crack]", "8000"), ".uplot canvas");
    await page.locator(".stage canvas").dblclick();
    assert.notEqual(await page.inputValue("[name=crack]"), "8000", "a double click picks no crack");
  });
} finally {
  await browser.close();
}
console.log("The reports work");
