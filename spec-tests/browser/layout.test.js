// The layout check finds each of its three faults, and none in what is laid out so on purpose.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { layoutFaults } from "./layout.js";
import { cleanUp, DESK, host, hostFixture, press, scratch, visit } from "./support.js";

after(cleanUp);
const folder = scratch();
const site = await host(folder);

/** @param {string} content */
function pageWith(content) {
  writeFileSync(join(folder, "page.html"), `<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,"><main>${content}</main>`);
  return `${site}page.html`;
}

const WORDS = "if true then 1 else 2";

for (const [name, content, kinds] of /** @type {[string, string, string[]][]} */ ([
  ["a letter on each line", `<p style="width: 1px; overflow-wrap: anywhere">${WORDS}</p>`, ["sliver"]],
  ["a sliver made of many elements", `<p style="width: 1px"><b>a</b> <i>b</i> <b>c</b> <i>d</i></p>`, ["sliver"]],
  ["a line over another", `<p style="margin: 0">${WORDS}</p><p style="margin: -1em 0">${WORDS}</p>`, ["overlap"]],
  ["a cell that spills into the next", `<div style="display: flex"><p style="width: 3em; white-space: nowrap">${WORDS}</p><p>${WORDS}</p></div>`, ["overlap"]],
  ["a box too narrow", `<p style="width: 3em; white-space: nowrap; overflow: hidden">${WORDS}</p>`, ["cut off"]],
  ["a box too low", `<p style="height: 1.2em; overflow: hidden">one<br>two</p>`, ["cut off"]],
  ["text before the start of a box that scrolls", `<p style="overflow: auto; text-indent: -3em">${WORDS}</p>`, ["cut off"]],
  ["text beyond the screen", `<p style="margin-left: 99vw; white-space: nowrap">${WORDS}</p>`, ["cut off"]],
  ["a text area too low", `<textarea style="height: 1em; overflow: hidden">1\n2\n3</textarea>`, ["cut off"]],
  ["a box that scrolls", `<p style="width: 3em; white-space: nowrap; overflow: auto">${WORDS.repeat(40)}</p>`, []],
  ["a program of short lines", "<pre>1\n+\n2\n+\n3</pre>", []],
  ["a card over the text", `<p>${WORDS}</p><p style="position: absolute; top: 0; background: white">${WORDS}</p>`, []],
])) {
  test(`${name}: ${kinds[0] ?? "no fault"}`, () =>
    visit(pageWith(content), async (page) => {
      assert.deepEqual((await layoutFaults(page)).map((fault) => fault.split(":")[0]), kinds);
    }, DESK));
}

test("a fault that lasts only from one click to the next, and only on a phone, fails a visit", () => {
  const style = "<style>@media (max-width: 600px) { .bad { width: 1px; overflow-wrap: anywhere } }</style>";
  const address = pageWith(`${style}<button onclick="nextSibling.classList.toggle('bad')">Next</button><p>${WORDS}</p>`);
  const twoClicks = visit(address, async (page) => {
    await press(page, "Next");
    await press(page, "Next");
  });
  return assert.rejects(twoClicks, /layout at 375 px, sliver/);
});

// The class `previous` takes the float of mdbook's link to the previous chapter.
test("the stepper of release 0.1.0 fails a visit", async () => {
  const twoSteps = visit(`${await hostFixture(["--no-wasm"])}examples.html`, async (page) => {
    await page.route(/site\/(stepper\.js|controls\.css)/, async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: (await response.text()).replaceAll("rb-previous", "previous") });
    });
    await page.reload();
    for (const name of ["Step through", "Next →", "Next →"]) await press(page, name);
  });
  await assert.rejects(twoSteps, /sliver: “l := 3; !l”/);
});
