import { DamagedIndexError, describe, messageOf, OutOfMemoryError } from "../errors.ts";
import { IndexFile } from "../file/index_file.ts";
import { isSnapshot, type Snapshot } from "../index/saved/snapshot.ts";
import type { Hit } from "../index/table/stored_table.ts";
import { queryOf } from "../input/spelling/queries.ts";
import { quickKeys } from "../input/spelling/quick_keys.ts";
import type { Conventions } from "../input/spelling/spellings.ts";
import type { Span } from "../keys/span.ts";
import { areEqual } from "../keys/traits.ts";
import type { Key, KeyType } from "../keys/types.ts";
import {
  countIn,
  entriesIn,
  type IndexQuery,
  type IndexRangeOptions,
  spansWithin,
} from "./answers/bounds.ts";
import { Entries, type Found } from "./answers/entries.ts";
import { Finder, type FindOptions, type Question } from "./answers/finder.ts";
import { KeptRows } from "./answers/kept_rows.ts";
import { withOptionWords } from "./option_words.ts";
import type { Listeners } from "./options.ts";
import { checkPath, openIndexFile, type Path } from "./paths.ts";
import { type FileStats, statsOf } from "./stats.ts";

/** Which entry answers a query, and how the query is written where the index cannot tell. */
export interface QueryOptions extends FindOptions, Conventions {}

const MAX_KEPT_FIELDS = 2 ** 22;

/** An index file, as it was when it was opened. */
export class OpenIndex {
  /** The names of a stored row's cells: the header of the index's table, if that had one. */
  readonly columns: string[] | undefined;
  readonly #path: string;
  readonly #file: IndexFile;
  #entries!: Entries;
  readonly #quickKey: (text: string) => Key | undefined;
  #plain!: Finder;
  #last?: FindOptions & { finder: Finder };
  /** For each row: its key, then the texts of that key and of the cells. */
  #kept?: KeptRows<Key[]>;
  #isClosed = false;

  /** Use `openIndex`. */
  constructor(path: string, file: IndexFile) {
    this.#path = path;
    this.#file = file;
    this.#takeTable();
    this.#quickKey = quickKeys(this.#entries.style);
    const { columns, storedColumns } = file.table.origin;
    this.columns = columns && (storedColumns?.map((column) => columns[column]) ?? [...columns]);
  }

  /** The number of entries. */
  get size(): number {
    return this.#file.table.size;
  }

  /** The entry that `carmi join` would choose. Throws an InputError for text that is no key. */
  find(query: IndexQuery, options?: QueryOptions): Found | undefined {
    const finder = this.#finderFor(options);
    return this.#show(finder.one(this.#questionOf(query, options), this.#groupOf(options)));
  }

  /** As `find` for each query. After `load` it takes the batched path. */
  findMany(queries: Iterable<IndexQuery>, options?: QueryOptions): (Found | undefined)[] {
    if (typeof queries !== "object" || !queries?.[Symbol.iterator]) {
      throw new TypeError(`the queries must be an array or an iterable, not ${describe(queries)}`);
    }
    const finder = this.#finderFor(options);
    const questions = Array.from(queries, (query) => this.#questionOf(query, options));
    const group = this.#groupOf(options);
    const hits = finder.many({ questions, groups: group ? questions.map(() => group) : [] });
    return questions.map((_, i) => this.#show(hits.at(i)));
  }

  /** The entries that `carmi lookup` would print: all with the key that `find` chooses. */
  findAll(query: IndexQuery, options?: QueryOptions): Found[] {
    const finder = this.#finderFor(options);
    const [question, group] = [this.#questionOf(query, options), this.#groupOf(options)];
    const hits = finder.allOf(finder.one(question, group), question, group);
    return hits.map((hit) => this.#entries.show(hit));
  }

  /** The entries between some bounds, in order. */
  *range(options: IndexRangeOptions = {}): Generator<Found, undefined> {
    this.#checkOpen();
    const listing = new Entries(this.#file.table, { isListing: true });
    for (const hit of entriesIn(this.#file.table, this.#spansOf(options))) {
      yield listing.show(hit);
      this.#checkOpen();
    }
  }

  /** How many entries `range` would give. */
  count(options: IndexRangeOptions = {}): number {
    this.#checkOpen();
    return countIn(this.#file.table, this.#spansOf(options));
  }

  /** As saved with the index, so no more of it is read. */
  stats(): FileStats {
    return statsOf(this.#file.table);
  }

  /** Reads and checks the whole file, for many lookups. */
  load(): Promise<void> {
    return Promise.resolve().then(() => {
      this.#checkOpen();
      this.#file.load();
      if (this.#file.table.rows && !this.#file.table.compound) {
        this.#kept ??= new KeptRows([], MAX_KEPT_FIELDS, this.#file.table.ids);
      }
    });
  }

  /**
   * Loads the index, and gives a snapshot that other threads open with `openIndex`. They and this
   * index then read one copy.
   */
  async share(): Promise<Snapshot> {
    this.#checkOpen();
    this.#file.prepareToShare();
    this.#takeTable();
    await this.load();
    const snapshot = this.#file.share();
    this.#takeTable();
    return snapshot;
  }

  /** Loads the index, and rejects with a DamagedIndexError that names the first fault. */
  async verify(): Promise<void> {
    await this.load();
    try {
      this.#file.table.verify();
    } catch (error) {
      if (error instanceof OutOfMemoryError) throw error;
      if (error instanceof RangeError && /allocat/i.test(error.message)) {
        throw new OutOfMemoryError(`out of memory: no room to verify ${this.#path}`, {
          cause: error,
        });
      }
      throw new DamagedIndexError(`${this.#path} is damaged: ${messageOf(error)}`);
    }
  }

  /** Lets go of the file. Closing it again does nothing. */
  close(): void {
    if (!this.#isClosed) this.#file.close();
    this.#isClosed = true;
    this.#kept = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #takeTable(): void {
    this.#entries = new Entries(this.#file.table);
    this.#plain = new Finder(this.#entries, {});
    this.#last = undefined;
  }

  #checkOpen(): void {
    if (this.#isClosed) throw new TypeError(`cannot read ${this.#path}: the index is closed`);
  }

  /** A program mostly asks in one way, so the last finder is kept. */
  #finderFor(options: FindOptions | undefined): Finder {
    this.#checkOpen();
    if (options === undefined) return this.#plain;
    const { floor, ceiling, nearest, strict, within, all } = options;
    const last = this.#last;
    const isSame = last && last.floor === floor && last.ceiling === ceiling &&
      last.nearest === nearest &&
      last.strict === strict && last.within === within && last.all === all;
    if (isSame) return last.finder;
    const finder = withOptionWords(() => new Finder(this.#entries, options));
    this.#last = { floor, ceiling, nearest, strict, within, all, finder };
    return finder;
  }

  #groupOf(options: FindOptions | undefined): string {
    const { groups } = this.#entries;
    if (groups.width === 0 && options?.in === undefined) return "";
    return withOptionWords(() => groups.named(options ?? {}));
  }

  #spansOf(options: IndexRangeOptions): Iterable<Span<KeyType>> {
    return withOptionWords(() => spansWithin(this.#file.table, options));
  }

  #questionOf(query: IndexQuery, conventions: Conventions | undefined): Question {
    const isUsual = typeof query === "string" && conventions?.decimal === undefined;
    const key = isUsual ? this.#quickKey(query) : undefined;
    return key ?? this.#queryOf(query, conventions);
  }

  #queryOf(query: IndexQuery, conventions: Conventions | undefined): Question {
    return withOptionWords(() => queryOf(query, this.#entries.style, conventions));
  }

  /** Each answer is new, so its owner may change it. */
  #show(hit: Hit | undefined): Found | undefined {
    if (hit === undefined) return undefined;
    const kept = this.#kept;
    if (!kept) return this.#entries.show(hit);
    const { shelf } = kept;
    const { table } = this.#file;
    const id = table.idOf(hit);
    const start = kept.startOf(id);
    // A program may have given one row to several keys.
    const isKept = kept.has(id) &&
      (table.covers || areEqual(table.traits, shelf[start], table.keyOf(hit)));
    if (!isKept) return this.#showAndKeep(hit, id, kept);
    const row = new Array<string>(kept.endOf(id) - start - 2);
    for (let i = 0; i < row.length; i++) row[i] = shelf[start + 2 + i] as string;
    return { key: shelf[start + 1] as string, row };
  }

  #showAndKeep(hit: Hit, id: number, kept: KeptRows<Key[]>): Found {
    const found = this.#entries.show(hit);
    if (!found.row || !(id >= 0)) return found;
    kept.admit(id, 2 + found.row.length);
    kept.shelf.push(this.#file.table.keyOf(hit), found.key, ...found.row);
    return found;
  }
}

/**
 * Opens an index file. Lookups read and check only the pages that they need, from the file as it is
 * now, even if it is replaced later. Given what `share` made, it opens that, loaded and with no copy.
 */
export async function openIndex(
  source: Path | Snapshot,
  listeners: Listeners = {},
): Promise<OpenIndex> {
  if (!isSnapshot(source)) {
    return new OpenIndex(checkPath(source, "the index"), openIndexFile(source, listeners));
  }
  const index = new OpenIndex("the snapshot", IndexFile.ofSnapshot(source));
  await index.load();
  return index;
}
