// Runs the WebAssembly module, away from the page's own thread.

/** @import { Bytes, Call, Exports, Message, Reply } from "./protocol.js" */

/** @type {Exports | undefined} */
let instance;
/** A trap has no message of its own, so the module reports a panic first. */
let panic = "";

/**
 * Addresses arrive as signed integers.
 * @param {Bytes} bytes
 */
function view({ address, length }) {
  if (!instance) throw new Error("The module has not been started.");
  return new Uint8Array(instance.memory.buffer, address >>> 0, length);
}

/** @param {Bytes} bytes */
function copy(bytes) {
  return view(bytes).slice().buffer;
}

/**
 * @param {ArrayBuffer} module
 * @returns {Promise<Reply>}
 */
async function start(module) {
  const host = {
    milliseconds: () => performance.now(),
    /** @type {(address: number, length: number) => void} */
    report_panic: (address, length) => {
      panic = new TextDecoder().decode(view({ address, length }));
    },
  };
  const { exports } = (await WebAssembly.instantiate(module, { host })).instance;
  instance = /** @type {Exports} */ (/** @type {unknown} */ (exports));
  instance.start();
  return { kind: "started" };
}

/**
 * @param {Call} call
 * @param {ArrayBuffer[]} buffers
 * @returns {Reply}
 */
function answer(call, buffers) {
  if (!instance) throw new Error("The module has not been started.");
  const json = new TextEncoder().encode(JSON.stringify(call));
  for (const bytes of [...buffers.map((buffer) => new Uint8Array(buffer)), json]) {
    const address = instance.push_buffer(bytes.length);
    if (address === 0) return { kind: "outOfMemory" };
    view({ address, length: bytes.length }).set(bytes);
  }
  const address = instance.call();
  const text = new TextDecoder().decode(view({ address, length: instance.reply_length() }));
  /** @type {Reply<Bytes>} */
  const reply = JSON.parse(text);
  if (reply.kind !== "screen") return reply;
  const downloads = reply.downloads.map(({ name, bytes }) => ({ name, bytes: copy(bytes) }));
  return { ...reply, pixels: copy(reply.pixels), downloads };
}

/** @param {unknown} error */
function explain(error) {
  if (error instanceof WebAssembly.CompileError) {
    return `This browser cannot run the tour, which needs WebAssembly with SIMD. (${error.message})`;
  }
  if (error instanceof WebAssembly.RuntimeError) {
    return `edgewalk stopped: ${panic || "it probably ran out of memory"}`;
  }
  return error instanceof Error ? error.message : String(error);
}

self.onmessage = async (/** @type {MessageEvent<Message>} */ { data }) => {
  /** @type {Reply} */
  let reply;
  try {
    reply = "module" in data ? await start(data.module) : answer(data.call, data.buffers);
  } catch (error) {
    reply = { kind: "failure", message: explain(error) };
  }
  self.postMessage(reply, { transfer: reply.kind === "screen" ? [reply.pixels] : [] });
};
