// Drives pages that covary wrote, in headless Chromium. `run`, beside this file, sets the environment.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const { COVARY = "covary", CHROMIUM, SCREENSHOTS } = process.env;
const SCREENS = { laptop: { width: 1366, height: 768 }, phone: { width: 390, height: 800 } };
const HOSTILE = '</script><b>&"';

const scratch = mkdtempSync(join(tmpdir(), "covary-page-"));
const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** @type {(...args: string[]) => string} */
const covary = (...args) => execFileSync(COVARY, args, { encoding: "utf8", stdio: "pipe" });

/** @type {(name: string, text: string) => string} */
function file(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/** @param {string[]} args A command, whose trace is wanted. */
function record(...args) {
  covary(...args, "--count", "--trace", join(scratch, "run.jsonl"));
  return join(scratch, "run.jsonl");
}

/**
 * Opens a trace's page or a picture, and fails if it logs anything or asks for anything but itself.
 * @param {string} path
 * @param {(page: Page) => Promise<void>} use
 */
async function visit(path, use) {
  const shown = path.endsWith(".jsonl") ? join(scratch, "page.html") : path;
  if (shown !== path) covary("trace", path, "--html", shown);
  const [page, url] = [await browser.newPage({ viewport: SCREENS.laptop }), pathToFileURL(shown).href];
  /** @type {string[]} */
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(String(error.stack)));
  page.on("request", (request) => request.url() !== url && complaints.push(request.url()));
  await page.goto(url, { timeout: 120_000 });
  try {
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(complaints, []);
  }
}

/** @type {(page: Page, selector: string) => Promise<string>} */
const text = async (page, selector) => (await page.locator(selector).allTextContents()).join("|");

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** The pairs of labels in the picture that overlap. It runs in the page. */
function overlaps() {
  const labels = [...document.querySelectorAll("#figure text")].map((label) => ({
    label,
    box: label.getBoundingClientRect(),
  }));
  /** @type {(a: DOMRect, b: DOMRect) => boolean} */
  const meet = (a, b) => a.left + 1 < b.right && b.left + 1 < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
  return labels.flatMap((a, at) =>
    labels.slice(0, at).flatMap((b) => (meet(a.box, b.box) ? `${a.label.textContent} ${b.label.textContent}` : [])),
  );
}

test("keys and buttons step through facts and single changes", () =>
  visit("traces/retraction.jsonl", async (page) => {
    const state = async () =>
      [await text(page, "#count"), await text(page, "#figure .gone > g:last-child")].map((part) =>
        part.replaceAll("\n", ""),
      );
    await press(page, "Home");
    assert.deepEqual(await state(), ["3 readings", ""]);
    await press(page, "ArrowRight");
    assert.deepEqual(await state(), ["1 reading", "noun|det|masc"]);
    await press(page, "ArrowDown");
    assert.match((await state())[0], /^change 1 of/);
    assert.match(await text(page, "#why h3"), /gender/);
    await page.click("#forward");
    assert.match(await text(page, "#status"), /^retract fact 1/);
    assert.deepEqual(await state(), ["3 readings", ""]);
    await page.click("#timeline .step.fact");
    assert.equal((await state())[0], "1 reading");
  }));

test("a click says why a value or a reading is gone, and why another is still here", () =>
  visit("traces/mobile.jsonl", async (page) => {
    await page.click('#figure text:text-is("noun")');
    assert.match(await text(page, "#why h3"), /noun.* is gone/);
    assert.match(await text(page, "#why .grounds"), /fact 1: gender = fem/);
    assert.match(await text(page, "#why .chain"), /if (head = noun|gender = fem) then/);
    await press(page, "Home");
    assert.match(await text(page, "#why"), /is still here.*It is in reading/);
    await press(page, "End");
    await page.click("#readings .gone");
    assert.match(await text(page, "#why"), /Reading \d is gone.*fact 1: gender = fem/);
    await page.click("#why .chain li:last-child button");
    assert.match(await text(page, "#count"), /^change 1 of/);
  }));

test("a conflict shows the facts on both sides", () =>
  visit("traces/conflict.jsonl", async (page) => {
    assert.match(await text(page, "#status .remark"), /conflicts with fact 1/);
    assert.match(await text(page, "#why .grounds"), /fact 1: .*fact \d: /);
  }));

for (const name of readdirSync("traces").filter((name) => name.endsWith(".jsonl"))) {
  test(`${name} is legible at every step, on a laptop and on a phone`, () =>
    visit(join("traces", name), async (page) => {
      await press(page, "Home");
      for (let steps = await page.locator("#timeline .step").count(); steps > 0; steps--) {
        assert.deepEqual(await page.evaluate(overlaps), []);
        await press(page, "ArrowDown", "ArrowUp", "ArrowRight");
      }
      await press(page, "End");
      const explained = await page.evaluate(() => {
        // A click may draw a forest afresh.
        const parts = () => document.querySelectorAll("#figure [data-when]");
        return [...parts().keys()].map((at) => {
          parts()[at]?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
          return document.querySelector("#why h3") !== null;
        });
      });
      assert.ok(explained.every(Boolean));
      await page.locator("#readings button").first().click();
      for (const [screen, size] of Object.entries(SCREENS)) {
        await page.setViewportSize(size);
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), screen);
        for (const colorScheme of SCREENSHOTS ? /** @type {const} */ (["light", "dark"]) : []) {
          await page.emulateMedia({ colorScheme });
          await page.screenshot({ path: `${SCREENSHOTS}/${basename(name, ".jsonl")}-${screen}-${colorScheme}.png` });
        }
      }
    }));
}

test("a word that looks like markup stays text, in the page and in the picture", async () => {
  const picture = join(scratch, "tree.svg");
  const grammar = file("hostile.cfg", `S -> S S | '${HOSTILE}'`);
  const runs = [
    ["parse", grammar, `${HOSTILE} ${HOSTILE} ${HOSTILE}`, "--fact", "S[0..2]"],
    ["solve", file("hostile.cd", `x = {${JSON.stringify(HOSTILE)} | y}`), "--fact", "x != y"],
  ];
  for (const run of runs) {
    for (const path of [record(...run, "--svg", picture), picture]) {
      await visit(path, async (page) => {
        assert.ok((await text(page, "svg text")).includes("</script><b>&"));
        assert.equal(await page.locator("svg b, parsererror, #readings b").count(), 0);
      });
    }
  }
});

test("of a large forest only a part is drawn, and it follows what is asked about", () =>
  visit(record("parse", file("binary.cfg", "S -> S S | 'a'"), "a ".repeat(24), "--fact", "S[9..13]"), async (page) => {
    // Five ways to bracket the four words, times the 20th Catalan number for the rest.
    assert.equal(await text(page, "#count"), "32820602100 readings");
    await page.fill("#search", "S[11..15]");
    await page.click("#choices .chip.gone");
    assert.match(await text(page, "#why .grounds"), /fact 1: S\[9\.\.13\]/);
    assert.ok((await page.locator("#figure .gone text").count()) > 0);
    assert.ok((await page.locator("#figure text").count()) < 80);
    assert.deepEqual(await page.evaluate(overlaps), []);
  }));

test("each solver of a batch can be chosen, and a trace that is cut short says so", async () => {
  const whole = readFileSync(
    record("parse", file("binary.cfg", "S -> S S | 'a'"), "--input", file("batch.txt", "a a a\na a a a\na a\n")),
    "utf8",
  );
  await visit(file("cut.jsonl", whole.slice(0, -40)), async (page) => {
    assert.match(await text(page, "header > .warning"), /cut short/);
    await page.selectOption("#solver", { index: 1 });
    assert.equal(await text(page, "#count"), "5 readings");
  });
});

test("a trace of over 100,000 events makes a page of bounded size", async (context) => {
  const words = Array.from({ length: 7000 }, (_, at) => `w${at}`);
  /** @type {(word: string, at: number) => string} */
  const entry = (word, at) =>
    `${word} = [num: {N${at}: sg | pl}, case: {N${at}: nom | acc}]\n${at % 2 ? `if w${at - 1}.num = sg then ${word}.num = sg\n` : ""}`;
  const facts = file("network.facts", words.map((word) => `${word}.num = sg\n`).join(""));
  const trace = record("solve", file("network.cd", words.map(entry).join("")), "--facts", facts);
  const events = readFileSync(trace, "utf8").split("\n").length;
  assert.ok(events > 100_000, `${events} events`);
  await visit(trace, async (page) => {
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable");
    const cpu = async () => {
      const { metrics } = await session.send("Performance.getMetrics");
      return 1000 * (metrics.find(({ name }) => name === "ProcessTime")?.value ?? NaN);
    };
    const opening = await cpu();
    const figures = await page.evaluate(() => {
      const open = /** @type {PerformanceNavigationTiming} */ (performance.getEntriesByType("navigation")[0])
        .loadEventEnd;
      const times = Array.from({ length: 41 }, (_, at) => {
        const start = performance.now();
        document.dispatchEvent(new KeyboardEvent("keydown", { key: at === 0 ? "Home" : "ArrowRight" }));
        document.body.getBoundingClientRect();
        return performance.now() - start;
      });
      return { open, step: times.sort((a, b) => a - b)[20], elements: document.querySelectorAll("*").length };
    });
    context.diagnostic(`events=${events} open_ms=${figures.open.toFixed(0)} step_ms=${figures.step.toFixed(1)}`);
    context.diagnostic(`open_cpu_ms=${opening.toFixed(0)} step_cpu_ms=${(((await cpu()) - opening) / 41).toFixed(1)}`);
    assert.match(await text(page, "#status"), /^fact 40: /);
    assert.ok(figures.elements < 20_000, `${figures.elements} elements`);
  });
});
