// Looking at recordings of every shape.

import assert from "node:assert/strict";
import { renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import {
  assertNear,
  pointAt,
  press,
  saveEdits,
  settle,
  textsOf,
  viewOf,
  withPage,
} from "./browser.js";
import { analyze, FOLDER, rowsOf, writeRecord } from "./records.js";

const DIPS = [
  { lead: 0, startS: 400, endS: 640, uv: -180 },
  { lead: 1, startS: 1000, endS: 1200, uv: 320 },
];
writeRecord("plain", { durationS: 1800, dips: DIPS });
const plain = analyze("plain");

test("the time axis zooms to a minute, pans, and stays within the recording", async () => {
  await withPage(plain, async (page) => {
    assert.deepEqual(await viewOf(page), [0, 1800]);
    await pointAt(page, 0, "level", 600);
    await page.mouse.wheel(0, -250);
    await page.waitForSelector('#timeline:not([aria-label*="0:00:00"])');
    const [startS, endS] = await viewOf(page);
    assertNear(startS, 300, 2);
    assertNear(endS, 1200, 2);
    await press(page, 0, "level", [900], [700]);
    assertNear((await viewOf(page))[0], 500, 3);
    for (let count = 0; count < 8; count++) await page.keyboard.press("+");
    const closest = await viewOf(page);
    assert.equal(closest[1] - closest[0], 60);
    await page.click("[data-span='600']");
    for (let count = 0; count < 12; count++) await page.keyboard.press("Shift+ArrowRight");
    assert.deepEqual(await viewOf(page), [1200, 1800]);
  });
});

test("choosing an episode shows its peak, its beat and its strips to scale", async () => {
  const [{ peak_uv, start_s, end_s }] = rowsOf(plain, "episodes");
  await withPage(plain, async (page) => {
    await page.getByRole("button", { name: "Peak", exact: true }).click();
    assert.deepEqual(await textsOf(page, "#episode-rows td:nth-child(2)"), ["II", "V5"]);
    await page.keyboard.press("ArrowRight");
    assert.match((await textsOf(page, "#detail-title h2"))[0], /ST depression in V5$/);
    const [fromS, toS] = await viewOf(page);
    assert.ok(fromS < start_s && end_s < toS && toS - fromS < 1000);
    const numbers = async (/** @type {string} */ selector) =>
      (await textsOf(page, `[data-lead="0"] ${selector}`)).map((text) =>
        Number(text.replace("−", "-").match(/(-?\d+) µV/)[1]),
      );
    assertNear((await numbers(".deviation output"))[0], peak_uv, 1);
    const [beatUv, referenceUv] = await numbers("figcaption span");
    assertNear(beatUv - referenceUv, peak_uv, 30);

    const titles = await textsOf(page, "#strips figcaption strong");
    assert.deepEqual(titles, ["Before", "At the peak", "After"]);
    const strip = page.locator("#strips svg").first();
    const { width: widthPx } = await strip.boundingBox();
    const [widthMm, waveMm, beatsMm] = await strip.evaluate((chart) => [
      chart.viewBox.baseVal.width,
      chart.querySelector(".wave").getBBox().height,
      [...chart.querySelectorAll(".class")].map((label) => Number(label.getAttribute("x"))),
    ]);
    assertNear(widthPx / widthMm, 96 / 25.4, 0.01);
    assertNear(beatsMm[1] - beatsMm[0], 0.8 * 25, 0.2);
    assertNear(waveMm, 1.63 * 10, 0.7);
  });
});

test("on a small screen an episode's own lead and its strips are in sight together", async () => {
  await withPage(plain, async (page) => {
    await page.setViewportSize({ width: 1366, height: 700 });
    const boxOf = (/** @type {string} */ selector) => page.locator(selector).boundingBox();
    for (const lead of [0, 1]) {
      await page.locator("#episode-rows tr").nth(lead).click();
      await settle(page);
      const [toolbar, detail] = [await boxOf("#toolbar"), await boxOf("#detail")];
      const level = await boxOf(`[data-lead="${lead}"] .level`);
      const lanes = await boxOf(`[data-lead="${lead}"] .lanes`);
      assert.ok(toolbar.y + toolbar.height <= level.y + 1 && lanes.y + lanes.height <= detail.y);
      assert.ok(detail.y + detail.height <= 701);
    }
    await page.keyboard.press("ArrowLeft");
    await page.waitForSelector("#detail.docked");
    await page.evaluate(() => scrollTo(0, 0));
    await page.waitForSelector("#detail:not(.docked)");
  });
});

test("the printed report has the whole recording and each episode's strips", async () => {
  await withPage(plain, async (page) => {
    await page.click("[data-span='60']");
    const pdf = await page.pdf({ format: "A4" });
    assert.equal(pdf.toString("latin1").match(/\/Type \/Page\b/g).length, 2);
    await page.emulateMedia({ media: "print" });
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    assert.equal((await textsOf(page, "#appendix figcaption")).length, 6);
    assert.deepEqual(await textsOf(page, "#toolbar"), []);
    const widthMm = await page.evaluate(() => (document.body.scrollWidth * 25.4) / 96);
    assertNear(widthMm, 185, 0.5);
  });
});

test("another detector's function is drawn, and its episodes belong to all leads", async () => {
  await withPage(analyze("plain", "--detector", "rms-st"), async (page) => {
    assert.match((await textsOf(page, ".panel.function .caption"))[0], /RMS.*threshold.*\d+ µV/);
    await page.click("[data-tool=episode]");
    await press(page, 1, "level", [1500], [1700]);
    const edited = analyze("plain", "--detector", "rms-st", "--edits", await saveEdits(page));
    const rows = rowsOf(edited, "episodes");
    assert.deepEqual(new Set(rows.map(({ lead }) => lead)), new Set([""]));
    assertNear(rows.at(-1).start_s, 1500, 3);
  });
});

test("names stay text, and times follow the clock", async () => {
  const [name, lead] = ["<img src=x onerror=alert(1)>&lt;'\"", "</script><b>V5</b><!--"];
  writeRecord("marked", { durationS: 900, leads: [lead], dips: [DIPS[0]], start: "23:55:00" });
  renameSync(join(FOLDER, "marked.hea"), join(FOLDER, `${name}.hea`));
  await withPage(analyze(name), async (page) => {
    await page.click("#accept");
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    assert.equal(await page.title(), `${name}: ST review`);
    assert.deepEqual(await textsOf(page, "h1"), [name]);
    for (const place of [".caption strong", ".strip .lead", "td", "#edit-list li", "#detail h2"]) {
      assert.ok(
        (await textsOf(page, place)).some((text) => text.includes(lead)),
        place,
      );
    }
    assert.equal(await page.locator("img, b").count(), 0);
    assert.match((await textsOf(page, "#command"))[0], /--edits [\w.]+$/);
    assert.match((await textsOf(page, "#episode-rows td"))[0], /^00:0[12]:\d\d \+1d$/);
    await page.uncheck("#clock");
    assert.match((await textsOf(page, "#episode-rows td"))[0], /^0:0[67]:\d\d$/);
  });
});

test("a day with many episodes fits 8 MB, and its one brief peak shows", async () => {
  const dips = Array.from({ length: 280 }, (_, at) => {
    return { lead: 0, startS: 600 + 300 * at, endS: 720 + 300 * at, uv: -250 };
  });
  dips.push({ lead: 1, startS: 50_000, endS: 50_030, uv: -500 });
  writeRecord("day", { durationS: 86_400, dips });
  const day = analyze("day", "--st-reference", "fixed");
  assert.ok(rowsOf(day, "episodes").length >= 280);
  assert.ok(statSync(`${day}.html`).size <= 8e6);
  await withPage(day, async (page) => {
    await settle(page);
    const lowestInk = await page.locator('[data-lead="1"] .level canvas').evaluate((canvas) => {
      const { width, height } = canvas;
      const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
      const at = data.findLastIndex((red, i) => i % 4 === 0 && red < 50 && data[i + 3] > 90) / 4;
      return { timeS: (86_400 * ((at % width) - 64)) / (width - 70), depth: at / width / height };
    });
    assertNear(lowestInk.timeS, 50_015, 200);
    assert.ok(lowestInk.depth > 0.75);
    for (const row of [page.locator("#episode-rows tr").last(), page.locator("td").first()]) {
      await row.click();
      assert.equal((await textsOf(page, "#strips figcaption")).length, 3);
    }
  });
});

const TWELVE = "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6".split(" ");
const SHAPES = [
  {
    name: "twelve-leads",
    plan: { durationS: 900, leads: TWELVE, dips: [{ ...DIPS[0], lead: 9 }] },
    shown: { statement: /^1 episode/, trends: 3, beats: 3, stripLeads: 3 },
  },
  {
    name: "no-episodes",
    plan: { durationS: 600, leads: ["II"] },
    shown: { statement: /^No episodes/, trends: 1, beats: 1, stripLeads: 1 },
  },
  {
    name: "ten-seconds",
    plan: { durationS: 10, leads: TWELVE },
    shown: { statement: /too short/, trends: 0, beats: 12, stripLeads: 12 },
  },
  {
    name: "no-signal",
    plan: { durationS: 600, gain: 0 },
    shown: { statement: /no usable signal/, trends: 0, beats: 0, stripLeads: 2 },
  },
];

for (const { name, plan, shown } of SHAPES) {
  test(`${name} gives a sensible page`, async () => {
    writeRecord(name, plan);
    await withPage(analyze(name), async (page) => {
      for (const key of "n p a r [ ] + - . , 0 Control+z".split(" "))
        await page.keyboard.press(key);
      assert.match((await textsOf(page, "#episodes-note"))[0], shown.statement);
      assert.equal((await textsOf(page, ".panel.deviation")).length, shown.trends);
      assert.equal((await textsOf(page, ".average .point.j")).length, shown.beats);
      assert.equal((await textsOf(page, "#strips .lead")).length, shown.stripLeads);
      assert.doesNotMatch(await page.innerText("body"), /NaN|undefined|null|Infinity/);
      await page.pdf();
    });
  });
}
