// Starts the page, and connects its address and the user's files to the module.

import * as elements from "./elements.js";
import { Engine } from "./engine.js";
import { chosen, dropped, read } from "./files.js";
import { listen } from "./input.js";
import { FrameLoop } from "./screen.js";
import { runSelftest } from "./selftest.js";

/** @import { Found } from "./files.js" */

const ERROR_MILLISECONDS = 12_000;

const engine = new Engine();
const loop = new FrameLoop();
let selftestRun = new AbortController();
/** @type {ReturnType<typeof setTimeout> | undefined} */
let statusTimer;

/** @param {unknown} error */
function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {unknown} error */
function fail(error) {
  elements.loading.hidden = true;
  elements.failure.hidden = false;
  elements.failureText.textContent = messageOf(error);
}

/** @param {string} text An empty one hides the line. */
function showStatus(text) {
  clearTimeout(statusTimer);
  elements.status.textContent = text;
  elements.status.hidden = text === "";
}

function followAddress() {
  const fragment = location.hash.slice(1);
  const isSelftest = fragment === "selftest";
  selftestRun.abort();
  selftestRun = new AbortController();
  elements.canvas.hidden = isSelftest;
  elements.selftest.hidden = !isSelftest;
  if (isSelftest) {
    document.title = "Self-test - edgewalk";
    elements.loading.hidden = true;
    runSelftest(engine, selftestRun.signal).catch(fail);
  } else {
    loop.send({ kind: "navigate", fragment });
  }
}

/** @param {Found[] | Promise<Found[]>} files */
async function open(files) {
  try {
    const found = await files;
    await started;
    if (found.length === 0) throw new Error("That holds no file.");
    showStatus(`Opening ${found.length === 1 ? found[0]?.path : `${found.length} files`}…`);
    loop.send({ kind: "open", paths: found.map(({ path }) => path) }, await read(found));
    if (!(await loop.nextFrame())) throw new Error("The browser has too little memory for that.");
    showStatus("");
  } catch (error) {
    showStatus(messageOf(error));
    statusTimer = setTimeout(() => showStatus(""), ERROR_MILLISECONDS);
  }
}

function listenToPage() {
  elements.restart.addEventListener("click", () => location.reload());
  // Otherwise the browser would leave the page to show the file itself.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (event.dataTransfer && !elements.canvas.hidden) void open(dropped(event.dataTransfer));
  });
  elements.chooser.addEventListener("change", () => {
    void open(chosen(elements.chooser.files ?? []));
    elements.chooser.value = "";
  });
}

async function start() {
  await engine.load(elements.loadingBar);
  addEventListener("hashchange", followAddress);
  listen(elements.canvas, (input) => loop.send(input));
  followAddress();
}

listenToPage();
const started = start();
started.then(() => loop.run(engine)).catch(fail);
