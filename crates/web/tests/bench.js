// Counts the frames that each step shows in Chromium at 960x540, during a drag. Names of steps may follow.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT, settled, start } from "./browser.js";

const SECONDS = 3;

/**
 * Runs in the page. Each frame has a new camera, and a new value of the first slider.
 * @param {number} seconds
 */
async function measure(seconds) {
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
  const { prototype } = CanvasRenderingContext2D;
  const original = prototype.putImageData;
  /** @type {number[]} */
  const times = [];
  /** @type {(string | undefined)[]} */
  const pixelSizes = [];
  /** @type {(type: string, clientX: number, buttons: number) => void} */
  const point = (type, clientX, buttons) => {
    canvas.dispatchEvent(new PointerEvent(type, { clientX, clientY: 60, buttons, pointerId: 1 }));
  };
  point("pointerdown", 900, 1);
  await new Promise((finished) => {
    const move = () => {
      point("pointermove", 880 - (times.length % 30), 1);
      dispatchEvent(
        new KeyboardEvent("keydown", { key: times.length % 2 ? "ArrowUp" : "ArrowDown" }),
      );
    };
    prototype.putImageData = function (/** @type {ImageData} */ image) {
      Reflect.apply(original, this, [image, 0, 0]);
      times.push(performance.now());
      pixelSizes.push(canvas.dataset.draftPixelSize);
      if (performance.now() - Number(times[0]) < seconds * 1e3) move();
      else finished(null);
    };
    move();
  });
  prototype.putImageData = original;
  point("pointerup", 880, 0);
  const rate = ((times.length - 1) * 1e3) / (Number(times.at(-1)) - Number(times[0]));
  return { rate, pixelSize: Math.max(...pixelSizes.slice(2).map(Number)) };
}

const { browser, address, stop } = await start();
const page = await browser.newPage({ viewport: { width: 960, height: 540 } });
await page.goto(address);
await settled(page);
const names = process.argv.slice(2);
const count = readdirSync(join(ROOT, "tests/golden/tour")).length;
for (const link of names.length > 0
  ? names
  : Array.from({ length: count }, (_, index) => index + 1)) {
  await page.goto(`${address}#${link}`);
  // Time for the first picture, and for the page to put the step's name in the address.
  await page.waitForTimeout(1500);
  const { rate, pixelSize } = await page.evaluate(measure, SECONDS);
  const step = new URL(page.url()).hash.slice(1);
  const resolution = pixelSize > 1 ? `, at 1/${pixelSize} resolution` : "";
  console.log(`${step.padEnd(16)}${rate.toFixed(0).padStart(4)} frames a second${resolution}`);
}
await stop();
