// Other threads, and calls of their functions. Deno's node:worker_threads walks through every item of
// a message's arrays, so there they are Web Workers.

import { availableParallelism } from "node:os";
import process from "node:process";
import {
  DamagedIndexError,
  FileError,
  InputError,
  messageOf,
  OutOfMemoryError,
} from "../errors.ts";

/** `replies` counts those that the thread has sent. */
type Call = { name: string; input: unknown; replies: Int32Array };
type Reply = { output: unknown } | { error: { name: string; message: string } };

interface Line {
  postMessage(message: unknown, moved: ArrayBuffer[]): void;
}

interface Started extends Line {
  terminate(): unknown;
}

interface Waiting {
  resolve(output: never): void;
  reject(error: Error): void;
  settled: Promise<unknown>;
}

/** A function's result, with the buffers that move to the other thread instead of being copied. */
export interface Moving<T> {
  output: T;
  moved: ArrayBuffer[];
}

const ERRORS = [DamagedIndexError, FileError, InputError, OutOfMemoryError, RangeError];

export function cores(): number {
  return "Deno" in globalThis ? navigator.hardwareConcurrency : availableParallelism();
}

function start(
  url: URL,
  onReply: (reply: Reply) => void,
  onFailure: (why: string) => void,
): Started {
  if (!("Deno" in globalThis)) {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    return new Worker(url, { execArgv: [] })
      .on("message", onReply)
      .on("messageerror", (error) => onFailure(messageOf(error)))
      .on("error", (error) => onFailure(messageOf(error)))
      .on("exit", () => onFailure("it has ended"));
  }
  const worker = new Worker(url, { type: "module" });
  worker.onmessage = ({ data }) => onReply(data);
  worker.onmessageerror = () => onFailure("its message could not be read");
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message);
  };
  return worker;
}

/** A thread that runs a module which calls `serve`. It answers calls in their order. */
export class Thread {
  readonly #worker: Started;
  readonly #waiting: Waiting[] = [];
  readonly #replies = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  #calls = 0;
  #failure?: Error;

  constructor(url: URL) {
    this.#worker = start(url, (reply) => this.#settle(reply), (why) => this.#fail(why));
  }

  /** How many calls it has yet to answer. */
  get load(): number {
    return this.#calls - Atomics.load(this.#replies, 0);
  }

  /** A result that nobody awaits is no unhandled rejection. A failure rejects all later calls too. */
  call<T>(name: string, input: unknown, moved: ArrayBuffer[] = []): Promise<T> {
    let settlers!: Omit<Waiting, "settled">;
    const output = new Promise<T>((resolve, reject) => settlers = { resolve, reject });
    const settled = output.catch(() => {});
    if (this.#failure) {
      settlers.reject(this.#failure);
    } else {
      this.#worker.postMessage({ name, input, replies: this.#replies }, moved);
      this.#waiting.push({ ...settlers, settled });
      this.#calls++;
    }
    return output;
  }

  /** Takes in the replies that are on their way. A busy thread of Deno gets them only by waiting for them. */
  async collect(): Promise<void> {
    await this.#waiting[this.#waiting.length - this.load - 1]?.settled;
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }

  #settle(reply: Reply): void {
    if ("output" in reply) return this.#waiting.shift()?.resolve(reply.output as never);
    const { name, message } = reply.error;
    const Kind = ERRORS.find((Kind) => new Kind().name === name);
    this.#fail(message, Kind && new Kind(message));
  }

  #fail(why: string, error?: Error): void {
    this.#failure ??= error ??
      new InputError(`a worker thread failed: ${why}.\nUse --threads 1 to do without.`);
    for (const { reject } of this.#waiting.splice(0)) reject(this.#failure);
  }
}

/** Makes this thread answer the calls of a `Thread`. */
export function serve(functions: Record<string, (input: never) => Moving<unknown> | void>): void {
  const answer = (line: Line, { name, input, replies }: Call) => {
    try {
      const { output, moved = [] } = functions[name](input as never) ?? {};
      line.postMessage({ output }, moved);
    } catch (error) {
      line.postMessage({ error: { name: (error as Error).name, message: messageOf(error) } }, []);
    }
    Atomics.add(replies, 0, 1);
  };
  if ("Deno" in globalThis) {
    const line = globalThis as unknown as Line;
    globalThis.addEventListener("message", (event) => answer(line, (event as MessageEvent).data));
    return;
  }
  const port = process.getBuiltinModule("node:worker_threads").parentPort!;
  port.on("message", (call) => answer(port, call));
}
