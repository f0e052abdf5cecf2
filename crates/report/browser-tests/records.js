// Made-up recordings, and the command that analyses them.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const STWATCH =
  process.env.STWATCH ?? fileURLToPath(new URL("../../../target/debug/stwatch", import.meta.url));
const RATE_HZ = 250;
const BEAT_LENGTH = 200;

export const FOLDER = mkdtempSync(join(tmpdir(), "stwatch-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true }));

/** @typedef {{ lead: number, startS: number, endS: number, uv: number, rampS?: number }} Dip */
/** @typedef {[startS: number, endS: number]} Times */

/**
 * One beat's samples, from waves given as their time, width and height.
 * @param {[ms: number, widthMs: number, uv: number][]} waves
 */
function beatOf(waves) {
  return Array.from({ length: BEAT_LENGTH }, (_, index) =>
    waves.reduce((sum, [ms, width, uv]) => sum + uv * bell((4 * index - 300 - ms) / width), 0),
  );
}

/** @param {number} x */
function bell(x) {
  return Math.exp((-x * x) / 2);
}

const BEAT_UV = beatOf([
  [-170, 20, 120],
  [0, 11, 1400],
  [26, 8, -300],
  [270, 40, 300],
]);
/** What a bundle branch block adds: a late wave in the QRS complex, and a depression. */
const BLOCK_UV = beatOf([
  [48, 16, 900],
  [170, 70, -220],
]);
const TALL_T_UV = beatOf([[270, 40, 400]]);
const ST_SHARE = beatOf([[130, 45, 1]]);

/**
 * Writes a WFDB record at 75 beats a minute, whose ST level changes during each dip.
 * @param {string} name
 * @param {{
 *   durationS: number, leads?: string[], dips?: Dip[], gain?: number, start?: string,
 *   blocked?: Times, inverted?: Times, tallT?: Times
 * }} plan
 */
export function writeRecord(name, { durationS, leads = ["V5", "II"], dips = [], ...more }) {
  const { gain = 1, start = "", blocked = [0, 0], inverted = [0, 0], tallT = [0, 0] } = more;
  const count = durationS * RATE_HZ;
  const samples = new Int16Array(count * leads.length);
  let seed = 1;
  const noiseUv = () => ((seed = (seed * 48271) % 2147483647) % 17) - 8;
  for (let at = 0; at < samples.length; at++) {
    samples[at] = gain * (BEAT_UV[Math.floor(at / leads.length) % BEAT_LENGTH] + noiseUv());
  }
  for (const { lead, startS, endS, uv, rampS = Math.min(40, (endS - startS) / 3) } of dips) {
    for (let at = startS * RATE_HZ; at < Math.min(count, endS * RATE_HZ); at++) {
      const share = Math.min(1, (at / RATE_HZ - startS) / rampS, (endS - at / RATE_HZ) / rampS);
      samples[at * leads.length + lead] += uv * share * ST_SHARE[at % BEAT_LENGTH];
    }
  }
  const perSecond = RATE_HZ * leads.length;
  for (let at = blocked[0] * perSecond; at < blocked[1] * perSecond; at++) {
    samples[at] += BLOCK_UV[Math.floor(at / leads.length) % BEAT_LENGTH];
  }
  for (let at = tallT[0] * perSecond; at < tallT[1] * perSecond; at++) {
    samples[at] += TALL_T_UV[Math.floor(at / leads.length) % BEAT_LENGTH];
  }
  for (let at = inverted[0] * perSecond; at < inverted[1] * perSecond; at++) samples[at] *= -1;
  const signals = leads.map((lead) => `${name}.dat 16 1000/mV 16 0 0 0 0 ${lead}\n`);
  const header = `${name} ${leads.length} ${RATE_HZ} ${count} ${start}\n${signals.join("")}`;
  writeFileSync(join(FOLDER, `${name}.dat`), samples);
  writeFileSync(join(FOLDER, `${name}.hea`), header);
}

/**
 * Analyses a record, and gives the path of its results without their suffix.
 * @param {string} name
 * @param {string[]} flags
 */
export function analyze(name, ...flags) {
  const out = mkdtempSync(join(FOLDER, "out-"));
  const input = join(FOLDER, `${name}.hea`);
  execFileSync(STWATCH, ["analyze", input, "--out", out, ...flags], { stdio: "pipe" });
  return join(out, name);
}

/**
 * Runs `stwatch review` while `use` works with its address.
 * @param {string} name
 * @param {string} out
 * @param {(address: string, stop: () => Promise<unknown>) => Promise<void>} use
 */
export async function withServer(name, out, use) {
  const flags = ["review", join(FOLDER, name), "--out", join(FOLDER, out), "--no-open"];
  const server = spawn(STWATCH, flags, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(server, "exit");
  const stop = () => (server.kill("SIGKILL"), ended);
  try {
    const [line] = await Promise.race([once(server.stdout, "data"), ended]);
    await use(`${line}`.trim(), stop);
  } finally {
    await stop();
  }
}

/**
 * Writes `NAME.atr` with comments.
 * @param {string} name
 * @param {[timeS: number, text: string][]} comments in time order
 */
export function writeComments(name, comments) {
  const words = (/** @type {number[]} */ ...all) => Buffer.from(Uint16Array.from(all).buffer);
  const [SKIP, NOTE, AUX] = [59, 22, 63].map((code) => code << 10);
  const parts = comments.flatMap(([timeS, text], at) => {
    const skip = RATE_HZ * (timeS - (comments[at - 1]?.[0] ?? 0));
    const padded = Buffer.from(text.length % 2 ? `${text}\0` : text);
    return [words(SKIP, skip >> 16, skip, NOTE, AUX | text.length), padded];
  });
  writeFileSync(join(FOLDER, `${name}.atr`), Buffer.concat([...parts, words(0)]));
}

/**
 * The rows of one of the resulting tables, with numbers as numbers.
 * @param {string} results
 * @param {string} table
 */
export function rowsOf(results, table) {
  const lines = readFileSync(`${results}.${table}.csv`, "utf8").trim().split("\n");
  const [names, ...rows] = lines.map((line) => line.split(","));
  const value = (/** @type {string} */ cell) => (/^-?\d/.test(cell) ? Number(cell) : cell);
  return rows.map((row) => Object.fromEntries(row.map((cell, at) => [names[at], value(cell)])));
}
