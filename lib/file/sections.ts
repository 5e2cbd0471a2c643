// Hands out the sections of an open file, to the partitions and by name.

import { type AnyArray, type ArrayClass, Section } from "../arrays/section.ts";
import { newSharedBytes } from "../arrays/shared.ts";
import type { SavedParts } from "../index/saved/open_table.ts";
import * as at from "../kernel/layout.ts";
import { newBytes } from "../keys/types.ts";
import { newSharedMemory } from "../tree/memories.ts";
import { MAX_PARTITION_PAGES, Partition, type Shape } from "../tree/partition.ts";
import { SECTIONS_PER_PARTITION } from "./manifest.ts";
import type { Container } from "./pages.ts";

export class Sections implements SavedParts {
  readonly #container: Container;
  readonly #names: string[];
  readonly #taken: Section<AnyArray>[] = [];

  /** `names` are those of the last sections, which follow the partitions'. */
  constructor(container: Container, names: string[], readonly isShared: boolean) {
    this.#container = container;
    this.#names = names;
  }

  /** Reads and checks every page of the named arrays that is still unread. */
  load(): void {
    for (const section of this.#taken) section.load();
  }

  has(name: string): boolean {
    return this.#names.includes(name);
  }

  take<A extends AnyArray>(name: string, Kind: ArrayClass<A>, length?: number): Section<A> {
    const container = this.#container;
    if (!this.has(name)) container.damaged(`it lacks the array ${name}`);
    const place = container.sections.length - this.#names.length + this.#names.indexOf(name);
    const saved = container.sections[place] / Kind.BYTES_PER_ELEMENT;
    if (saved !== (length ?? Math.floor(saved))) {
      container.damaged(`its array ${name} has the wrong length`);
    }
    const section = this.#open(place, Kind, `its array ${name}`);
    this.#taken.push(section);
    return section;
  }

  partition(index: number, shape: Shape): Partition {
    const container = this.#container;
    const first = index * SECTIONS_PER_PARTITION;
    const lengths = container.sections.slice(first, first + SECTIONS_PER_PARTITION);
    const [headBytes, blockBytes, nodeBytes] = lengths;
    const mismatch = () => container.damaged(`partition ${index} does not match its sections`);
    if (headBytes < at.ROOT_TABLES - at.HEAD || headBytes % at.LINE_BYTES !== 0) mismatch();

    const partition = new Partition(
      shape,
      this.isShared ? newSharedMemory(at.INITIAL_PAGES, MAX_PARTITION_PAGES) : undefined,
    );
    const nodes = Math.ceil(nodeBytes / at.NODE_BYTES);
    partition.layOut(headBytes, nodes, Math.ceil(blockBytes / shape.blockBytes));
    const sections = partition.sections().map(([start], i) =>
      this.#open<Uint8Array>(first + i, Uint8Array, `partition ${index}`).bind(
        partition.bytes.subarray(start, start + lengths[i]),
      )
    );
    sections[0].need(0, at.ROOT_TABLES - at.HEAD);
    if (partition.sections().some(([, bytes], i) => bytes !== lengths[i])) mismatch();
    partition.readFrom(
      sections,
      () => container.damaged(`partition ${index} points outside itself`),
    );
    return partition;
  }

  #open<A extends AnyArray>(place: number, Kind: ArrayClass<A>, name: string): Section<A> {
    const container = this.#container;
    const byteLength = container.sections[place];
    const read = (from: number, to: number) =>
      from <= to && to <= byteLength
        ? container.readPart(place, from, to)
        : container.damaged(`it points outside ${name}`);
    const newBuffer = () => (this.isShared ? newSharedBytes : newBytes)(byteLength);
    return Section.inFile(
      { byteLength, read, newBuffer, attach: (buffer) => container.attach(place, buffer) },
      Kind,
    );
  }
}
