// The self-test: whether this browser gives the bytes that every CPU does.

import { outcomes, verdict } from "./elements.js";

/** @import { Engine } from "./engine.js" */

/**
 * @param {Engine} engine
 * @param {AbortSignal} signal Stops it early.
 */
export async function runSelftest(engine, signal) {
  outcomes.replaceChildren();
  verdict.textContent = "Rendering…";
  let wrong = 0;
  let count = 1;
  for (let index = 0; index < count; index += 1) {
    const outcome = await engine.call({ kind: "selftest", index });
    if (signal.aborted || outcome.kind !== "selftest") return;
    const { scene, level, expected, found } = outcome;
    const item = outcomes.appendChild(document.createElement("li"));
    item.textContent = `${level}: ${scene} is ${found}`;
    if (found !== expected) {
      item.textContent += `, and should be ${expected}`;
      item.className = "wrong";
      wrong += 1;
    }
    count = outcome.count;
    verdict.textContent = `Rendering ${index + 1} of ${count}…`;
  }
  verdict.textContent =
    wrong === 0
      ? `All ${count} pictures have the right bytes.`
      : `${wrong} of ${count} pictures are wrong.`;
}
