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
  type WritableFile,
} from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";

/** Single writes past 2 GiB fail on some systems. */
const CHUNK_BYTES = 16 * 2 ** 20;
const CLAIM_SUFFIX = /^\.(\d+)-[0-9a-z]+\.tmp$/;
const PERMISSION_BITS = 0o777;

export interface ReplaceOptions {
  files?: FileSystem;
  /** How long to wait for another writer. A minute by default. */
  patienceMs?: number;
  /** Called once, if there is another writer to wait for. */
  onWait?: () => void;
}

function quietly(step: () => void): void {
  try {
    step();
  } catch {
    // Tidying up must not hide the error that led to it, nor fail a save that is done.
  }
}

/** The paths of other writers' live claims. Removes abandoned ones. */
function rivalsOf(files: FileSystem, prefix: string, name: string, own: string): string[] {
  const rivals: string[] = [];
  for (const entry of files.list(prefix || ".")) {
    const creator = entry.startsWith(name) && CLAIM_SUFFIX.exec(entry.slice(name.length))?.[1];
    const path = prefix + entry;
    if (!creator || path === own) continue;
    if (files.isHeld(path, Number(creator))) {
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
  readonly #action: string;

  constructor(readonly files: FileSystem, readonly path: string) {
    this.#action = `write ${path}`;
    const existing = attempt(this.#action, () => files.inspect(path));
    if (existing && !existing.isFile) throw new FileError(`cannot write ${path}: it is not a file`);
    this.#target = existing?.realPath ?? path;
    this.#prefix = /^.*[/\\]/s.exec(this.#target)?.[0] ?? "";
    const random = Math.floor(Math.random() * 2 ** 40).toString(36);
    this.#temporary = `${this.#target}.${files.processId}-${random}.tmp`;
    const mode = existing?.mode === undefined ? undefined : existing.mode & PERMISSION_BITS;
    this.#file = attempt(this.#action, () => files.create(this.#temporary, mode));
  }

  /** The claim that stands in this one's way, if any. Its own, if another writer has removed it. */
  rival(): string | undefined {
    const name = this.#target.slice(this.#prefix.length);
    return attempt(this.#action, () => {
      const [rival] = rivalsOf(this.files, this.#prefix, name, this.#temporary);
      return rival ?? (this.files.inspect(this.#temporary) ? undefined : this.#temporary);
    });
  }

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      done += attempt(
        this.#action,
        () => this.#file.write(bytes.subarray(done, done + CHUNK_BYTES)),
      );
    }
  }

  commit(): void {
    attempt(this.#action, () => this.#file.sync());
    try {
      this.files.rename(this.#temporary, this.#target);
    } catch (error) {
      if (errorCode(error) !== "ENOENT") throw fileError(this.#action, error);
      throw new FileError(`cannot write ${this.path}: another writer took over. Try again.`);
    }
    quietly(() => this.files.syncFolder(this.#prefix || "."));
  }

  release(): void {
    quietly(() => this.#file.close());
    quietly(() => this.files.remove(this.#temporary));
  }
}

/**
 * Waits for its turn, then calls `produce` and makes its bytes the file's content. What `produce`
 * reads from the file cannot change meanwhile. If it gives undefined, the file stays as it is.
 */
export async function replaceFile(
  path: string,
  produce: () => Iterable<Uint8Array> | undefined | Promise<Iterable<Uint8Array> | undefined>,
  options: ReplaceOptions = {},
): Promise<void> {
  const { files = hostFiles(), patienceMs = 60_000 } = options;
  const deadline = Date.now() + patienceMs;
  for (let turn = 0;; turn++) {
    const claim = new Claim(files, path);
    let rival: string | undefined;
    try {
      rival = claim.rival();
      if (!rival) {
        const chunks = await produce();
        if (!chunks) return;
        for (const chunk of chunks) claim.write(chunk);
        return claim.commit();
      }
    } finally {
      claim.release();
    }
    if (Date.now() >= deadline) {
      throw new FileError(
        `cannot write ${path}: another process is changing it.\n` +
          `Try again later. If none is running, remove ${rival}.`,
      );
    }
    if (turn === 0) options.onWait?.();
    await new Promise((resolve) => setTimeout(resolve, 20 + 80 * Math.random()));
  }
}
