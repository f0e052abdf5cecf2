// Edits made on the page, saved, and fed back to the analysis.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { assertNear, pointAt, press, saveEdits, settle, textsOf, withPage } from "./browser.js";
import { analyze, FOLDER, rowsOf, writeRecord } from "./records.js";

writeRecord("two", {
  durationS: 1800,
  dips: [
    { lead: 0, startS: 400, endS: 640, uv: -240 },
    { lead: 1, startS: 1000, endS: 1200, uv: 220 },
  ],
});
const first = analyze("two");
const [depression, elevation] = rowsOf(first, "episodes");

/**
 * @param {import("playwright-core").Page} page
 * @param {number} index
 */
async function pick(page, index) {
  await page.locator("#episode-rows tr").nth(index).click();
}

test("decisions on episodes reach the results, and the next page", async () => {
  await withPage(first, async (page) => {
    await page.click("#zoom-in");
    await pick(page, 1);
    await page.click("#reject");
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("a");
    await page.selectOption("#kind", depression.kind === "ischemic" ? "rate-related" : "ischemic");
    const kind = await page.inputValue("#kind");
    await press(page, 0, "deviation", [depression.end_s], [700]);
    await press(page, 0, "level", [360]);
    await page.click("#start-here");
    await page.keyboard.press("0");
    await page.click("[data-tool=episode]");
    await press(page, 1, "deviation", [1500], [1400]);

    const second = analyze("two", "--edits", await saveEdits(page));
    const [moved, added, ...more] = rowsOf(second, "episodes");
    assert.deepEqual([moved.lead, moved.kind, moved.peak_uv], [0, kind, depression.peak_uv]);
    assert.deepEqual([added.lead, added.kind, more], [1, "ischemic", []]);
    const limitsS = [moved.start_s, moved.end_s, added.start_s, added.end_s];
    [360, 700, 1400, 1500].forEach((timeS, at) => assertNear(limitsS[at], timeS, 3));

    const reviews = ["Accepted, reclassified, limits moved", "Rejected", "Added"];
    assert.deepEqual(await textsOf(page, "td.verdict"), reviews);
    assert.deepEqual(await textsOf(page, "#edited"), []);
    await withPage(second, async (next) => {
      assert.equal((await textsOf(next, "#edited")).length, 1);
      assert.deepEqual(await textsOf(next, "td.verdict"), reviews);
      await pick(next, 2);
      assert.equal((await textsOf(next, "#strips figcaption")).length, 3);
      await pick(next, 1);
      await next.click("#reject");
      const third = rowsOf(analyze("two", "--edits", await saveEdits(next)), "episodes");
      assert.deepEqual(third, [moved, elevation, added]);
    });

    copyFileSync(`${second}.stw`, join(FOLDER, "two.ref"));
    await withPage(analyze("two", "--compare", "ref"), async (compared) => {
      const matches = await textsOf(compared, "#episode-rows td:nth-last-child(2)");
      assert.deepEqual(matches, ["Matched", "False detection", "Missed"]);
      await pick(compared, 2);
      await compared.click("#adopt");
      const adopted = rowsOf(analyze("two", "--edits", await saveEdits(compared)), "episodes");
      assert.deepEqual(adopted[2], added);
    });
  });
});

test("knots are added, moved and removed, and the page foresees the deviation", async () => {
  await withPage(first, async (page) => {
    const knots = async () =>
      JSON.parse(readFileSync(await saveEdits(page), "utf8")).references[0].knots;
    await page.click("[data-tool=knots]");
    await press(page, 0, "level", [900, 0.6]);
    await page.keyboard.down("Shift");
    await press(page, 0, "level", [0], [1800]);
    assert.deepEqual(await textsOf(page, "#hint"), ["A reference needs at least one knot."]);
    await press(page, 0, "level", [880], [0]);
    await press(page, 0, "level", [920], [1800]);
    await page.keyboard.up("Shift");
    await press(page, 0, "level", [1500, 0.5]);
    assert.equal((await knots()).length, 2);
    await page.keyboard.down("Shift");
    await press(page, 0, "level", [1500, 0.5]);
    await page.keyboard.up("Shift");
    await press(page, 0, "level", [900, 0.6], [1200, 0.85]);
    const [knot, ...others] = await knots();
    assert.deepEqual(others, []);
    assertNear(knot.time_s, 1200, 3);

    await pointAt(page, 0, "deviation", 1500);
    const [foreseen] = await textsOf(page, '[data-lead="0"] .deviation output');
    const trend = rowsOf(analyze("two", "--edits", await saveEdits(page)), "trend");
    const row = trend.find(({ time_s, lead }) => time_s === 1500 && lead === 0);
    assert.equal(row.st_reference_uv, knot.level_uv);
    assert.ok(row.st_deviation_uv > 100);
    assertNear(parseInt(foreseen), row.st_deviation_uv, 3);
  });
});

test("shifts and points reach the results", async () => {
  await withPage(first, async (page) => {
    /** Drags a point of the beat at a time to the right, and gives its new offset. */
    const drag = async (/** @type {string} */ point, /** @type {number} */ timeS, byPx = 8) => {
      await press(page, 0, "level", [timeS]);
      const slider = page.locator(`[data-lead="0"] .point.${point}`);
      await slider.hover();
      const { x, y, width, height } = await slider.boundingBox();
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + byPx, y + height / 2);
      await page.mouse.up();
      await settle(page);
      return Number(await slider.getAttribute("aria-valuenow"));
    };
    const [earlyMs, lateMs] = [await drag("j", 200), await drag("j", 1600, 12)];
    const isoelectricMs = await drag("iso", 1600, -6);
    assertNear(lateMs - earlyMs, 27, 2);
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("0");
    await page.click("[data-tool=conduction-change]");
    for (const timeS of [800, 1400, 800]) await press(page, 1, "level", [timeS]);

    const second = analyze("two", "--edits", await saveEdits(page));
    const beat = rowsOf(second, "beats").find(({ time_s }) => time_s > 900);
    assertNear(1000 * (beat.j_s - beat.time_s), (earlyMs + lateMs) / 2, 2);
    assertNear(1000 * (beat.iso_s - beat.time_s), isoelectricMs, 2);
    const shifts = rowsOf(second, "events").filter(({ kind }) => kind === "conduction-change");
    assert.deepEqual([shifts.length, shifts[0].lead], [1, 1]);
    assertNear(shifts[0].start_s, 1400, 3);
  });
});

test("episodes of a lead cannot be made to overlap", async () => {
  await withPage(first, async (page) => {
    await page.click("[data-tool=episode]");
    await press(page, 0, "level", [500], [800]);
    assert.match((await textsOf(page, "#hint"))[0], /one episode at a time/);
    await press(page, 0, "level", [800], [500]);
    const [, added] = rowsOf(analyze("two", "--edits", await saveEdits(page)), "episodes");
    assert.equal(added.start_s, depression.end_s);

    await pick(page, 0);
    await page.click("#reject");
    await pick(page, 1);
    await press(page, 0, "level", [added.start_s], [550]);
    await pick(page, 0);
    await page.click("#accept");
    assert.match((await textsOf(page, "#hint"))[0], /one episode at a time/);
    assert.deepEqual(await textsOf(page, "td.verdict"), ["Rejected", "Added", ""]);
  });
});

test("edits can be undone, and leaving asks only while some are unsaved", async () => {
  await withPage(first, async (page) => {
    let questions = 0;
    page.on("dialog", (dialog) => {
      questions += Number(dialog.type() === "beforeunload");
      return dialog.accept();
    });
    await pick(page, 0);
    for (const key of ["a", "n"]) await page.keyboard.press(key);
    await settle(page);
    // Within one frame, so that the page sees the edits unchanged and only the history grown.
    await page.evaluate(() => {
      dispatchEvent(new KeyboardEvent("keydown", { key: "r" }));
      dispatchEvent(new KeyboardEvent("keydown", { key: "z", ctrlKey: true }));
    });
    assert.deepEqual(await textsOf(page, "td.verdict"), ["Accepted", ""]);
    await page.click("#redo");
    await page.locator("#edit-list button").first().click();
    assert.deepEqual(await textsOf(page, "td.verdict"), ["", "Rejected"]);
    await page.reload();
    assert.equal(questions, 1);

    for (const finish of [() => page.click("#undo"), () => saveEdits(page)]) {
      await page.click("#accept");
      assert.deepEqual(await textsOf(page, "#save-state"), ["Unsaved edits"]);
      await finish();
      await page.reload();
    }
    assert.equal(questions, 1);
  });
});
