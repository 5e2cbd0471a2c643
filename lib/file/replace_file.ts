// Replaces a file all at once: write a temporary file beside it, sync, rename.
//
// The temporary file is also the writer's claim. A writer creates its own, then looks for others.
// Of two that overlap, at least one sees the other, and it then either steps back and waits, or
// removes a claim that seems abandoned. If that was wrong, the other's rename fails. Either way no
// change is lost.

import { FileError } from "../errors.ts";
import {
  attempt,
  errorCode,
  fileError,
  type FileSystem,
  quietly,
  type Sink,
  type WritableFile,
} from "../host/file_system.ts";
import { crc32, hostFiles } from "../host/host.ts";
import { type Destination, destinationOf, folderOf, identityOf } from "./destination.ts";
import { SyncingSink } from "./syncing_sink.ts";
import { Ticket } from "./write_queue.ts";

/** Single writes past 2 GiB fail on some systems. */
const CHUNK_BYTES = 16 * 2 ** 20;
/** The creator's process, and that it holds a lock or else its realm. */
const CLAIM_SUFFIX = /^\.(\d+)-(?:(lock)|x([0-9a-z]{5}))?[0-9a-z]+\.tmp$/;
/** Leaves room for that suffix in a name of 255 bytes. */
const MAX_STEM_BYTES = 227;

/** Each chunk is written before the next is asked for. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

type Producer = () => Chunks | undefined | Promise<Chunks | undefined>;

export interface ReplaceOptions {
  files?: FileSystem;
  /** How long to wait for another writer. A minute by default. */
  patienceMs?: number;
  /** Called once, if there is another writer to wait for. */
  onWait?: () => void;
  /** False for a file that can be made again: it is not synced, so a power cut may lose it. */
  durable?: boolean;
  /** True if the write takes only a moment. On Node that saves starting a thread to renew its claim. */
  brief?: boolean;
  /** Long work that reads nothing of the file. It keeps the call's turn, but holds up no other process. */
  prepare?: () => Promise<void>;
}

type Settings = Required<Omit<ReplaceOptions, "prepare">>;

/** What the names of a file's claims begin with. */
function stemOf(name: string): string {
  const bytes = new TextEncoder().encode(name);
  return bytes.length <= MAX_STEM_BYTES ? name : `long-name-${crc32(bytes).toString(36)}`;
}

function writeAll(sink: Pick<Sink, "write">, bytes: Uint8Array, action: string): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += sink.write(bytes.subarray(done, done + CHUNK_BYTES));
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw fileError(action, error);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1); // A pipe's reader is behind.
    }
  }
}

/** Does not pause within chunks that are at hand: they may be views of an index that can change. */
async function pour(chunks: Chunks, sink: Pick<Sink, "write">, action: string): Promise<void> {
  if (Symbol.iterator in chunks) { for (const chunk of chunks) writeAll(sink, chunk, action); }
  else for await (const chunk of chunks) writeAll(sink, chunk, action);
}

/** The paths of other writers' live claims. Removes abandoned ones. */
function rivalsOf(files: FileSystem, prefix: string, stem: string, own: string): string[] {
  const rivals: string[] = [];
  for (const entry of files.list(prefix || ".")) {
    const claim = entry.startsWith(stem) && CLAIM_SUFFIX.exec(entry.slice(stem.length));
    const path = prefix + entry;
    if (!claim || path === own) continue;
    const [, processId, lock, realm] = claim;
    if (files.isHeld(path, { processId: Number(processId), hasLocks: Boolean(lock), realm })) {
      rivals.push(path);
      continue;
    }
    try {
      files.remove(path);
    } catch (error) {
      if (errorCode(error) !== "ENOENT") rivals.push(path);
    }
  }
  return rivals;
}

class Claim {
  readonly #file: WritableFile;
  readonly #temporary: string;
  readonly #target: string;
  /** The folder with its closing slash, or nothing. */
  readonly #prefix: string;
  readonly #stem: string;

  constructor(
    readonly files: FileSystem,
    { path, ownership }: Destination,
    readonly action: string,
  ) {
    this.#target = path;
    this.#prefix = folderOf(files, path);
    this.#stem = stemOf(path.slice(this.#prefix.length));
    const random = Math.floor(Math.random() * 36 ** 6).toString(36);
    const suffix = `.${files.processId}-${
      files.hasLocks ? "lock" : `x${files.realm}`
    }${random}.tmp`;
    this.#temporary = this.#prefix + this.#stem + suffix;
    this.#file = attempt(action, () => files.create(this.#temporary, ownership));
  }

  /** The claim that stands in this one's way, if any. Its own, if another writer has removed it. */
  rival(): string | undefined {
    return attempt(this.action, () => {
      const [rival] = rivalsOf(this.files, this.#prefix, this.#stem, this.#temporary);
      return rival ?? (this.files.inspect(this.#temporary) ? undefined : this.#temporary);
    });
  }

  async fulfil(produce: Producer, { durable, brief }: Settings): Promise<void> {
    if (!brief) this.#file.keepFresh?.();
    const chunks = await produce();
    if (!chunks) return;
    const sink = durable ? new SyncingSink(this.#file) : undefined;
    try {
      await pour(chunks, sink ?? this.#file, this.action);
      this.#commit(durable);
    } finally {
      await sink?.settled();
    }
  }

  release(): void {
    quietly(() => this.#file.close());
    quietly(() => this.files.remove(this.#temporary));
  }

  #commit(durable: boolean): void {
    if (durable) attempt(this.action, () => this.#file.sync());
    try {
      this.files.rename(this.#temporary, this.#target);
    } catch (error) {
      if (errorCode(error) !== "ENOENT") throw fileError(this.action, error);
      throw new FileError(`cannot ${this.action}: another writer took over. Try again.`);
    }
    if (durable) quietly(() => this.files.syncFolder(this.#prefix || "."));
  }
}

/** A pipe is opened only when there is something to write, since its reader stops at a close. */
async function writeThrough(open: () => Sink, produce: Producer, action: string): Promise<void> {
  const chunks = await produce();
  if (!chunks) return;
  const sink = attempt(action, open);
  try {
    await pour(chunks, sink, action);
  } finally {
    quietly(() => sink.close());
  }
}

/** Claims the file once no other thread or process has it, and writes it. */
async function claimAndWrite(path: string, produce: Producer, options: Settings) {
  const { files, patienceMs, onWait } = options;
  const action = `write ${path}`;
  const deadline = Date.now() + patienceMs;
  for (;;) {
    const destination = attempt(action, () => destinationOf(files, path));
    const { stream } = destination;
    if (stream) return await writeThrough(() => files.append(stream), produce, action);
    const claim = new Claim(files, destination, action);
    let rival: string | undefined;
    try {
      rival = claim.rival();
      if (!rival) return await claim.fulfil(produce, options);
    } finally {
      claim.release();
    }
    if (Date.now() >= deadline) {
      throw new FileError(
        `cannot write ${path}: another process is changing it.\n` +
          `Try again later. If none is running, remove ${rival}.`,
      );
    }
    onWait();
    await new Promise((resolve) => setTimeout(resolve, 20 + 80 * Math.random()));
  }
}

/**
 * Waits for its turn, then calls `produce` and makes its bytes the file's content. What `produce`
 * reads from the file cannot change meanwhile. If it gives undefined, the file stays as it is.
 * Calls for one file take their turns in order. A pipe or a device is never replaced, but written to.
 */
export async function replaceFile(
  path: string,
  produce: Producer,
  options: ReplaceOptions = {},
): Promise<void> {
  const { files = hostFiles(), patienceMs = 60_000, durable = true, brief = false } = options;
  let hasWaited = false;
  const onWait = () => {
    if (!hasWaited) options.onWait?.();
    hasWaited = true;
  };
  const ticket = attempt(`write ${path}`, () => {
    const destination = destinationOf(files, path);
    return destination.stream ? undefined : new Ticket(files, identityOf(files, destination));
  });
  try {
    if (options.prepare) {
      // A place that cannot be written fails early.
      const destination = attempt(`write ${path}`, () => destinationOf(files, path));
      if (!destination.stream) new Claim(files, destination, `write ${path}`).release();
      await options.prepare();
    }
    if (ticket && !ticket.isFirst) {
      onWait();
      if (!await ticket.reachFront(patienceMs)) {
        throw new FileError(`cannot write ${path}: an earlier write to it has not ended.`);
      }
    }
    await claimAndWrite(path, produce, { files, patienceMs, durable, brief, onWait });
  } finally {
    ticket?.leave();
  }
}
