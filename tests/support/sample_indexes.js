// The indexes that the fixtures of the present format hold. Once a format is released, its fixtures
// are never made again, so a sample's entries and rows must not change: add another instead.

import { buildStore } from "../../lib/index/build/build_store.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { Rows } from "../../lib/index/rows/rows.ts";
import { TRAITS } from "../../lib/keys/traits.ts";
import { pointsOf, rangesOf } from "./index_files.js";
import { times } from "./keys.js";

const CLUSTERS = times(
  3000,
  (i) => BigInt(i < 300 ? 0 : i % 6) << 60n | BigInt(i < 300 ? 0 : i) ** BigInt(1 + i % 3),
);
const SMALL_NODES = { rootChildren: 2, leafCapacity: 20 };
const DOCUMENTATION = 0x2001_0db8n << 96n;

/**
 * A value is its key's position. `inserted` of the keys come after the build. Rows have their key's
 * text first, and then their end's.
 */
export const SAMPLES = {
  "u64-clusters": {
    keyType: "u64",
    keys: CLUSTERS,
    inserted: 600,
    options: { partitionEntries: 1500 },
  },
  ...Object.fromEntries(["lr", "plr", "histogram", "binarySearch"].map((type) => [
    `inner-${type}`,
    {
      keyType: "i64",
      keys: times(400, (i) => BigInt(i) ** 3n - 10n ** 6n),
      options: { ...SMALL_NODES, rootTypes: ["lr"], innerTypes: [type] },
    },
  ])),
  "f64-smooth": {
    keyType: "f64",
    keys: times(1500, (i) => i * i / 4 - 1000),
    options: { rootTypes: ["plr"], blockBytes: 128 },
  },
  "u32-bursts": {
    keyType: "u32",
    keys: times(2000, (i) => (i % 10) * 4e8 + i * 7 ** (i % 5)),
    options: { rootTypes: ["plr"], blockBytes: 512 },
  },
  "f64-stretches": {
    keyType: "f64",
    keys: times(1500, (i) => (i % 4) * 1e9 + i * 10 ** (i % 4)),
    options: { rootTypes: ["plr"], rootChildren: 200 },
  },
  "u32-widths": {
    keyType: "u32",
    keys: times(10_000, (i) => 7 * i + (i * i >> 12)),
    options: { rootTypes: ["plr"] },
  },
  "u32-even": { keyType: "u32", keys: times(2000, (i) => 3 * i), options: { costs: "paper" } },
  "external": {
    keyType: "f64",
    keys: times(900, (i) => i * 37 % 700 / 8),
    options: { external: true },
  },
  "rows": {
    keyType: "i64",
    spelling: "date",
    keys: times(28, (i) => BigInt(Date.UTC(2024, 1, 28 - i))),
    rows: times(28, (i) => [
      i % 9 ? `2024-02-${String(28 - i).padStart(2, "0")}` : `${28 - i}.2.2024`,
      ["Zürich", "Bern", ""][i % 3],
      `note ${i}`,
    ]),
  },
  "ranges": {
    keyType: "u32",
    spelling: "ipv4",
    keys: [...times(40, (i) => 0x0a000000 + 512 * i), 0x0a000000],
    ends: [...times(40, (i) => 0x0a0000ff + 512 * i), 0x0a000fff],
    rows: [
      ...times(40, (i) => [`10.0.${2 * i}.0`, `10.0.${2 * i}.255`, ["CH", "JP"][i % 2]]),
      ["10.0.0.0/20", "10.0.15.255", "ZZ"],
    ],
  },
  "ranges-u128": {
    keyType: "u128",
    spelling: "ipv6",
    keys: [DOCUMENTATION, DOCUMENTATION + 16n],
    ends: [DOCUMENTATION + 0xffffn, DOCUMENTATION + 31n],
    rows: [["2001:db8::", "2001:db8::ffff", "AA"], ["2001:db8::10", "2001:db8::1f", "BB"]],
  },
  "ranges-text": { keyType: "text", keys: ["m", "a", "c"], ends: ["z", "f", "cz"] },
  "u128": { keyType: "u128", keys: times(700, (i) => BigInt(i % 600) ** 13n), inserted: 100 },
  "text": {
    keyType: "text",
    keys: ["", ...times(700, (i) => `https://example.com/${i % 3}/é/${i % 600}`)],
    inserted: 100,
    options: { leafCapacity: 5 },
  },
};

function buildEntries({ keyType, keys, ends, options = {} }) {
  if (ends) return rangesOf({ keys, ends }, { keyType });
  if (options.external) return pointsOf(ExternalStore.sortAndBuild(keys, options));
  return pointsOf(buildStore(keys, { ...options, keyType }));
}

export function buildSample(sample) {
  const { keyType, spelling = "number", inserted = 0 } = sample;
  const asArray = (keys) => keys && Object.assign(TRAITS[keyType].newArray(keys.length), keys);
  const built = sample.keys.length - inserted;
  const keys = asArray(sample.keys.slice(0, built));
  const ends = asArray(sample.ends);
  const table = buildEntries({ ...sample, keys, ends });
  sample.keys.slice(built).forEach((key, i) => table.store.insert(key, built + i));
  table.origin.spelling = spelling;
  if (!sample.rows) return table;
  Object.assign(table.origin, { valueKind: "row", keyColumn: 0, endColumn: ends && 1 });
  table.rows = new Rows();
  for (const cells of sample.rows) table.rows.add(cells);
  table.rows.pack({ keys, ends, keyType }, table.origin);
  return table;
}
