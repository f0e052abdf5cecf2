// A review page in headless Chromium, used as a reviewer uses it.

import assert from "node:assert/strict";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

import { FOLDER } from "./records.js";

/** @typedef {import("playwright-core").Page} Page */

/** Where the time axis lies on a canvas; see page/script/plot.js. */
const [GUTTER_PX, EDGE_PX] = [64, 6];

/** @type {import("playwright-core").Browser} */
let browser;
before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
});
after(() => browser.close());

/**
 * Opens the page of some results, and fails on any console message, error or further request.
 * @param {string} results
 * @param {(page: Page) => Promise<void>} use
 */
export function withPage(results, use) {
  return withAddress(pathToFileURL(`${results}.html`).href, use);
}

/**
 * The same for any address. Requests may go only to what begins with `allowed`.
 * @param {string} url
 * @param {(page: Page) => Promise<void>} use
 */
export async function withAddress(url, use, { allowed = url, expected = /$^/ } = {}) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 1800 } });
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(`${error.stack}`));
  page.on("request", (request) => request.url().startsWith(allowed) || faults.push(request.url()));
  try {
    await page.goto(url);
    await use(page);
    await settle(page);
  } finally {
    await page.close();
    assert.deepEqual(
      faults.filter((fault) => !expected.test(fault)),
      [],
    );
  }
}

/**
 * Waits until the page has drawn its latest state.
 * @param {Page} page
 */
export function settle(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(done)));
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export async function textsOf(page, selector) {
  await settle(page);
  return page.locator(`${selector} >> visible=true`).allTextContents();
}

/**
 * The first and last second in view.
 * @param {Page} page
 */
export async function viewOf(page) {
  await settle(page);
  const times = (await page.getAttribute("#timeline", "aria-label")).match(/\d+:\d\d:\d\d/g);
  return times.map((time) => time.split(":").reduce((sum, part) => 60 * sum + Number(part), 0));
}

/**
 * Moves the pointer to a time on one of a lead's panels, at a share of its height.
 * @param {Page} page
 * @param {number} lead
 * @param {string} panel
 * @param {number} timeS
 */
export async function pointAt(page, lead, panel, timeS, share = 0.5) {
  const [startS, endS] = await viewOf(page);
  const box = await page.locator(`[data-lead="${lead}"] .${panel} canvas`).boundingBox();
  const offsetPx = ((box.width - GUTTER_PX - EDGE_PX) * (timeS - startS)) / (endS - startS);
  await page.mouse.move(box.x + GUTTER_PX + offsetPx, box.y + share * box.height);
}

/**
 * @param {Page} page
 * @param {number} lead
 * @param {string} panel
 * @param {[timeS: number, share?: number][]} places one for a click, two for a drag
 */
export async function press(page, lead, panel, ...[from, to]) {
  await pointAt(page, lead, panel, ...from);
  await page.mouse.down();
  if (to) await pointAt(page, lead, panel, ...to);
  await page.mouse.up();
}

/**
 * Saves the edits, and gives the file's path.
 * @param {Page} page
 */
export async function saveEdits(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  const path = join(mkdtempSync(join(FOLDER, "saved-")), download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/**
 * @param {number} actual
 * @param {number} expected
 * @param {number} tolerance
 */
export function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not near ${expected}`);
}
