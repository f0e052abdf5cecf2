// The page as `stwatch review` serves it.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { assertNear, press, saveEdits, textsOf, withAddress } from "./browser.js";
import { FOLDER, rowsOf, withServer, writeRecord } from "./records.js";

/** @typedef {import("playwright-core").Page} Page */

const DIPS = [
  { lead: 0, startS: 400, endS: 640, uv: -240 },
  { lead: 1, startS: 1000, endS: 1200, uv: 220 },
];
writeRecord("two", { durationS: 1800, dips: DIPS });

/**
 * Waits until the edits, the page's results and the files are all up to date.
 * @param {Page} page
 */
async function saved(page) {
  await textsOf(page, "#save-state");
  await page.waitForSelector('#save-state:text-is("Saved")');
}

/** @param {Page} page */
async function episodeCount(page) {
  return (await textsOf(page, "#figures .value"))[1];
}

/** @param {Page} page */
async function viewerText(page, selector = "figcaption") {
  await textsOf(page, "#viewer");
  await page.waitForSelector("#viewer:not([aria-busy])", { state: "attached" });
  return textsOf(page, `#viewer ${selector}`);
}

test("each edit is saved and recomputed, and a new server resumes", async () => {
  const results = join(FOLDER, "live", "two");
  await withServer("two", "live", (address) =>
    withAddress(address, async (page) => {
      await page.locator("#episode-rows tr").first().click();
      await page.fill("#note", "ran a mile");
      await page.keyboard.press("Enter");
      await page.click("[data-tool=noise]");
      await page.keyboard.press("0");
      await press(page, 1, "level", [950], [1250]);
      await saved(page);
      assert.equal(await episodeCount(page), "1");
      assert.deepEqual(
        rowsOf(results, "events").map(({ kind }) => kind),
        ["noise"],
      );
      await page.click("#undo");
      await saved(page);
      assert.equal(await episodeCount(page), "2");

      await page.click("[data-tool=move]");
      const [before] = await textsOf(page, '[data-lead="0"] .level output');
      await page.locator('[data-lead="0"] .point.j').focus();
      for (let count = 0; count < 10; count++) await page.keyboard.press("ArrowRight");
      await saved(page);
      assert.notEqual((await textsOf(page, '[data-lead="0"] .level output'))[0], before);
      assert.match((await textsOf(page, "#detail h2"))[0], /in V5$/);
      await page.click("#reject");
      await saved(page);
    }),
  );
  await withServer("two", "live", (address) =>
    withAddress(address, async (page) => {
      assert.equal((await textsOf(page, "td.verdict"))[0], "Rejected “ran a mile”");
      assert.equal(await episodeCount(page), "1");
    }),
  );
});

test("any time can be seen, measured, and found in the full disclosure", async () => {
  await withServer("two", "seen", (address) =>
    withAddress(address, async (page) => {
      await press(page, 0, "level", [1500]);
      assert.match((await viewerText(page))[0], / around 0:2(4:5\d|5:0\d)$/);
      await page.fill("#go-to", "0:13:20");
      await page.keyboard.press("Enter");
      assert.deepEqual(await viewerText(page), ["Outside the chosen episode, around 0:13:20"]);
      assert.deepEqual(await viewerText(page, ".lead"), ["V5", "II"]);

      const beats = page.locator("#viewer .class");
      const [from, to] = [await beats.nth(2).boundingBox(), await beats.nth(3).boundingBox()];
      await page.mouse.move(from.x, from.y + 50);
      await page.mouse.down();
      await page.mouse.move(to.x, to.y + 50);
      await page.mouse.up();
      assertNear(parseInt((await viewerText(page, ".calipers text"))[0]), 800, 12);

      await page.getByRole("button", { name: "Full disclosure" }).click();
      await page.keyboard.press(">");
      await viewerText(page);
      const canvas = page.locator("#viewer canvas");
      assert.equal(await canvas.getAttribute("aria-label"), "V5 from 0:20:00 to 0:30:00");
      const peaks = await canvas.evaluate((own) => {
        const { data } = own.getContext("2d").getImageData(64, 15, own.width - 70, 1);
        const isInk = (/** @type {number} */ x) => data[4 * x + 3] > 20;
        return [...Array(own.width - 70).keys()].filter((x) => isInk(x) && !isInk(x - 1)).length;
      });
      assert.equal(peaks, 75);
      const { width } = await canvas.boundingBox();
      await canvas.click({ position: { x: 64 + (width - 70) / 2, y: 12 + 2.5 * 30 } });
      assert.deepEqual(await viewerText(page), ["Outside the chosen episode, around 0:22:30"]);

      await page.setViewportSize({ width: 420, height: 800 });
      await page.waitForFunction(() => document.documentElement.scrollWidth <= 420);
    }),
  );
});

test("an episode that came without strips gets them", async () => {
  const dips = Array.from({ length: 26 }, (_, at) => {
    return { lead: 0, startS: 400 + 300 * at, endS: 520 + 300 * at, uv: -400 + 6 * at };
  });
  writeRecord("many", { durationS: 8500, leads: ["V5"], dips });
  await withServer("many", "strips", (address) =>
    withAddress(address, async (page) => {
      await page.locator("#episode-rows tr").nth(25).click();
      await page.waitForSelector('#strips figcaption:has-text("Before 2:1")');
      assert.equal((await textsOf(page, "#strips figcaption")).length, 3);
    }),
  );
});

test("an edit that cannot be saved says so, and can be downloaded", async () => {
  await withServer("two", "stopped", (address, stop) =>
    withAddress(
      address,
      async (page) => {
        await stop();
        await page.click("#reject");
        await page.waitForSelector('#fault:has-text("Not saved")');
        const { episodes } = JSON.parse(readFileSync(await saveEdits(page), "utf8"));
        assert.equal(episodes[0].verdict, "rejected");
      },
      { expected: /ERR_CONNECTION/ },
    ),
  );
});

test("a folder opens as a study, whose list follows the review", async () => {
  mkdirSync(join(FOLDER, "study"));
  writeRecord("calm", { durationS: 300 });
  writeRecord("dipped", { durationS: 900, dips: [DIPS[0]] });
  for (const file of ["calm.hea", "calm.dat", "dipped.hea", "dipped.dat"]) {
    renameSync(join(FOLDER, file), join(FOLDER, "study", file));
  }
  await withServer("study", "studied", (address) =>
    withAddress(address, async (page) => {
      await page.waitForSelector('#counts:text-is("1 with episodes")');
      await page.getByRole("link", { name: "dipped" }).click();
      await page.check("#finished");
      await saved(page);
      await page.click("#back");
      await page.waitForSelector("#rows");
      assert.deepEqual(await textsOf(page, "td.review"), ["Not begun", "Finished"]);
    }),
  );
});
