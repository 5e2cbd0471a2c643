import {
  type AnyArray,
  type ArrayClass,
  type CopiedSection,
  PAGE_BYTES,
  Section,
  type SectionFile,
} from "../arrays/section.ts";
import { newSharedBytes } from "../arrays/shared.ts";
import { MAX_BYTES } from "../arrays/byte_strings.ts";
import { OutOfMemoryError } from "../errors.ts";
import { openSavedTable, type SavedParts } from "../index/saved/open_table.ts";
import { RECORD_ENDS } from "../index/rows/rows.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { INITIAL_PAGES } from "../kernel/layout.ts";
import { newBytes } from "../keys/types.ts";
import { newSharedMemory } from "../tree/memories.ts";
import { MAX_PARTITION_PAGES, Partition, type Shape } from "../tree/partition.ts";
import { manifestOf, SECTIONS_PER_PARTITION } from "./manifest.ts";
import type { Container } from "./pages.ts";

/** Room that costs nothing until an insert uses it, and spares that a copy of all the rows. */
const SPARE_SHARE = 1 / 16;

class FileSection implements SectionFile {
  readonly byteLength: number;

  constructor(
    readonly owner: SavedTable,
    readonly place: number,
    readonly name: string,
    readonly kind?: "head" | "rowEnds",
  ) {
    this.byteLength = owner.container.sections[place];
  }

  get isCounting(): boolean {
    return this.owner.container.file.counted !== undefined;
  }

  get mayBePacked(): boolean {
    return this.kind === "rowEnds" && this.owner.container.file.mayPackRowEnds() &&
      !this.isCounting;
  }

  copy(from: number, to: number, into: Uint8Array, at: number): void {
    const { container } = this.owner;
    if (!(from >= 0 && from <= to && to <= this.byteLength)) {
      container.damaged(`it points outside ${this.name}`);
    }
    container.copy(this.place, from, to, into, at);
    const { counted } = container.file;
    for (
      let page = Math.floor(from / PAGE_BYTES);
      counted && this.kind !== "head" && page * PAGE_BYTES < to;
      page++
    ) {
      counted.add(`${container.start} ${this.place} ${page}`);
    }
  }

  fill(into: Uint8Array): void {
    this.owner.container.fill(this.place, into);
  }

  newBuffer(): Uint8Array {
    const { byteLength } = this;
    if (this.owner.isShared) return newSharedBytes(byteLength);
    const roomy = Math.min(Math.floor(byteLength * (1 + SPARE_SHARE)), MAX_BYTES);
    return newBytes(Math.max(roomy, byteLength));
  }

  toCopy(): CopiedSection {
    return this.owner.container.toCopy(this.place);
  }
}

/** The table in a container. It hands that its sections, to the partitions and by name. */
export class SavedTable implements SavedParts {
  readonly table: StoredTable;
  /** Those of the last sections, which follow the partitions'. */
  readonly #names: string[];
  readonly #taken: [name: string, section: Section<AnyArray>][] = [];

  /**
   * Reads and checks the manifest and the start of each partition, and nothing else yet. With `lent`, it
   * takes turns with other tables in those partitions, adds any that are missing, and cannot be loaded.
   */
  constructor(
    readonly container: Container,
    readonly isShared = false,
    readonly lent?: Partition[],
  ) {
    const manifest = manifestOf(container);
    this.#names = manifest.arrays;
    try {
      this.table = openSavedTable(manifest, this);
    } catch (error) {
      if (!(error instanceof RangeError) || error instanceof OutOfMemoryError) throw error;
      throw container.damaged(error.message);
    }
  }

  /** Reads and checks every page, but for those of the arrays that are `left`. */
  load(left: string[] = []): void {
    for (const [name, section] of this.#taken) if (!left.includes(name)) section.load();
    this.table.store.trees.load();
  }

  has(name: string): boolean {
    return this.#names.includes(name);
  }

  take<A extends AnyArray>(name: string, Kind: ArrayClass<A>, length?: number): Section<A> {
    const { container } = this;
    if (!this.has(name)) container.damaged(`it lacks the array ${name}`);
    const place = container.sections.length - this.#names.length + this.#names.indexOf(name);
    const saved = container.sections[place] / Kind.BYTES_PER_ELEMENT;
    if (saved !== (length ?? Math.floor(saved))) {
      container.damaged(`its array ${name} has the wrong length`);
    }
    const kind = name === RECORD_ENDS ? "rowEnds" : undefined;
    const section = Section.inFile(
      new FileSection(this, place, `its array ${name}`, kind),
      Kind,
    );
    this.#taken.push([name, section]);
    return section;
  }

  partition(index: number, shape: Shape): Partition {
    const name = `partition ${index}`;
    const files = Array.from(
      { length: SECTIONS_PER_PARTITION },
      (_, i) =>
        new FileSection(
          this,
          index * SECTIONS_PER_PARTITION + i,
          name,
          i === 0 ? "head" : undefined,
        ),
    );
    const memory = this.isShared ? newSharedMemory(INITIAL_PAGES, MAX_PARTITION_PAGES) : undefined;
    const partition = this.lent?.[index] ?? new Partition(shape, memory);
    if (this.lent) this.lent[index] = partition;
    if (partition.blockBytes !== shape.blockBytes) {
      this.container.damaged(`${name} has other blocks than the rest`);
    }
    if (partition.readFrom(files)) return partition;
    return this.container.damaged(`${name} does not match its sections`);
  }
}
