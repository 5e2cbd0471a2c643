import { describe } from "../errors.ts";
import { IndexFile } from "../file/index_file.ts";
import { isSnapshot, type Snapshot } from "../index/saved/snapshot.ts";
import type { Hit } from "../index/table/readable_table.ts";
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
import { KEPT_SHARE, KeptRows } from "./answers/kept_rows.ts";
import { withOptionWords } from "./common/option_words.ts";
import type { Listeners, RamOptions } from "./common/options.ts";
import { checkPath, openIndexFile, type Path } from "./common/paths.ts";
import { type FileStats, statsOf } from "./stats.ts";

/** Which entry answers a query, and how the query is written where the index cannot tell. */
export interface QueryOptions extends FindOptions, Conventions {}

const MAX_KEPT_FIELDS = 2 ** 22;
/** A short string, and its place in an array. */
const FIELD_BYTES = 40;

/** An index file, as it was when it was opened or last refreshed. */
export class OpenIndex {
  /** The names of a stored row's cells: the header of the index's table, if that had one. */
  columns: string[] | undefined;
  readonly #path: string;
  readonly #reopen?: () => IndexFile;
  #file: IndexFile;
  /** How many calls of `range` are still reading each file. */
  readonly #readers = new Map<IndexFile, number>();
  #wantsLoaded = false;
  #entries!: Entries;
  #quickKey!: (text: string) => Key | undefined;
  #plain!: Finder;
  #last?: FindOptions & { finder: Finder };
  /** For each row: its key, then the texts of that key and of the cells. */
  #kept?: KeptRows<Key[]>;
  #isClosed = false;

  /** Use `openIndex`. */
  constructor(file: IndexFile, reopen?: () => IndexFile) {
    this.#path = file.name;
    this.#reopen = reopen;
    this.#file = file;
    this.#takeTable();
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
    return Array.from(hits, (hit) => this.#entries.show(hit));
  }

  /** The entries between some bounds, in order. */
  *range(options: IndexRangeOptions = {}): Generator<Found, undefined> {
    this.#checkOpen();
    const file = this.#file;
    const listing = new Entries(file.table, { isListing: true });
    this.#countReader(file, 1);
    try {
      for (const hit of entriesIn(file.table, this.#spansOf(options))) {
        yield listing.show(hit);
        this.#checkOpen();
      }
    } finally {
      this.#countReader(file, -1);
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

  /** Reads and checks the whole file, for many lookups. It rejects if `ram` was given, and is too little. */
  load(): Promise<void> {
    return Promise.resolve().then(() => {
      this.#checkOpen();
      withOptionWords(() => this.#file.load());
      this.#wantsLoaded = true;
      this.#keepRows();
    });
  }

  /**
   * Goes over to the file that is now at the path, and says whether that is another. An index that was
   * loaded loads the new file first. If it rejects, the index goes on with the old file.
   */
  refresh(): Promise<boolean> {
    return Promise.resolve().then(() => {
      this.#checkOpen();
      if (!this.#reopen) throw new TypeError("cannot refresh a snapshot: share the index again");
      const old = this.#file;
      const file = withOptionWords(this.#reopen);
      try {
        if (file.isSameAs(old)) return false;
        if (old.table.isShared) file.prepareToShare();
        if (this.#wantsLoaded) withOptionWords(() => file.load());
        this.#file = file;
      } finally {
        if (this.#file !== file) file.close();
      }
      this.#kept = undefined;
      this.#takeTable();
      this.#keepRows();
      this.#countReader(old, 0);
      return true;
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

  /** Rejects with a DamagedIndexError that names the first fault. It loads an index that fits. */
  async verify(): Promise<void> {
    this.#checkOpen();
    if (this.#file.fits) await this.load();
    withOptionWords(() => this.#file.verify());
  }

  /** Lets go of the file. Closing it again does nothing. */
  close(): void {
    for (const file of [this.#file, ...this.#readers.keys()]) file.close();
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
    this.#quickKey = quickKeys(this.#entries.style);
    this.#file.heldWith = (bytes) => bytes; // Its answers are the program's.
    const { columns, storedColumns } = this.#file.table.origin;
    this.columns = columns && (storedColumns?.map((column) => columns[column]) ?? [...columns]);
  }

  #keepRows(): void {
    const { table, ram } = this.#file;
    if (!table.isLoaded || !table.hasRows || table.compound) return;
    const most = MAX_KEPT_FIELDS * FIELD_BYTES;
    const bytes = ram.given ? ram.atMost(most, KEPT_SHARE) : most;
    this.#kept ??= new KeptRows([], bytes / FIELD_BYTES, table.ids);
  }

  /** A file that has been left is closed once no `range` reads it. */
  #countReader(file: IndexFile, change: number): void {
    const readers = (this.#readers.get(file) ?? 0) + change;
    if (readers > 0) return void this.#readers.set(file, readers);
    this.#readers.delete(file);
    if (file !== this.#file) file.close();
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
    if (all) withOptionWords(() => this.#file.requireForRanges("link"));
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
  options: Listeners & Pick<RamOptions, "ram"> = {},
): Promise<OpenIndex> {
  if (!isSnapshot(source)) {
    const path = checkPath(source, "the index");
    const open = () => openIndexFile(path, options);
    return new OpenIndex(withOptionWords(open), open);
  }
  const index = new OpenIndex(IndexFile.ofSnapshot(source));
  await index.load();
  return index;
}
