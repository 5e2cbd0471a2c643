// Binds the sections of an open file to memory, which is filled page by page as reads reach it.

import { newBytes } from "../keys/types.ts";
import {
  type AnyArray,
  type ArrayClass,
  type Need,
  Paged,
  type SavedArrays,
} from "../index/arrays/paged.ts";
import * as at from "../kernel/layout.ts";
import { Partition, type Shape } from "../tree/partition.ts";
import { SECTIONS_PER_PARTITION } from "./manifest.ts";
import type { Container } from "./pages.ts";

/**
 * Even untouched, room for a large array takes longer to get than a few lookups do, and brings on a
 * garbage collection. So this many reads of an array do without.
 */
const READS_WITHOUT_ROOM = 8;

export class Sections implements SavedArrays {
  readonly #container: Container;
  readonly #names: string[];
  readonly #fills: Need[] = [];
  readonly #whenLoaded: (() => void)[] = [];

  /** `names` are those of the last sections, which follow the partitions'. */
  constructor(container: Container, names: string[]) {
    this.#container = container;
    this.#names = names;
  }

  /** Reads and checks every page that is still unread. */
  load(): void {
    for (const fill of this.#fills) fill(0, Infinity);
    this.#fills.length = 0;
    for (const call of this.#whenLoaded.splice(0)) call();
  }

  /** For turning off the asking for pages. */
  whenLoaded(call: () => void): void {
    this.#whenLoaded.push(call);
  }

  has(name: string): boolean {
    return this.#names.includes(name);
  }

  /** An array of its full size, and how to have parts of it read. Untouched memory costs nothing. */
  bind<A>(name: string, Kind: ArrayClass<A>, length?: number): { array: A; need: Need } {
    const section = this.#sectionOf(name, Kind, length);
    const width = Kind.BYTES_PER_ELEMENT;
    const bytes = newBytes(this.#container.sections[section]);
    const fill = this.#attach(section, bytes);
    return { array: new Kind(bytes.buffer), need: (from, to) => fill(from * width, to * width) };
  }

  take<A extends AnyArray>(name: string, Kind: ArrayClass<A>, length?: number): Paged<A> {
    const container = this.#container;
    const section = this.#sectionOf(name, Kind, length);
    const width = Kind.BYTES_PER_ELEMENT;
    let whole: { array: A; need: Need } | undefined;
    let reads = 0;
    const read = (from: number, to: number): A => {
      if (!(from <= to && to * width <= container.sections[section])) {
        container.damaged(`it points outside its array ${name}`);
      }
      if (reads++ < READS_WITHOUT_ROOM) {
        const part = container.readPart(section, from * width, to * width);
        return new Kind(part.buffer, part.byteOffset, to - from);
      }
      whole ??= this.bind(name, Kind);
      whole.need(from, to);
      return whole.array.subarray(from, to) as A;
    };
    const paged = new Paged(new Kind(new ArrayBuffer(0)));
    paged.file = { length: container.sections[section] / width, read };
    this.#fills.push((from, to) => (whole ??= this.bind(name, Kind)).need(from, to));
    this.whenLoaded(() => {
      paged.array = whole!.array;
      paged.file = undefined;
    });
    return paged;
  }

  partition(index: number, shape: Shape): Partition {
    const container = this.#container;
    const first = index * SECTIONS_PER_PARTITION;
    const lengths = container.sections.slice(first, first + SECTIONS_PER_PARTITION);
    const [headBytes, blockBytes, nodeBytes] = lengths;
    const mismatch = () => container.damaged(`partition ${index} does not match its sections`);
    if (headBytes < at.ROOT_TABLES - at.HEAD || headBytes % at.LINE_BYTES !== 0) mismatch();

    const partition = new Partition(shape);
    const nodes = Math.ceil(nodeBytes / at.NODE_BYTES);
    partition.layOut(headBytes, nodes, Math.ceil(blockBytes / shape.blockBytes));
    const parts = partition.sections().map(([start], i) => {
      const end = start + lengths[i];
      return { start, end, fill: this.#attach(first + i, partition.bytes.subarray(start, end)) };
    });
    parts[0].fill(0, at.ROOT_TABLES - at.HEAD);
    if (partition.sections().some(([, bytes], i) => bytes !== lengths[i])) mismatch();

    partition.setPager((address, bytes) => {
      const part = parts.find(({ start, end }) => address >= start && address + bytes <= end);
      if (!part) return container.damaged(`partition ${index} points outside itself`);
      part.fill(address - part.start, address - part.start + bytes);
    });
    this.whenLoaded(() => partition.setPager(undefined));
    return partition;
  }

  #sectionOf(name: string, { BYTES_PER_ELEMENT }: ArrayClass<unknown>, length?: number): number {
    const container = this.#container;
    if (!this.has(name)) container.damaged(`it lacks the array ${name}`);
    const section = container.sections.length - this.#names.length + this.#names.indexOf(name);
    const saved = container.sections[section] / BYTES_PER_ELEMENT;
    if (saved === (length ?? Math.floor(saved))) return section;
    return container.damaged(`its array ${name} has the wrong length`);
  }

  #attach(section: number, target: Uint8Array): Need {
    const fill = this.#container.attach(section, target);
    this.#fills.push(fill);
    return fill;
  }
}
