// Range tables against a scan of all their rows.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { RangeStore } from "../../lib/index/ranges/range_store.ts";
import { spanOf } from "../../lib/keys/span.ts";
import { MAX_U128, newKeys, TYPES } from "../../lib/keys/types.ts";
import { DamagedIndexError } from "../../mod.ts";
import { inEveryState } from "../support/index_files.js";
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
    return Object.assign(newKeys(this.type, keys.length), keys);
  }

  /** Takes pairs of points, and returns them as a store does. */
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

function rowOf(store, range) {
  if (range < 0) return undefined;
  return { start: store.startOf(range), end: store.endOf(range), value: store.valueAt(range) };
}

function assertAgrees(built, scan) {
  const { keys, type } = scan;
  const expected = keys.map((key) => scan.cover(key));
  const [, paged, loaded] = inEveryState(built);
  const bounds = { gt: keys[3], lt: keys[15] };
  const inside = scan.byStart().filter(({ start }) => keys.slice(4, 15).includes(start));
  for (const store of [built, paged]) {
    assert.deepEqual(keys.map((key) => rowOf(store, store.cover(key))), expected);
    assert.deepEqual(times(store.size, (range) => rowOf(store, range)), scan.byStart());
    assert.equal(store.count(spanOf(bounds, type)), inside.length);
    assert.deepEqual(
      [...store.iterate(spanOf({ ...bounds, reverse: true, limit: 5 }, type), "entries")],
      inside.toReversed().slice(0, 5).map(({ start, value }) => [start, value]),
    );
  }
  loaded.verify();
  assert.equal(loaded.stats.entries, scan.rows.length);
  const covering = loaded.coverMany(scan.arrayOf(keys));
  assert.deepEqual(Array.from(covering, (range) => rowOf(loaded, range)), expected);
  const { values, found } = loaded.findMany(scan.arrayOf(keys));
  assert.deepEqual(
    keys.map((_, i) => found[i] ? values[i] : undefined),
    keys.map((key) => scan.rows.find(({ start }) => start === key)?.value),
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
      let store = RangeStore.build({ keys, ends }, { ...options, keyType: type });
      assertAgrees(store, scan);

      const doomed = scan.rows.filter((_, i) => i % 3 === 0);
      store = store.withEntries(scan.add(more))
        .withoutRanges(doomed.map(({ start }) => start), doomed.map(({ end }) => end))
        .withoutKeys([scan.keys[2]])
        .deleteRange(spanOf({ gte: scan.keys[9], lt: scan.keys[11] }, type));
      scan.rows = scan.rows.filter(({ start, end }) =>
        !doomed.some((row) => row.start === start && row.end === end) &&
        ![2, 9, 10].includes(scan.keys.indexOf(start))
      );
      assertAgrees(store, scan);
    });
  });
}

Deno.test("a stretch of keys is covered by the narrowest range that has all of it", () => {
  check(100, fc.array(anyRanges, { maxLength: 4 }), (lists) => {
    const scan = new Scan("u32");
    const store = RangeStore.build(scan.add(lists.flat()));
    for (const low of [-1, ...scan.keys]) {
      for (const high of [low + 1, low + 5]) {
        assert.deepEqual(rowOf(store, store.coverBetween(low, high)), scan.cover(low, high));
      }
      const between = store.coverBetween(low + 0.5, low + 0.5);
      assert.deepEqual(rowOf(store, between), scan.cover(low, low + 1));
    }
  });
});

Deno.test("ranges that all nest or all overlap make fewer than two pieces each", () => {
  const count = 50_000;
  const keys = Uint32Array.from({ length: count }, (_, i) => i);
  const nested = RangeStore.build({ keys, ends: keys.map((key) => 2 * count - key) });
  assert.equal(nested.stats.ranges.pieces, 2 * count - 1);
  assert.equal(nested.stats.ranges.overlapping, count - 1);
  assert.equal(nested.cover(2 * count - 7), 7);
  const sliding = RangeStore.build({ keys, ends: keys.map((key) => key + count) });
  assert.equal(sliding.stats.ranges.pieces, count);
  assert.equal(sliding.cover(count + 7), 7);
});

Deno.test("the default λ follows the number of ranges through a change, and a given one stays", () => {
  const one = { keys: Uint32Array.of(1), ends: Uint32Array.of(2) };
  const more = { keys: Uint32Array.of(5), values: Float64Array.of(1) };
  const lambdasOf = (options) => {
    const [, , store] = inEveryState(RangeStore.build(one, options));
    return [store.stats.lambda, store.withEntries(more).stats.lambda];
  };
  const [before, after] = lambdasOf({});
  assert.equal(after, before / 2);
  assert.deepEqual(lambdasOf({ lambda: 3 }), [3, 3]);
});

Deno.test("an end below its start is refused, and verify names a range that is wrong", () => {
  const keys = Float64Array.of(1, 2, 5);
  for (const end of [4, NaN]) {
    assert.throws(() => RangeStore.build({ keys, ends: Float64Array.of(1, 2, end) }), /position 2/);
  }
  for (const [end, fault] of [[1, /range 1 ends below/], [4, /piece 2 is not/]]) {
    const ends = Float64Array.of(9, 3, 6);
    const store = RangeStore.build({ keys, ends });
    ends[1] = end;
    assert.throws(
      () => store.verify(),
      (error) => error instanceof DamagedIndexError && fault.test(error.message),
    );
  }
});
