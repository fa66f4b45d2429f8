// The built site in Chromium, against the command's own pictures. Build both first.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { ROOT, settled, start, TARGET } from "./browser.js";

/** @import { BrowserContextOptions, Page, Route } from "playwright-core" */

const PANEL = 380;
const NARROW_PANEL = 312;
const VASE = join(ROOT, "models/vase.obj");

const { browser, address, stop } = await start();
const folder = mkdtempSync(join(tmpdir(), "edgewalk-"));
/** @type {string[]} Whatever a page logged as an error, or asked of anyone but its own folder. */
const faults = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(faults.splice(0), []);
});

after(async () => {
  await stop();
  rmSync(folder, { recursive: true });
});

/** @param {BrowserContextOptions} options */
async function newPage(options = {}) {
  const context = await browser.newContext({ viewport: { width: 960, height: 540 }, ...options });
  context.setDefaultTimeout(120_000);
  context.on("request", (request) => {
    const isOwn =
      request.url().startsWith(new URL(".", address).href) && request.method() === "GET";
    if (!isOwn) faults.push(`${request.method()} ${request.url()}`);
  });
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  return page;
}

/** @type {(step: string, options?: BrowserContextOptions) => Promise<Page>} */
async function open(step, options) {
  const page = await newPage(options);
  await page.goto(`${address}#${step}`);
  await settled(page);
  return page;
}

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled(page);
  }
}

/** @type {(page: Page, from: [number, number], to: [number, number]) => Promise<void>} */
async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to);
  await page.mouse.up();
  await settled(page);
}

/**
 * Drops files or folders as the desktop does.
 * @type {(page: Page, ...files: string[]) => Promise<void>}
 */
async function drop(page, ...files) {
  const devTools = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of /** @type {const} */ (["dragEnter", "dragOver", "drop"])) {
    await devTools.send("Input.dispatchDragEvent", { type, x: 500, y: 200, data });
  }
}

/** @type {(page: Page, name: string) => Promise<void>} */
async function opened(page, name) {
  await page.waitForFunction((title) => document.title === title, `${name} - edgewalk`);
  await settled(page);
}

/**
 * Presses a key that saves a file, and returns that file's path.
 * @type {(page: Page, key: string) => Promise<string>}
 */
async function save(page, key) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press(key)]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  await press(page, "Escape");
  return path;
}

/** @param {string[]} words */
function edgewalk(...words) {
  const command = process.env.EDGEWALK ?? join(TARGET, "debug/edgewalk");
  return execFileSync(command, words, { cwd: folder, encoding: "utf8" });
}

/**
 * What the command draws with no display.
 * @param {string[]} words
 */
function headless(...words) {
  edgewalk(...words, "-o", "headless.png");
  return readFileSync(join(folder, "headless.png"));
}

/**
 * How many of the canvas's pixels from `left` on differ from a PNG file's. It must fill the rest.
 * @type {(page: Page, left: number, png: Buffer) => Promise<number>}
 */
function differing(page, left, png) {
  const compare = async (/** @type {{ left: number, file: string }} */ { left, file }) => {
    const picture = await createImageBitmap(
      new Blob([Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0))]),
    );
    const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
    const { width, height } = picture;
    if (canvas.width !== left + width || canvas.height !== height) return Number.POSITIVE_INFINITY;
    const pixels = (/** @type {CanvasImageSource} */ source, /** @type {number} */ x) => {
      const copy = new OffscreenCanvas(width, height).getContext("2d");
      if (!copy) throw new Error("There is no 2D context.");
      copy.drawImage(source, -x, 0);
      return new Uint32Array(copy.getImageData(0, 0, width, height).data.buffer);
    };
    const expected = pixels(picture, 0);
    return pixels(canvas, left).filter((pixel, index) => pixel !== expected[index]).length;
  };
  return page.evaluate(compare, { left, file: png.toString("base64") });
}

/** @param {Page} page */
const dataUrl = (page) =>
  page.locator("canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas) => canvas.toDataURL());

/**
 * A digest of the canvas, which is short enough for a failure's message.
 * @param {Page} page
 */
const screen = async (page) =>
  createHash("sha1")
    .update(await dataUrl(page))
    .digest("hex");

/** @type {(page: Page, before: string) => Promise<void>} */
async function changedFrom(page, before) {
  for (let tries = 0; (await screen(page)) === before; tries += 1) {
    assert.ok(tries < 1000, "the screen does not change");
    await page.waitForTimeout(100);
  }
}

/** @param {Page} page */
const fragment = (page) => new URL(page.url()).hash;

test("a link opens its step, whose stage equals the headless render at any size", async () => {
  const page = await open("vertices");
  const render = (/** @type {string} */ size) =>
    headless("tour", "vertices", "--bare", "--size", size);
  assert.equal(await differing(page, NARROW_PANEL, render("648x540")), 0);
  await page.setViewportSize({ width: 1280, height: 600 });
  await settled(page);
  assert.equal(await differing(page, PANEL, render("900x600")), 0);
});

test("every step has the bytes of its golden picture", async () => {
  const goldens = join(ROOT, "tests/golden/tour");
  const page = await open("", { viewport: { width: 300, height: 240 } });
  const steps = edgewalk("tour", "--list").trim().split("\n");
  assert.equal(steps.length, readdirSync(goldens).length);
  for (const line of steps) {
    const name = line.trim().split(/ +/)[1];
    assert.equal(fragment(page), `#${name}`);
    const file = page.waitForEvent("download");
    await page.keyboard.press("s");
    await (await file).saveAs(join(folder, "step.png"));
    edgewalk("diff", "step.png", join(goldens, `${name}.png`));
    await press(page, "Escape", "ArrowRight");
  }
});

test("the keys change the address, and the back button undoes them", async () => {
  const page = await open("gouraud");
  const first = await screen(page);
  await press(page, "ArrowRight", "ArrowRight");
  assert.deepEqual(
    [fragment(page), await page.title()],
    ["#blinn", "Phong and Blinn-Phong - edgewalk"],
  );
  await page.goBack();
  await page.goBack();
  await opened(page, "Gouraud shading");
  assert.equal(await screen(page), first);
  await press(page, "ArrowDown");
  assert.notEqual(await screen(page), first);
  await page.goForward();
  await opened(page, "Phong shading");
});

test("another name or a number leads to its step, and an unknown one to the first", async () => {
  for (const [given, found] of [
    ["radiosity", "#color-bleeding"],
    ["2", "#vertices"],
    ["<b>", "#overview"],
  ]) {
    const page = await newPage({ viewport: { width: 120, height: 100 } });
    await page.goto(`${address}#${given}`);
    await page.waitForURL(`${address}${found}`);
    await page.close();
  }
});

test("a drag, the wheel and a click each change the screen, and a key undoes them", async () => {
  const page = await open("phong");
  await page.mouse.move(800, 270);
  await settled(page);
  const first = await screen(page);
  for (const [act, key] of /** @type {[() => Promise<void>, string][]} */ ([
    [() => drag(page, [740, 200], [800, 270]), "r"],
    [() => page.mouse.wheel(0, -200), "r"],
    [() => page.mouse.click(800, 270), "Escape"],
  ])) {
    await act();
    await settled(page);
    assert.notEqual(await screen(page), first);
    await press(page, key);
    assert.equal(await screen(page), first);
  }
});

test("a click shows the pixel's history beside it, with a swatch of its colour", async () => {
  const page = await open("phong");
  await page.mouse.click(700, 300);
  await settled(page);
  const colorAt = (/** @type {number[]} */ position) =>
    page.locator("canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas, [x = 0, y = 0]) => {
      return canvas.getContext("2d")?.getImageData(x, y, 1, 1).data.join();
    }, position);
  const swatch = await colorAt([NARROW_PANEL + 36, 38]);
  await press(page, "Escape");
  assert.equal(swatch, await colorAt([700, 300]));
  assert.notEqual(swatch, await colorAt([NARROW_PANEL + 36, 38]));
});

test("a dropped folder opens in the viewer, and its saved view renders the same", async () => {
  const page = await open("vertices");
  const archive = join(folder, "archive");
  for (const file of ["models/vase.obj", "models/vase.mtl", "textures/porcelain.png"]) {
    cpSync(join(ROOT, file), join(archive, file));
  }
  await page.context().setOffline(true);
  await drop(page, archive);
  await opened(page, "vase.obj");
  const first = headless("render", VASE, "--size", "580x540");
  assert.equal(await differing(page, PANEL, first), 0);

  await drag(page, [600, 200], [700, 260]);
  const view = join(archive, "models/view.toml");
  cpSync(await save(page, "v"), view);
  assert.ok((await differing(page, PANEL, first)) > 1000);
  assert.equal(await differing(page, PANEL, headless("render", view)), 0);

  await page.goBack();
  await opened(page, "Vertex transformation");
  await page.goForward();
  await opened(page, "vase.obj");
  assert.equal(await differing(page, PANEL, first), 0);
});

test("the chooser opens a capture", async () => {
  const capture = join(ROOT, "tests/captures/format-1/shadow-map.capture");
  const page = await open("vertices");
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.mouse.click(50, 20)]);
  await chooser.setFiles(capture);
  await opened(page, "shadow-map.capture");
  headless("render", capture);
  edgewalk("diff", "headless.png", await save(page, "s"));
});

test("a file's name and text stay text, and a broken file leaves the tour as it was", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const page = await open("vertices");
  const first = await screen(page);
  writeFileSync(join(folder, `${markup}.toml`), `[${markup}]`);
  writeFileSync(join(folder, "notes.txt"), markup);
  for (const name of [`${markup}.toml`, "notes.txt"]) {
    await drop(page, join(folder, name));
    await changedFrom(page, first);
    await press(page, "Escape");
    assert.deepEqual([fragment(page), await screen(page)], ["#vertices", first]);
  }
  writeFileSync(join(folder, `${markup}.obj`), `o ${markup}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3`);
  await drop(page, join(folder, `${markup}.obj`));
  await opened(page, `${markup}.obj`);
  assert.equal(await page.locator("img").count(), 0);
});

test("files past the size limit are refused before they are read", async () => {
  const page = await open("vertices");
  const huge = join(folder, "huge.stl");
  writeFileSync(huge, "");
  truncateSync(huge, 513 * 2 ** 20);
  await drop(page, huge);
  await page.getByText("That is 513 MB, and the page opens 512 MB.").waitFor();
  await press(page, "ArrowRight");
  assert.equal(fragment(page), "#camera");
});

test("a dense screen gets a pixel for each of its own", async () => {
  const page = await open("vertices", { deviceScaleFactor: 2 });
  await drop(page, join(ROOT, "models/shell.obj"));
  await opened(page, "shell.obj");
  const render = headless("render", join(ROOT, "models/shell.obj"), "--size", "1160x1080");
  assert.equal(await differing(page, 2 * PANEL, render), 0);
});

test("on a phone, a finger drags as the mouse does, two pinch, and a tap presses a button", async () => {
  const page = await open("flat", { viewport: { width: 400, height: 760 }, hasTouch: true });
  const devTools = await page.context().newCDPSession(page);
  /** @param {number[][]} moments The x of each finger. */
  const swipe = async (...moments) => {
    for (const [number, fingers] of [...moments, []].entries()) {
      const type = number === 0 ? "touchStart" : fingers.length > 0 ? "touchMove" : "touchEnd";
      const touchPoints = fingers.map((x, id) => ({ x, y: 100, id }));
      await devTools.send("Input.dispatchTouchEvent", { type, touchPoints });
      await settled(page);
    }
  };
  await drag(page, [60, 100], [140, 100]);
  const turned = await screen(page);
  await press(page, "r");
  await swipe([60], [140]);
  assert.equal(await screen(page), turned);
  await swipe([250, 300], [240, 320], [230, 340]);
  assert.notEqual(await screen(page), turned);
  await page.touchscreen.tap(355, 735);
  await opened(page, "Vertex normals");
});

test("a slow step shows its progress, and gives way to a key before it is finished", async () => {
  const page = await newPage({ viewport: { width: 1920, height: 1080 } });
  await page.goto(`${address}#photon-mapping`);
  await page.locator("#loading").waitFor({ state: "hidden" });
  await changedFrom(page, await screen(page));
  assert.equal(await page.locator("canvas").getAttribute("aria-busy"), "true");
  await page.keyboard.press("Home");
  await page.waitForURL(`${address}#overview`);
});

test("the bar waits for the whole module, and a missing one is reported", async () => {
  const page = await newPage();
  /** @type {Promise<Route>} */
  const held = new Promise((hold) => page.route("**/*.wasm", hold));
  await page.goto(address);
  const bar = page.locator("progress");
  const fill = () =>
    bar.evaluate((/** @type {HTMLProgressElement} */ { value, max }) => [value, max]);
  const bytes = readFileSync(join(TARGET, "web/edgewalk.wasm")).length;
  assert.deepEqual([await bar.isVisible(), await fill()], [true, [0, bytes]]);
  await (await held).continue();
  await settled(page);
  assert.deepEqual([await bar.isVisible(), await fill()], [false, [bytes, bytes]]);

  await page.route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
  await page.reload();
  await assert.rejects(settled(page), /edgewalk.wasm could not be loaded/);
  assert.match(faults.splice(0).join(), /404/);
});

test("the self-test gives the stored digests on a third architecture", async () => {
  const page = await newPage();
  await page.goto(`${address}#selftest`);
  await page.getByText(/pictures (have|are)/).waitFor({ timeout: 600_000 });
  const digests = readFileSync(join(ROOT, "src/app/selftest/digests.txt"), "utf8")
    .trim()
    .split("\n");
  const expected = digests.map((line) => line.replace(/(\S+) (\S+)/, "simd128: $2 is $1"));
  assert.deepEqual(await page.locator("li").allTextContents(), expected);
  assert.equal(
    await page.locator("#verdict").textContent(),
    `All ${expected.length} pictures have the right bytes.`,
  );
});
