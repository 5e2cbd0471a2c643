// Range tables against a scan of all their rows.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { spanOf } from "../../lib/keys/span.ts";
import { TRAITS } from "../../lib/keys/traits.ts";
import { MAX_U128, TYPES } from "../../lib/keys/types.ts";
import { DamagedIndexError } from "../../mod.ts";
import { inEveryState, rangesOf } from "../support/index_files.js";
import { check, times } from "../support/keys.js";

const POINTS = 24;

function atBothEnds(min, max) {
  return times(POINTS, (i) => i < POINTS / 2 ? min + BigInt(i) : max - BigInt(POINTS - 1 - i));
}

/** Text as a whole number, with a digit for each byte. */
function measureText(text) {
  const bytes = Buffer.from(text);
  return times(12, (i) => BigInt((bytes[i] ?? -1) + 1)).reduce((sum, digit) => sum * 257n + digit);
}

/** For each type some ascending keys, and where each lies on a line on which widths are measured. */
const SCALES = {
  u32: { keys: atBothEnds(0n, 2n ** 32n - 1n).map(Number), measure: BigInt },
  u64: { keys: atBothEnds(0n, TYPES.u64.max), measure: BigInt },
  i64: { keys: atBothEnds(TYPES.i64.min, TYPES.i64.max), measure: BigInt },
  f64: {
    keys: [-Infinity, -1e20, ...times(POINTS - 4, (i) => (i - 5) / 10), 1e20, Infinity],
    measure: (key) => BigInt(Math.round(Math.max(-1e30, Math.min(key, 1e30)) * 10)),
  },
  u128: { keys: atBothEnds(0n, MAX_U128), measure: BigInt },
  text: {
    keys: ["", "a", "b", "é", "\uffff", "\u{10000}"].flatMap((stem) =>
      ["", "\0", "\0\0", "0"].map((rest) => stem + rest)
    ),
    measure: measureText,
  },
};

const anyRanges = fc.array(
  fc.tuple(fc.nat(POINTS - 1), fc.oneof(fc.nat(3), fc.nat(POINTS))),
  { maxLength: 14, size: "max" },
).map((pairs) => pairs.map(([from, length]) => [from, Math.min(from + length, POINTS - 1)]));

/** The naive twin: rows of { start, end, value } in the order of their input. */
class Scan {
  rows = [];
  #added = 0;

  constructor(type) {
    this.type = type;
    Object.assign(this, SCALES[type]);
  }

  arrayOf(keys) {
    return Object.assign(TRAITS[this.type].newArray(keys.length), keys);
  }

  /** Takes pairs of points, and returns them as a table does. */
  add(pairs) {
    const rows = pairs.map(([from, to]) => ({
      start: this.keys[from],
      end: this.keys[to],
      value: this.#added++,
    }));
    this.rows.push(...rows);
    return {
      keys: this.arrayOf(rows.map(({ start }) => start)),
      ends: this.arrayOf(rows.map(({ end }) => end)),
      values: Float64Array.from(rows, ({ value }) => value),
    };
  }

  cover(low, high = low) {
    const { measure } = this;
    const widthOf = ({ start, end }) => measure(end) - measure(start);
    return this.rows
      .filter(({ start, end }) => measure(start) <= measure(low) && measure(high) <= measure(end))
      .reduce((best, row) => best && widthOf(best) <= widthOf(row) ? best : row, undefined);
  }

  byStart() {
    return this.rows.toSorted((a, b) => this.keys.indexOf(a.start) - this.keys.indexOf(b.start));
  }
}

function rowOf(table, range) {
  if (range === undefined) return undefined;
  return { start: table.keyOf(range), end: table.endOf(range), value: table.valueAt(range) };
}

function assertAgrees(built, scan) {
  const { keys, type } = scan;
  const expected = keys.map((key) => scan.cover(key));
  const [, paged, loaded] = inEveryState(built);
  const bounds = { gt: keys[3], lt: keys[15] };
  const inside = scan.byStart().filter(({ start }) => keys.slice(4, 15).includes(start));
  for (const table of [built, paged]) {
    assert.deepEqual(keys.map((key) => rowOf(table, table.rule().ofKey(key))), expected);
    assert.deepEqual(times(table.size, (range) => rowOf(table, range)), scan.byStart());
    assert.equal(table.count(spanOf(bounds, type)), inside.length);
    assert.deepEqual(
      Array.from(
        table.in(spanOf({ ...bounds, reverse: true, limit: 5 }, type)),
        (range) => rowOf(table, range),
      ),
      inside.toReversed().slice(0, 5),
    );
  }
  loaded.verify();
  assert.equal(loaded.stats.entries, scan.rows.length);
  const answersOf = (side) => {
    const answer = loaded.rule(side).ofKeys(scan.arrayOf(keys));
    return keys.map((_, i) => rowOf(loaded, answer(i)));
  };
  assert.deepEqual(answersOf(), expected);
  assert.deepEqual(
    answersOf("ceiling"),
    keys.map((_, i) => scan.byStart().find(({ start }) => keys.indexOf(start) >= i)),
  );
}

for (const type of Object.keys(SCALES)) {
  Deno.test(`${type}: the narrowest range answers, through inserts and deletes`, () => {
    const anyOptions = fc.record({
      external: fc.constant(type in TYPES),
      partitionEntries: fc.constant(8),
    }, { requiredKeys: [] });
    check(25, anyRanges, anyRanges, anyOptions, (first, more, options) => {
      const scan = new Scan(type);
      const { keys, ends } = scan.add(first);
      let table = rangesOf({ keys, ends }, { ...options, keyType: type });
      assertAgrees(table, scan);

      const doomed = scan.rows.filter((_, i) => i % 3 === 0);
      table = table.with(scan.add(more))
        .without(doomed.map(({ start }) => start), doomed.map(({ end }) => end))
        .without([scan.keys[2]])
        .withoutSpans([spanOf({ gte: scan.keys[9], lt: scan.keys[11] }, type)]);
      scan.rows = scan.rows.filter(({ start, end }) =>
        !doomed.some((row) => row.start === start && row.end === end) &&
        ![2, 9, 10].includes(scan.keys.indexOf(start))
      );
      assertAgrees(table, scan);
    });
  });
}

Deno.test("a stretch of keys is covered by the narrowest range that has all of it", () => {
  check(100, fc.array(anyRanges, { maxLength: 4 }), (lists) => {
    const scan = new Scan("u32");
    const table = rangesOf(scan.add(lists.flat()));
    for (const low of [-1, ...scan.keys]) {
      for (const high of [low + 1, low + 5]) {
        assert.deepEqual(
          rowOf(table, table.rule().ofQuery({ floor: low, ceiling: high })),
          scan.cover(low, high),
        );
      }
      const between = table.rule().ofQuery({ floor: low + 0.5, ceiling: low + 0.5 });
      assert.deepEqual(rowOf(table, between), scan.cover(low, low + 1));
    }
  });
});

Deno.test("ranges that all nest or all overlap make fewer than two pieces each", () => {
  const count = 50_000;
  const keys = Uint32Array.from({ length: count }, (_, i) => i);
  const nested = rangesOf({ keys, ends: keys.map((key) => 2 * count - key) });
  assert.equal(nested.stats.ranges.pieces, 2 * count - 1);
  assert.equal(nested.stats.ranges.overlapping, count - 1);
  assert.equal(nested.rule().ofKey(2 * count - 7), 7);
  const sliding = rangesOf({ keys, ends: keys.map((key) => key + count) });
  assert.equal(sliding.stats.ranges.pieces, count);
  assert.equal(sliding.rule().ofKey(count + 7), 7);
});

Deno.test("the default λ follows the number of ranges through a change, and a given one stays", () => {
  const one = { keys: Uint32Array.of(1), ends: Uint32Array.of(2) };
  const more = { keys: Uint32Array.of(5), values: Float64Array.of(1) };
  const lambdasOf = (options) => {
    const [, , table] = inEveryState(rangesOf(one, options));
    return [table.stats.lambda, table.with(more).stats.lambda];
  };
  const [before, after] = lambdasOf({});
  assert.equal(after, before / 2);
  assert.deepEqual(lambdasOf({ lambda: 3 }), [3, 3]);
});

Deno.test("an end below its start is refused, and verify names a range that is wrong", () => {
  const keys = Float64Array.of(1, 2, 5);
  for (const end of [4, NaN]) {
    assert.throws(() => rangesOf({ keys, ends: Float64Array.of(1, 2, end) }), /position 2/);
  }
  for (const [end, fault] of [[1, /range 1 ends below/], [4, /piece 2 is not/]]) {
    const ends = Float64Array.of(9, 3, 6);
    const table = rangesOf({ keys, ends });
    ends[1] = end;
    assert.throws(
      () => table.verify(),
      (error) => error instanceof DamagedIndexError && fault.test(error.message),
    );
  }
});
