import { PAGE_BYTES, type SectionFile } from "../arrays/section.ts";

/** A partition's sections in their file, by the addresses that they would have in its memory. */
export class PagedTree {
  /** For each page of the head. */
  readonly #isRead: Uint8Array;

  /** The head comes first. */
  constructor(readonly files: SectionFile[], readonly starts: number[]) {
    this.#isRead = new Uint8Array(Math.ceil(files[0].byteLength / PAGE_BYTES));
  }

  /** As `readPages` of lib/kernel/memory/host.ts. A section refuses what lies outside it. */
  copy(address: number, bytes: number, frame: number, memory: Uint8Array): void {
    const { files, starts } = this;
    let section = 0;
    while (frame !== address && address >= starts[section + 1]) section++;
    const from = address - starts[section];
    const isInHead = frame === address && from >= 0 && from + bytes <= files[0].byteLength;
    if (isInHead) this.#readHead(from, from + bytes, memory);
    else files[section].copy(from, from + bytes, memory, frame);
  }

  /** Another tree has used the memory. */
  forgetHead(): void {
    this.#isRead.fill(0);
  }

  readAll(memory: Uint8Array): void {
    this.files.forEach((file, i) =>
      file.fill(memory.subarray(this.starts[i], this.starts[i] + file.byteLength))
    );
  }

  #readHead(from: number, to: number, memory: Uint8Array): void {
    for (let page = Math.floor(from / PAGE_BYTES); page * PAGE_BYTES < to; page++) {
      if (this.#isRead[page]) continue;
      const [[head], [start]] = [this.files, this.starts];
      const end = Math.min((page + 1) * PAGE_BYTES, head.byteLength);
      head.copy(page * PAGE_BYTES, end, memory, start + page * PAGE_BYTES);
      this.#isRead[page] = 1;
    }
  }
}
