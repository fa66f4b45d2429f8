// Turns the browser's events into inputs for the module.

/** @import { Button, Input, Pair, Phase } from "./protocol.js" */

/** A larger canvas is drawn at this many pixels and scaled up, to keep within 32-bit memory. */
const MOST_PIXELS = 3840 * 2160;

/** @type {[number, Button][]} Each one's bit in an event's `buttons`. */
const BUTTONS = [
  [1, "primary"],
  [2, "secondary"],
  [4, "middle"],
];

/** @type {["pointerdown" | "pointermove" | "pointerup" | "pointercancel", Phase][]} */
const PHASES = [
  ["pointerdown", "start"],
  ["pointermove", "move"],
  ["pointerup", "end"],
  ["pointercancel", "cancel"],
];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(input: Input) => void} send
 */
export function listen(canvas, send) {
  const density = watchSize(canvas, send);
  listenToPointers(canvas, density, send);
  addEventListener("keydown", (event) => {
    if (canvas.hidden || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "F1") event.preventDefault();
    send({ kind: "key", key: event.key });
  });
}

/**
 * Returns a function for the canvas's pixels per CSS pixel.
 * @param {HTMLCanvasElement} canvas
 * @param {(input: Input) => void} send
 */
function watchSize(canvas, send) {
  let density = 1;
  const report = () => {
    const { width, height } = canvas.getBoundingClientRect();
    if (width * height === 0) return;
    density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    const size = [Math.round(width * density), Math.round(height * density)];
    send({ kind: "resize", size: /** @type {Pair} */ (size), density });
  };
  // Moving the window to another screen changes the density alone.
  const watchDensity = () => {
    report();
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", watchDensity, { once: true });
  };
  watchDensity();
  new ResizeObserver(report).observe(canvas);
  return () => density;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {() => number} density
 * @param {(input: Input) => void} send
 */
function listenToPointers(canvas, density, send) {
  let buttons = 0;
  let isShiftDown = false;
  /** @type {(event: MouseEvent) => Pair} */
  const pixelOf = ({ clientX, clientY }) => [
    Math.floor(clientX * density()),
    Math.floor(clientY * density()),
  ];
  for (const [type, phase] of PHASES) {
    canvas.addEventListener(type, (event) => {
      // A drag continues outside the page.
      if (phase === "start") canvas.setPointerCapture(event.pointerId);
      const position = pixelOf(event);
      if (event.pointerType === "touch") {
        send({ kind: "touch", finger: event.pointerId >>> 0, phase, position });
        return;
      }
      if (event.shiftKey !== isShiftDown) send({ kind: "shift", down: event.shiftKey });
      if (phase !== "cancel") send({ kind: "pointer", position });
      // A second button has no event of its own, so the states are compared.
      for (const [bit, button] of BUTTONS) {
        const down = (event.buttons & bit) !== 0;
        if (down !== ((buttons & bit) !== 0)) send({ kind: "button", button, down });
      }
      buttons = event.buttons;
      isShiftDown = event.shiftKey;
    });
  }
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") send({ kind: "pointer", position: null });
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    // A pinch on a trackpad arrives as small steps of the wheel, with Control.
    const perNotch = event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL ? 3 : event.ctrlKey ? 15 : 100;
    send({ kind: "pointer", position: pixelOf(event) });
    send({ kind: "wheel", notches: Math.max(-3, Math.min(3, -event.deltaY / perNotch)) });
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
