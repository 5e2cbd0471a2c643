// Every form of table, with and without groups, under every way to match and to join, against a scan.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { deleteFromIndex, insertIntoIndex, openIndex } from "../../files.ts";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";
import { csvOf, indexOf, joined, rowsOf } from "./support.js";

/** More than are answered page by page, or read to find the layout. */
const LONG_TABLE_ROWS = 1300;
const FILLER = "x".repeat(60);
const MOST = 24;

/** In order. Some begin with others, and two columns could be cut in several ways. */
const GROUPS = [
  [[]],
  [[""], ["a"], ["a\x01"], ["a,b"], ["ab"], ["é"]],
  [["", "a"], ["a", ""], ["a", "b"], ["a", "bc"], ["ab", "c"]],
];
const COLUMNS = ["g", "h"];

/** Each spells the whole numbers from -2 on in their order, and most the halves between them too. */
const SPELLINGS = {
  u32: { type: "u32", spell: String, distance: String },
  i64: { type: "i64", spell: (n) => String(n - 9), distance: String },
  decimals: { spell: (n) => ((n - 9) / 10 + 0.01).toFixed(2), distance: (n) => n / 10 },
  times: {
    spell: (n) => new Date(Date.UTC(2024, 1, 29, 23, 59, 59, 980) + 2 * n + 1).toISOString(),
    distance: (n) => `${2 * n}ms`,
  },
  u128: {
    spell: (n) => String(2n ** 64n * BigInt(2 * n + 6)),
    distance: (n) => 2n ** 65n * BigInt(n),
  },
};
/** The numbers that text is spelled from, in binary without their leading 1, are prefixes of others. */
const BITS = times(32, (n) => (n + 2).toString(2).slice(1)).sort();
const TEXT = { type: "text", spell: (n) => `é${BITS[n]}`, isText: true };

const anyForm = fc.oneof(
  fc.constant({}),
  fc.record({ end: fc.constant("to"), endExclusive: fc.boolean(), openEnds: fc.boolean() }),
  fc.record({ end: fc.constant("to"), endExclusive: fc.boolean(), openEnds: fc.boolean() }),
  fc.constant({ prefixes: true }),
);
const anyRows = fc.array(
  fc.record({
    group: fc.nat(4),
    start: fc.nat(MOST),
    width: fc.oneof(fc.nat(2), fc.nat(20)),
    isOpen: fc.boolean(),
  }),
  { minLength: 1, maxLength: 40, size: "max" },
);
const anyTable = fc.record({
  form: anyForm,
  kind: fc.constantFrom(...Object.keys(SPELLINGS), "text"),
  width: fc.constantFrom(0, 1, 1, 2),
  columns: fc.constantFrom(undefined, ["name"], ["name", "from"]),
});
const anyMatching = fc.record({
  side: fc.constantFrom(undefined, undefined, "floor", "ceiling", "nearest"),
  strict: fc.boolean(),
  within: fc.option(fc.nat(3), { nil: undefined, freq: 2 }),
  all: fc.boolean(),
  only: fc.constantFrom(undefined, undefined, "matched", "unmatched"),
  json: fc.boolean(),
});

function checkAsync(numRuns, ...arbitrariesAndTest) {
  return fc.assert(fc.asyncProperty(...arbitrariesAndTest), { numRuns, seed: 20 });
}

class Table {
  constructor({ form, kind, width, columns }) {
    this.form = form;
    // The widths of ranges of text are not those of their numbers.
    const isText = form.prefixes || (kind === "text" && !form.end);
    this.spelling = isText ? TEXT : SPELLINGS[kind] ?? SPELLINGS.u32;
    this.groups = GROUPS[width];
    this.by = COLUMNS.slice(0, width);
    this.options = { ...form, by: this.by, key: "from", type: this.spelling.type, columns };
    this.numbers = isText ? [...BITS.keys()] : times(2 * MOST + 50, (i) => i / 2 - 2);
  }

  rowsOf(drawn, prefix) {
    return drawn.map(({ group, start, width, isOpen }, i) => ({
      group: group % this.groups.length,
      start,
      end: isOpen && width % 2 && this.form.openEnds ? Infinity : start + width,
      name: `${prefix}${i}`,
    }));
  }

  csvOf(rows) {
    const { spell, isText } = this.spelling;
    const cellsOf = ({ group, start, end, name }) => [
      name,
      ...this.groups[group],
      spell(start),
      end === Infinity || isText ? "" : spell(end),
    ];
    return csvOf([["name", ...this.by, "from", "to"], ...rows.map(cellsOf)]);
  }

  covers({ start, end }, query) {
    if (this.form.prefixes) return BITS[query].startsWith(BITS[start]);
    return start <= query && (this.form.endExclusive ? query < end : query <= end);
  }

  /** The row that is chosen, and all that match. */
  scan(rows, query, { side, strict, within = Infinity, all }) {
    const sorted = rows.toSorted((a, b) => a.start - b.start);
    if (!side && (this.form.end || this.form.prefixes)) {
      const around = sorted.filter((row) => this.covers(row, query));
      const widthOf = ({ start, end }) =>
        end === Infinity || this.form.prefixes ? 1000 - start : end - start;
      const [chosen] = rows.filter((row) => around.includes(row)).sort((a, b) =>
        widthOf(a) - widthOf(b)
      );
      return { chosen, matches: all || !chosen ? around : [chosen] };
    }
    const near = sorted.filter(({ start }) =>
      Math.abs(start - query) <= within && !(strict && start === query)
    );
    const floor = near.findLast(({ start }) => start <= query);
    const ceiling = near.find(({ start }) => start >= query);
    const isCeilingNearer = !floor || ceiling?.start - query < query - floor.start;
    const chosen = side
      ? { floor, ceiling, nearest: isCeilingNearer ? ceiling : floor }[side]
      : sorted.find(({ start }) => start === query);
    return { chosen, matches: sorted.filter(({ start }) => start === chosen?.start) };
  }
}

/** Drops what the flags' rules, or keys of text, do not allow. */
function allowed(matching, { isText }) {
  const side = isText && matching.side === "nearest" ? "floor" : matching.side;
  return {
    ...matching,
    side,
    strict: matching.strict && ["floor", "ceiling"].includes(side),
    within: side && !isText ? matching.within : undefined,
    all: matching.all && matching.only !== "unmatched",
  };
}

testInFolder(
  "join, find and findAll give what a scan does, under every combination of flags",
  (folder) =>
    checkAsync(120, anyTable, anyRows, anyMatching, async (shape, drawn, given) => {
      const table = new Table(shape);
      const { spell, distance } = table.spelling;
      const rows = table.rowsOf(drawn, "row");
      const matching = allowed(given, table.spelling);
      const { side, strict, within, all, only, json } = matching;
      const options = {
        ...side && { [side]: true },
        strict,
        all,
        within: within === undefined ? within : distance(within),
      };
      const queries = table.groups.flatMap((names, group) =>
        table.numbers.map((query) => ({
          names,
          text: spell(query),
          ...table.scan(rows.filter((row) => row.group === group), query, matching),
        }))
      );

      using index = await openIndex(await indexOf(folder, table.csvOf(rows), table.options));
      for (const { names, text, chosen, matches } of queries) {
        const asked = { ...options, in: names };
        assert.equal(index.find(text, asked)?.row[0], chosen?.name, `${text} in ${names}`);
        assert.deepEqual(
          index.findAll(text, asked).map(({ row }) => row[0]),
          matches.map(({ name }) => name),
        );
      }
      await index.verify();

      const long = times(
        LONG_TABLE_ROWS,
        (i) => ({ id: FILLER + i, ...queries[i * 7 % queries.length] }),
      );
      const csv = csvOf([
        ["id", "q", ...table.by],
        ...long.map(({ id, text, names }) => [id, text, ...names]),
      ]);
      const columns = only === "unmatched" ? undefined : ["name"];
      const { text, summary } = await joined(folder, csv, {
        ...options,
        key: "q",
        json,
        columns,
        ...only && { [only]: true },
      });
      const expected = long.flatMap(({ id, chosen, matches }) => {
        if (!chosen) return only === "matched" ? [] : [[id, ""]];
        return only === "unmatched" ? [] : (all ? matches : [chosen]).map(({ name }) => [id, name]);
      });
      const lines = json
        ? text.split("\n").slice(0, -1).map((line) => JSON.parse(line)).map((
          { id, name },
        ) => [id, name ?? ""])
        : rowsOf(text).slice(1).map((cells) => [cells[0], cells[2 + table.by.length] ?? ""]);
      assert.deepEqual(lines, expected);
      assert.deepEqual([summary.rows, summary.matched], [
        long.length,
        long.filter(({ chosen }) => chosen).length,
      ]);
    }),
);

const anyBounds = fc.record({
  group: fc.nat(5),
  parts: fc.nat(2),
  low: fc.option(fc.nat(MOST), { nil: undefined }),
  high: fc.option(fc.nat(MOST), { nil: undefined }),
  reverse: fc.boolean(),
  limit: fc.option(fc.nat(9), { nil: undefined, freq: 2 }),
});

testInFolder(
  "insert, replace, delete, range and count go group by group",
  (folder) =>
    checkAsync(50, anyTable, anyRows, anyRows, anyBounds, async (shape, first, second, drawn) => {
      const table = new Table(shape);
      const { spell } = table.spelling;
      const { low, high, reverse, limit } = drawn;
      const group = drawn.group % table.groups.length;
      const names = table.groups[group].slice(0, drawn.parts);
      const bounds = {
        in: names,
        gt: low === undefined ? low : spell(low),
        lte: high === undefined ? high : spell(high),
      };
      const isWithin = (row) =>
        names.every((name, i) => table.groups[row.group][i] === name) && !(row.start <= low) &&
        !(row.start > high);
      let rows = table.rowsOf(first, "old");
      const path = await indexOf(folder, table.csvOf(rows), table.options);
      const check = async () => {
        using index = await openIndex(path);
        const sorted = rows.toSorted((a, b) => a.group - b.group || a.start - b.start);
        const listed = (options) =>
          Array.from(index.range(options), (found) => [found.in ?? [], found.row[0]]);
        const shown = (rows) => rows.map(({ group, name }) => [table.groups[group], name]);
        const within = sorted.filter(isWithin);
        assert.deepEqual(listed({}), shown(sorted));
        assert.deepEqual(
          listed({ ...bounds, reverse, limit }),
          shown((reverse ? within.toReversed() : within).slice(0, limit)),
        );
        assert.equal(index.count({ ...bounds, limit }), Math.min(within.length, limit ?? Infinity));
        assert.equal(
          index.stats().groups,
          table.by.length ? new Set(rows.map((row) => row.group)).size : undefined,
        );
        await index.verify();
        const own = rows.filter((row) => row.group === group);
        assert.deepEqual(
          index.findMany(table.numbers.map(spell), { in: table.groups[group] }).map((found) =>
            found?.row[0]
          ),
          table.numbers.map((query) => table.scan(own, query, {}).chosen?.name),
        );
      };
      await check();

      const added = table.rowsOf(second, "new");
      const isSameKey = (a, b) => a.group === b.group && a.start === b.start;
      folder.write("more.csv", table.csvOf(added));
      await insertIntoIndex(path, folder.at("more.csv"), { replace: reverse });
      rows = [
        ...rows.filter((row) => !reverse || !added.some((other) => isSameKey(row, other))),
        ...added,
      ];
      await check();

      folder.write("gone.csv", table.csvOf(added.slice(0, 3)));
      await deleteFromIndex(path, { from: folder.at("gone.csv") });
      await deleteFromIndex(path, {
        keys: [spell(rows[0].start)],
        in: table.groups[rows[0].group],
      });
      rows = rows.filter((row, _, [head]) =>
        ![head, ...added.slice(0, 3)].some((other) => isSameKey(row, other))
      );
      await check();

      if (names.length === 0 && low === undefined && high === undefined) return;
      const { deleted } = await deleteFromIndex(path, bounds);
      assert.equal(deleted, rows.filter(isWithin).length);
      rows = rows.filter((row) => !isWithin(row));
      await check();
    }),
);
