// Downloads the WebAssembly module, and calls it in its worker.

/** @import { Call, Message, Reply } from "./protocol.js" */

export class Engine {
  #worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  /**
   * The worker answers in order.
   * @type {((reply: Reply) => void)[]}
   */
  #waiting = [];
  /** @type {Reply | undefined} */
  #failure;

  constructor() {
    this.#worker.onmessage = ({ data }) => this.#waiting.shift()?.(data);
    this.#worker.onerror = () => {
      this.#failure = { kind: "failure", message: "The page's worker could not be started." };
      for (const answer of this.#waiting.splice(0)) answer(this.#failure);
    };
  }

  /**
   * The server's own length would be that of the compressed file, so the bar has the true one.
   * @param {HTMLProgressElement} bar
   */
  async load(bar) {
    const response = await fetch(new URL("edgewalk.wasm", import.meta.url));
    if (!response.ok || !response.body) {
      throw new Error(`edgewalk.wasm could not be loaded: the server said ${response.status}.`);
    }
    const chunks = [];
    const reader = response.body.getReader();
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      chunks.push(read.value);
      bar.value += read.value.length;
    }
    const module = await new Blob(chunks).arrayBuffer();
    await this.#post({ module }, [module]);
  }

  /**
   * @param {Call} call
   * @param {ArrayBuffer[]} buffers The bytes of the files that it opens.
   */
  call(call, buffers = []) {
    return this.#post({ call, buffers }, buffers);
  }

  /**
   * @param {Message} message
   * @param {ArrayBuffer[]} transfer
   */
  async #post(message, transfer) {
    /** @type {Reply} */
    const reply =
      this.#failure ??
      (await new Promise((resolve) => {
        this.#waiting.push(resolve);
        this.#worker.postMessage(message, transfer);
      }));
    if (reply.kind === "failure") throw new Error(reply.message);
    return reply;
  }
}
