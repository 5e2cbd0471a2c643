// Chooses the entry that answers a query. `find`, `lookup` and `join` all ask here.

import type { Hit, ReadableTable, Rule } from "../../index/table/readable_table.ts";
import { refuseTogether, refuseWithout } from "../../input/source/contradictions.ts";
import { floorTest, withinTest } from "../../input/spelling/distances.ts";
import type { Query } from "../../input/spelling/queries.ts";
import type { Conventions } from "../../input/spelling/spellings.ts";
import { spanOf } from "../../keys/span.ts";
import { areEqual, TRAITS } from "../../keys/traits.ts";
import type { Key, KeyArray } from "../../keys/types.ts";
import type { Entries } from "./entries.ts";
import type { GroupOptions } from "./groups.ts";
import { Hits } from "./hits.ts";

/** Which entry answers a query. By default: the first with its key, or the range that covers it. */
export interface FindOptions extends GroupOptions {
  /** The last entry at or below the query. */
  floor?: boolean;
  /** The first entry at or above the query. */
  ceiling?: boolean;
  /** The closer of those two, and the floor if they tie. */
  nearest?: boolean;
  /** With `floor` or `ceiling`: never an entry whose key is the query. */
  strict?: boolean;
  /** How far that entry may be: a number in the keys' units, or for times a text such as "3d". */
  within?: string | number | bigint;
  /** Where several entries are given: all ranges that cover the query, and not only the narrowest. */
  all?: boolean;
}

/** A key of the index's own type, or any other query. Its group is given beside it. */
export type Question = Key | Query;

/** Undefined for a row whose key cannot be read. `groups` is empty for an index without them. */
export interface Questions {
  questions: (Question | undefined)[];
  groups: string[];
}

type Side = "floor" | "ceiling";

/** Just the options that a finder heeds, as plain data. */
export function findWay(options: FindOptions & Conventions): FindOptions & Conventions {
  const { floor, ceiling, nearest, strict, within, all, decimal, dateOrder } = options;
  return { floor, ceiling, nearest, strict, within, all, decimal, dateOrder };
}

function sideOf(options: FindOptions): Side | undefined {
  refuseTogether(options, "floor", "ceiling", "nearest");
  refuseTogether(options, "ceiling", "nearest");
  refuseWithout(options, "strict", "floor", "ceiling");
  refuseWithout(options, "within", "floor", "ceiling", "nearest");
  if (options.floor || options.nearest) return "floor";
  return options.ceiling ? "ceiling" : undefined;
}

/** The key that a question comes down to, unless it lies between keys or is a network. */
function keyIn(question: Question): Key | undefined {
  if (typeof question !== "object") return question;
  return question.end === undefined ? question.key : undefined;
}

function groupAt({ groups }: Questions, i: number): string {
  return groups.length > 0 ? groups[i] : "";
}

function ask(rule: Rule, stored: Question): Hit | undefined {
  const key = keyIn(stored);
  return key === undefined ? rule.ofQuery(stored as Query) : rule.ofKey(key);
}

export class Finder {
  /** Whether the answer is the range around the query, and not an entry with a certain key. */
  readonly covers: boolean;
  /** Whether an answer's key is always the query's. */
  readonly isExact: boolean;
  /** Whether `allOf` gives every covering range. */
  readonly givesAll: boolean;
  readonly #table: ReadableTable;
  readonly #rule: Rule;
  /** Whether the rule's own answer always stands. */
  readonly #isPlain: boolean;
  /** The same for its batches. */
  readonly #areBatchesPlain: boolean;
  readonly #strictSide?: Side;
  readonly #nearest?: { ceiling: Rule; isFloorNearer: ReturnType<typeof floorTest> };
  readonly #isWithin?: (question: Question, key: Key) => boolean;

  constructor(readonly entries: Entries, options: FindOptions & Conventions) {
    const { table, style, groups } = entries;
    const { nearest, strict, within } = options;
    const side = sideOf(options);
    this.covers = table.covers && !side;
    this.isExact = !table.covers && !side;
    this.givesAll = Boolean(options.all);
    this.#table = table;
    this.#rule = table.rule(side);
    const takesAny = !(nearest || strict || within !== undefined);
    this.#isPlain = !side || (takesAny && !groups.compound);
    this.#areBatchesPlain = this.#isPlain || (takesAny && this.#rule.ofParts !== undefined);
    if (strict) this.#strictSide = side;
    if (nearest) {
      this.#nearest = { ceiling: table.rule("ceiling"), isFloorNearer: floorTest(style) };
    }
    if (within !== undefined) this.#isWithin = withinTest(within, style, options);
  }

  /** Reads only the pages that it needs. */
  one(question: Question, group = ""): Hit | undefined {
    const stored = this.stored(question, group);
    const hit = ask(this.#rule, stored);
    if (this.#isPlain) return hit;
    const ceiling = this.#nearest && ask(this.#nearest.ceiling, stored);
    return this.#settle(question, group, hit, ceiling);
  }

  /** As `one` for each question. Only an index that is loaded can take the batched path. */
  many(batch: Questions): Hits {
    const { questions } = batch;
    if (!this.#table.isLoaded) {
      const answer = (i: number) =>
        questions[i] === undefined ? undefined : this.one(questions[i], groupAt(batch, i));
      return Hits.onDemand(this.#table, questions.length, answer);
    }
    const keys = this.#keysOf(batch);
    const askAll = (rule: Rule) =>
      rule.ofParts ? rule.ofParts(batch.groups, keys) : rule.ofKeys(keys);
    const inBatch = askAll(this.#rule);
    const ceilings = this.#nearest && askAll(this.#nearest.ceiling);
    const hits = new Hits(this.#table, questions.length, inBatch);
    for (let i = 0; i < questions.length; i++) {
      const question = questions[i];
      if (question === undefined) continue;
      const group = groupAt(batch, i);
      const isSingle = keyIn(question) === undefined;
      const first = isSingle ? this.one(question, group) : inBatch(i);
      const hit = isSingle || this.#areBatchesPlain
        ? first
        : this.#settle(question, group, first, ceilings?.(i));
      hits.set(i, hit, isSingle || hit !== first);
    }
    return hits;
  }

  /** All that `lookup` prints for an answer: each entry of its key, or the covering ranges. */
  allOf(hit: Hit | undefined, question: Question, group = ""): Iterable<Hit> {
    if (hit === undefined) return [];
    if (!this.covers) return this.#table.equalTo(hit);
    if (!this.givesAll) return [hit];
    const stored = this.stored(question, group);
    return this.#rule.all!(keyIn(stored) ?? stored, hit);
  }

  /** The question among the store's keys. */
  stored(question: Question, group = ""): Question {
    const { groups } = this.entries;
    return typeof question === "object"
      ? groups.queryIn(group, question)
      : groups.keyIn(group, question);
  }

  /**
   * The keys, or their last parts if the rule takes those. A question that is no key keeps the array's
   * blank one, whose answer is not used.
   */
  #keysOf(batch: Questions): KeyArray {
    const { questions } = batch;
    const { groups, style } = this.entries;
    const areParts = this.#rule.ofParts !== undefined;
    const keys = (areParts ? TRAITS[style.type] : this.#table.traits).newArray(questions.length);
    for (let i = 0; i < questions.length; i++) {
      const question = questions[i];
      const key = question === undefined ? undefined : keyIn(question);
      if (key !== undefined) keys[i] = areParts ? key : groups.keyIn(groupAt(batch, i), key);
    }
    return keys;
  }

  /** What the options make of a floor or a ceiling, or of both. */
  #settle(question: Question, group: string, first?: Hit, ceiling?: Hit): Hit | undefined {
    let hit = this.#ifIn(group, this.#strictSide ? this.#unequal(question, group, first) : first);
    ceiling = this.#ifIn(group, ceiling);
    if (ceiling !== undefined) {
      const isFloor = hit !== undefined &&
        this.#nearest!.isFloorNearer(
          question,
          this.#table.lastOf(hit),
          this.#table.lastOf(ceiling),
        );
      if (!isFloor) hit = ceiling;
    }
    if (hit === undefined || !this.#isWithin) return hit;
    return this.#isWithin(question, this.#table.lastOf(hit)) ? hit : undefined;
  }

  #unequal(question: Question, group: string, hit: Hit | undefined): Hit | undefined {
    const table = this.#table;
    const own = typeof question === "object" ? question.key : question;
    if (hit === undefined || own === undefined || !table.isIn(hit, group)) return hit;
    if (!areEqual(TRAITS[this.entries.style.type], table.lastOf(hit), own)) return hit;
    const key = table.keyOf(hit);
    const bounds = this.#strictSide === "floor" ? { lt: key, reverse: true } : { gt: key };
    const [next] = table.in(spanOf({ ...bounds, limit: 1 }, table.keyType));
    return next;
  }

  #ifIn(group: string, hit: Hit | undefined): Hit | undefined {
    return hit !== undefined && this.#table.isIn(hit, group) ? hit : undefined;
  }
}
