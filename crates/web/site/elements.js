// The page's elements. Text is only ever put into them as `textContent`, so it is never parsed.

/**
 * @template {HTMLElement} Element
 * @param {string} id
 * @param {new () => Element} type
 */
function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no ${id}.`);
  return element;
}

export const canvas = find("screen", HTMLCanvasElement);
export const description = find("description", HTMLParagraphElement);
export const loading = find("loading", HTMLDivElement);
export const loadingBar = find("loading-bar", HTMLProgressElement);
export const status = find("status", HTMLParagraphElement);
export const failure = find("failure", HTMLDivElement);
export const failureText = find("failure-text", HTMLParagraphElement);
export const restart = find("restart", HTMLButtonElement);
export const chooser = find("chooser", HTMLInputElement);
export const selftest = find("report", HTMLElement);
export const verdict = find("verdict", HTMLParagraphElement);
export const outcomes = find("outcomes", HTMLUListElement);
