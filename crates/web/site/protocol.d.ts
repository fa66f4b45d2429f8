// The messages between the page, its worker and the module. `src/protocol.rs` explains their fields.

export type Pair = [number, number];

export type Input =
  | { kind: "navigate"; fragment: string }
  | { kind: "open"; paths: string[] }
  | { kind: "resize"; size: Pair; density: number }
  | { kind: "pointer"; position: Pair | null }
  | { kind: "button"; button: Button; down: boolean }
  | { kind: "wheel"; notches: number }
  | { kind: "shift"; down: boolean }
  | { kind: "touch"; finger: number; phase: Phase; position: Pair }
  | { kind: "key"; key: string };

export type Button = "primary" | "middle" | "secondary";
export type Phase = "start" | "move" | "end" | "cancel";

export type Call =
  { kind: "update"; inputs: Input[]; time: number } | { kind: "selftest"; index: number };

/** What the page posts to the worker: first the module, and then one call at a time. */
export type Message = { module: ArrayBuffer } | { call: Call; buffers: ArrayBuffer[] };

/** Bytes in the module's memory. The worker copies them into an `ArrayBuffer` for the page. */
export interface Bytes {
  address: number;
  length: number;
}

export interface Screen<Data = ArrayBuffer> {
  kind: "screen";
  size: Pair;
  pixels: Data;
  idleTime: number | null;
  draftPixelSize: number;
  fragment: string;
  title: string;
  description: string;
  downloads: { name: string; bytes: Data }[];
  choosesFiles: boolean;
}

export interface Outcome {
  kind: "selftest";
  count: number;
  scene: string;
  level: string;
  expected: string;
  found: string;
}

export type Reply<Data = ArrayBuffer> =
  | Screen<Data>
  | Outcome
  | { kind: "started" }
  | { kind: "outOfMemory" }
  | { kind: "failure"; message: string };

export interface Exports {
  memory: WebAssembly.Memory;
  start(): void;
  push_buffer(length: number): number;
  call(): number;
  reply_length(): number;
}
