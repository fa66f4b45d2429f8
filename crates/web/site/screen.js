// The frame loop: it hands the queued inputs to the module, and shows what comes back.

import { canvas, chooser, description, loading } from "./elements.js";
import { download } from "./files.js";

/** @import { Engine } from "./engine.js" */
/** @import { Input, Screen } from "./protocol.js" */

/** Caps the frame rate at about a display's refresh rate. */
const MIN_FRAME_MILLISECONDS = 15;

export class FrameLoop {
  /** @type {Input[]} */
  #inputs = [];
  /** @type {ArrayBuffer[]} */
  #buffers = [];
  /** Ends the loop's sleep. */
  #wake = () => {};
  /** @type {((wasHandled: boolean) => void)[]} */
  #awaitingFrame = [];

  constructor() {
    document.addEventListener("visibilitychange", () => this.#wake());
  }

  /**
   * @param {Input} input
   * @param {ArrayBuffer[]} buffers The bytes of the files that it opens.
   */
  send(input, buffers = []) {
    this.#inputs.push(input);
    this.#buffers.push(...buffers);
    canvas.ariaBusy = "true";
    this.#wake();
  }

  /**
   * Resolves after the inputs so far, with whether there was memory for their files.
   * @returns {Promise<boolean>}
   */
  nextFrame() {
    return new Promise((resolve) => this.#awaitingFrame.push(resolve));
  }

  /**
   * Ends only with an error.
   * @param {Engine} engine
   */
  async run(engine) {
    let fragment = "";
    for (;;) {
      while (canvas.hidden) await this.#sleep(null);
      const began = performance.now();
      const inputs = this.#inputs.splice(0);
      const awaiting = this.#awaitingFrame.splice(0);
      const time = began / 1e3;
      const screen = await engine.call({ kind: "update", inputs, time }, this.#buffers.splice(0));
      for (const resolve of awaiting) resolve(screen.kind === "screen");
      if (screen.kind === "outOfMemory" && inputs.some(({ kind }) => kind === "open")) {
        this.#inputs.unshift(...inputs.filter(({ kind }) => kind !== "open"));
        continue;
      }
      if (screen.kind !== "screen") throw new Error("The browser has too little memory.");
      present(screen);
      // Otherwise the address is left alone, since the user may just have changed it.
      const hasEntry = inputs.some(isNavigation);
      const hasMoved = hasEntry || screen.fragment !== fragment;
      if (hasMoved && !canvas.hidden && !this.#inputs.some(isNavigation)) {
        showAddress(screen.fragment, hasEntry);
      }
      fragment = screen.fragment;
      canvas.ariaBusy = String(screen.idleTime !== null || this.#inputs.length > 0);
      const left = () => began + MIN_FRAME_MILLISECONDS - performance.now();
      if (left() > 1) await new Promise((resolve) => setTimeout(resolve, left()));
      // A tab in the background does not go on refining.
      const idleTime = document.hidden ? null : screen.idleTime;
      if (this.#inputs.length === 0 && idleTime !== 0) await this.#sleep(idleTime);
    }
  }

  /**
   * @param {number | null} seconds Without them, it sleeps until the next input.
   * @returns {Promise<void>}
   */
  #sleep(seconds) {
    return new Promise((resolve) => {
      this.#wake = resolve;
      if (seconds !== null) setTimeout(resolve, seconds * 1e3);
    });
  }
}

/** @param {Input} input */
function isNavigation(input) {
  return input.kind === "navigate";
}

/** @param {Screen} screen */
function present(screen) {
  const [width, height] = screen.size;
  // Setting a size clears the canvas, even if it is the same.
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const image = new ImageData(new Uint8ClampedArray(screen.pixels), width, height);
  canvas.getContext("2d", { alpha: false })?.putImageData(image, 0, 0);
  canvas.dataset.draftPixelSize = String(screen.draftPixelSize);
  loading.hidden = true;
  if (!canvas.hidden) document.title = `${screen.title} - edgewalk`;
  const text = `${screen.title}. ${screen.description}`;
  if (description.textContent !== text) description.textContent = text;
  for (const { name, bytes } of screen.downloads) download(name, bytes);
  if (screen.choosesFiles) chooser.click();
}

/**
 * Gives each step its own address and its own entry in the history.
 * @param {string} fragment
 * @param {boolean} hasEntry Whether the browser's address led here, so that it only needs correcting.
 */
function showAddress(fragment, hasEntry) {
  const address = `#${fragment}`;
  if (location.hash !== address)
    history[hasEntry ? "replaceState" : "pushState"](null, "", address);
}
