// Marks, joined leads, hours, notes and the index, on pages that open offline.

import assert from "node:assert/strict";
import { renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { assertNear, press, saveEdits, textsOf, withAddress, withPage } from "./browser.js";
import { analyze, FOLDER, rowsOf, writeComments, writeRecord } from "./records.js";

test("shifts are deleted, stretches marked and the global reference chosen", async () => {
  writeRecord("block", { durationS: 2400, blocked: [600, 900] });
  const first = analyze("block");
  assert.deepEqual(rowsOf(first, "episodes"), []);
  await withPage(first, async (page) => {
    await page.click("[data-tool=delete-shift]");
    await press(page, 0, "level", [1500]);
    assert.match((await textsOf(page, "#hint"))[0], /no shift here/);
    for (const lead of [0, 1, 1]) {
      for (const timeS of [600, 900]) await press(page, lead, "level", [timeS]);
    }
    await page.click("[data-tool=unreadable]");
    await press(page, 0, "level", [1200], [1300]);
    await press(page, 0, "level", [1250]);
    await page.keyboard.down("Shift");
    await press(page, 0, "level", [2000], [1800]);
    await page.keyboard.up("Shift");
    await page.click("[data-tool=global]");
    await press(page, 1, "level", [300]);
    assert.equal((await textsOf(page, "#edit-list li")).length, 5);

    const edits = await saveEdits(page);
    const second = analyze("block", "--edits", edits);
    const [episode, ...others] = rowsOf(second, "episodes");
    assert.deepEqual([episode.lead, others], [0, []]);
    assertNear(episode.start_s, 600, 15);
    assert.deepEqual(
      rowsOf(second, "events").map(({ lead, kind }) => `${lead} ${kind}`),
      ["1 conduction-change", "1 conduction-change", "0 unreadable", "1 unreadable"],
    );
    await withPage(second, async (next) => {
      assert.deepEqual(await textsOf(next, "#edit-list li"), await textsOf(page, "#edit-list li"));
      await next.click("[data-tool=global]");
      await press(next, 1, "level", [1900]);
      assert.match((await textsOf(next, "#hint"))[0], /Nothing was measured/);
      await press(next, 1, "level", [750]);
      const flags = ["--edits", await saveEdits(next), "--st-reference", "fixed"];
      const trend = rowsOf(analyze("block", ...flags), "trend");
      assertNear(trend.find((row) => row.lead === 1 && row.time_s === 750).st_deviation_uv, 0, 10);
    });
  });
});

const span = { startS: 1500, endS: 2100, rampS: 10 };
writeRecord("three", {
  durationS: 6000,
  start: "22:30:00",
  leads: ["II", "III", "aVL"],
  dips: [
    { lead: 0, ...span, uv: 200 },
    { lead: 1, ...span, uv: 300 },
    { lead: 2, ...span, uv: -80 },
  ],
});
writeComments("three", [
  [300, "<b>walk</b>"],
  [1700, "chest pain"],
  [2220, "better"],
]);

test("the leads of one episode are one row with one verdict, unless they are parted", async () => {
  await withPage(analyze("three"), async (page) => {
    assert.deepEqual(await textsOf(page, "td.leads"), ["III, II", "aVL"]);
    assert.deepEqual(await textsOf(page, "#leads-figure p"), ["Outlined: reciprocal in aVL."]);
    const dots = await page.locator("#rate-figure circle title").allTextContents();
    assert.ok(dots.length > 100 && dots.every((text) => text.includes("75/min")));
    assert.ok(dots.some((text) => /\+(29|30)\d µV/.test(text)));
    await page.click("#reject");
    assert.deepEqual(rowsOf(analyze("three", "--edits", await saveEdits(page)), "episodes"), []);
    await page.uncheck("#joinLeads");
    await page.click("#reject");
    const kept = rowsOf(analyze("three", "--edits", await saveEdits(page)), "episodes");
    assert.deepEqual(
      kept.map(({ lead }) => lead),
      [1],
    );
  });
});

test("burden is shared among the hours of the clock, and follows the verdicts", async () => {
  await withPage(analyze("three"), async (page) => {
    const hours = async () => {
      await textsOf(page, "#hours");
      return page.locator("#hours .hour").evaluateAll((all) => all.map((hour) => hour.ariaLabel));
    };
    const [first, second, third] = await hours();
    assert.match(first, /^Hour 22: 1 episode begun, (4 min 5\d s|5 min( \d s)?) in episodes/);
    assert.match(second, /^Hour 23: 0 episodes begun, (4 min 5\d s|5 min( \d s)?) in episodes/);
    assert.match(third, /^Hour 0: 0 episodes begun, 0 s in episodes/);
    assert.equal(await page.locator("#hours .hour > text", { hasText: "?" }).last().count(), 1);
    await page.click("#reject");
    assert.match((await hours())[0], /0 episodes begun, 0 s/);
  });
});

test("the file's notes are text, and are set against the episodes", async () => {
  await withPage(analyze("three", "--notes"), async (page) => {
    const cells = await textsOf(page, "#note-rows td:not(:first-child)");
    assert.deepEqual(cells.slice(0, 3), ["<b>walk</b>", "No episode within 5 min", "chest pain"]);
    assert.match(cells[3], /^During an episode in I+, I+$/);
    assert.match(cells[5], /^(1 min 5\d s|2 min.*) after an episode/);
    assert.match((await textsOf(page, ".noted"))[0], /22:58:20 “chest pain”/);
    assert.equal(await page.locator("b").count(), 0);
  });
});

test("the index sorts, filters, and leads to pages of any name", async () => {
  const name = "<b>#1 %20?é";
  writeRecord("odd", { durationS: 300 });
  renameSync(join(FOLDER, "odd.hea"), join(FOLDER, `${name}.hea`));
  writeRecord("flat", { durationS: 300, gain: 0 });
  const out = dirname(analyze("flat", join(FOLDER, `${name}.hea`), join(FOLDER, "three.hea")));
  const folder = pathToFileURL(out).href;
  const use = async (/** @type {import("playwright-core").Page} */ page) => {
    assert.deepEqual(await textsOf(page, "#counts"), ["1 with episodes · 1 without a result"]);
    for (const order of [
      ["three", name, "flat"],
      [name, "three", "flat"],
    ]) {
      await page.getByRole("button", { name: "Episodes" }).click();
      assert.deepEqual(await textsOf(page, "#rows a"), order);
    }
    await page.fill("#filter", "#1");
    await page.click("#rows a");
    await page.waitForSelector("#figures");
    assert.deepEqual(await textsOf(page, "h1"), [name]);
  };
  await withAddress(`${folder}/index.html`, use, { allowed: folder });
});

test("T-wave episodes have a panel and a table, on request", async () => {
  writeRecord("tall", { durationS: 900, tallT: [400, 600] });
  await withPage(analyze("tall"), async (page) => {
    assert.equal(await page.locator("#t-waves").isVisible(), false);
  });
  const found = analyze("tall", "--t-waves");
  assert.deepEqual([rowsOf(found, "episodes").length, rowsOf(found, "t-episodes").length], [0, 2]);
  await withPage(found, async (page) => {
    const cells = await textsOf(page, "#t-wave-rows tr:first-child td");
    assertNear(Number.parseFloat(cells[4]), 400, 20);
    assert.equal(await page.getByText("T deviation, µV").filter({ hasNotText: "ST" }).count(), 2);
  });
});
