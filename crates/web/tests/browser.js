// Serves the built site on the loopback interface, and opens it in Chromium.

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, delimiter, extname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import { AddressInfo } from "node:net" */
/** @import { Page } from "playwright-core" */

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env.CHROMIUM ?? paths.find((path) => existsSync(path));
  if (!path) throw new Error("Chromium is not on the PATH. Install it, or set CHROMIUM.");
  return path;
}

/** The site is served from a folder, as a project's pages usually are. */
export async function start() {
  const server = createServer(async (request, response) => {
    const name = basename(request.url ?? "");
    const bytes = await readFile(join(TARGET, "web", name)).catch(() => null);
    const isFound = bytes !== null && request.url === `/tour/${name}`;
    const type = TYPES[extname(name)] ?? "application/octet-stream";
    response.writeHead(isFound ? 200 : 404, { "content-type": type }).end(bytes ?? "");
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(null)));
  const { port } = /** @type {AddressInfo} */ (server.address());
  const args = ["--disable-gpu", "--disable-quic"];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const stop = async () => {
    await browser.close();
    server.close();
  };
  return { browser, address: `http://127.0.0.1:${port}/tour/index.html`, stop };
}

/**
 * Waits until the page has handled all input and finished its picture.
 * @param {Page} page
 */
export async function settled(page) {
  // Events and resizes are delivered with a frame.
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
  const finished = page.locator('#screen[aria-busy="false"], #failure:not([hidden])');
  await finished.first().waitFor({ state: "attached", timeout: 300_000 });
  const failure = await page.locator("#failure-text").textContent();
  if (failure) throw new Error(failure);
}
