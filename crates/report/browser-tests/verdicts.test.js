// What the page tells besides episodes: resting levels, families, drift, lead changes and reasons.

import assert from "node:assert/strict";
import { test } from "node:test";

import { assertNear, pointAt, saveEdits, settle, textsOf, withPage } from "./browser.js";
import { analyze, rowsOf, writeRecord } from "./records.js";

/** @typedef {import("playwright-core").Page} Page */

writeRecord("plain", { durationS: 900, dips: [{ lead: 0, startS: 400, endS: 640, uv: -240 }] });
const plain = analyze("plain");

/**
 * The text that the first match shows.
 * @param {Page} page
 * @param {string} selector
 */
async function textOf(page, selector) {
  return (await textsOf(page, selector))[0];
}

/** @param {string} text */
function firstUv(text) {
  return Number(text.replace("−", "-").match(/([-+]\d+) µV/)[1]);
}

/**
 * The first and last pixel of one colour on a canvas, as shares of the time axis.
 * @param {Page} page
 * @param {string} selector
 * @param {string} ink the name of a colour of the style sheet
 */
async function extentOf(page, selector, ink) {
  await settle(page);
  return page.locator(`${selector} canvas`).evaluate((canvas, name) => {
    const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
    const rgb = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const shares = [];
    for (let at = 0; at < data.length; at += 4) {
      if (rgb.some((value, channel) => data[at + channel] !== value)) continue;
      shares.push((((at / 4) % width) - 64) / (width - 70));
    }
    return [Math.min(...shares), Math.max(...shares)];
  }, ink);
}

test("an ordinary recording has no statement, families, reasons or rare marks", async () => {
  await withPage(plain, async (page) => {
    for (const part of ["#statement", ".families", "#family-legend", "#reasons", "[data-event]"]) {
      assert.deepEqual(await textsOf(page, part), [], part);
    }
    assert.deepEqual(await textsOf(page, "td.kind"), ["Ischemic"]);
  });
});

test("a marked standing level is at the top, over its trend and among the leads", async () => {
  const dips = [{ lead: 1, startS: 0, endS: 9000, uv: 450, rampS: 0.01 }];
  writeRecord("standing", { durationS: 300, dips });
  await withPage(analyze("standing"), async (page) => {
    const statement = await textOf(page, "#statement");
    assert.match(statement, /^No episodes.*marked standing ST elevation.*\(II\)/);
    // The ST point lies a little after the top of the added wave.
    assertNear(firstUv(statement), 0.87 * 450, 30);
    assert.deepEqual(await textsOf(page, "#warnings li"), []);
    assert.deepEqual(await textsOf(page, "#episodes-note"), ["No episodes in 5 min."]);
    for (const part of ['[data-lead="1"] .level .caption span', "#lead-facts tr:last-child"]) {
      assertNear(firstUv(await textOf(page, part)), firstUv(statement), 1);
    }
  });
});

test("a bundle branch block is a second family, drawn where it was measured", async () => {
  writeRecord("blocked", { durationS: 1200, blocked: [400, 700] });
  await withPage(analyze("blocked"), async (page) => {
    const [from, to] = await extentOf(page, ".families", "family-1");
    // The first wide beats pass for ventricular ones.
    assertNear(1200 * from, 410, 15);
    assertNear(1200 * to, 700, 15);
    const [narrow, wide] = await textsOf(page, "#family-legend > span");
    assert.match(narrow, /Family 0: (14 min 5\d s|15 min)/);
    assert.match(wide, /Family 1: (4 min [45]\d s|5 min)/);
    assert.deepEqual(await textsOf(page, "#episode-rows tr"), []);
    for (const [family, timeS] of [200, 550].entries()) {
      await pointAt(page, 0, "level", timeS);
      assert.equal(await textOf(page, ".families output"), `family ${family}`);
      assert.match(await textOf(page, "#beat-facts"), new RegExp(`beats of family ${family}`));
    }
  });
});

test("drift is drawn in its own lead, with its size", async () => {
  const dips = [{ lead: 0, startS: 1800, endS: 90000, uv: -300, rampS: 7200 }];
  writeRecord("drifting", { durationS: 10800, dips });
  const results = analyze("drifting");
  const drift = rowsOf(results, "events").find(({ kind }) => kind === "drift");
  assertNear(drift.size_uv, -300, 40);
  await withPage(results, async (page) => {
    assertNear(firstUv((await textOf(page, "#statement")).split("drifts")[1]), drift.size_uv, 1);
    assert.deepEqual(await textsOf(page, "[data-event]"), [" Drift"]);
    const [from, to] = await extentOf(page, '[data-lead="0"] .level', "drift");
    assertNear(10800 * from, drift.start_s, 60);
    assertNear(10800 * to, drift.end_s, 60);
    await pointAt(page, 0, "level", 5400);
    const [own, other] = await textsOf(page, ".level output");
    assertNear(firstUv(own.split("in a drift of")[1]), drift.size_uv, 1);
    assert.doesNotMatch(other, /drift/);
  });
});

test("a change of leads is told, and is the reason why an episode has no kind", async () => {
  const dips = [{ lead: 0, startS: 600, endS: 800, uv: -240 }];
  writeRecord("inverted", { durationS: 1200, dips, inverted: [300, 1200] });
  await withPage(analyze("inverted"), async (page) => {
    assert.match(await textOf(page, "#statement"), /change of leads at (4 min 5\d s|5 min)/);
    assert.deepEqual(await textsOf(page, "[data-event]"), ["✖ Lead change"]);
    const [from, to] = await extentOf(page, '[data-lead="1"] .lanes', "ink");
    for (const share of [from, to]) assertNear(1200 * share, 300, 15);
    assert.deepEqual(await textsOf(page, "td.kind"), ["Unclassified (lead change)"]);
    await page.locator("#episode-rows tr").click();
    for (const part of ["#reasons li", "#detail .reason"]) {
      assert.match(await textOf(page, part), /not connected as at the start/);
    }
    await page.selectOption("#kind", "ischemic");
    assert.deepEqual(await textsOf(page, "#reasons li, #detail .reason"), []);
  });
});

test("a reviewer who takes a kind away is the reason, on the next page too", async () => {
  const blamesReviewer = async (/** @type {Page} */ page) => {
    assert.deepEqual(await textsOf(page, "td.kind"), ["Unclassified (reviewer)"]);
    assert.match(await textOf(page, "#reasons li"), /A reviewer added or changed it/);
  };
  await withPage(plain, async (page) => {
    await page.locator("#episode-rows tr").click();
    await page.selectOption("#kind", "unclassified");
    await blamesReviewer(page);
    await withPage(analyze("plain", "--edits", await saveEdits(page)), blamesReviewer);
  });
});
