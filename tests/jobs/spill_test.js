import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Ram } from "../../lib/host/ram.ts";
import { Spill } from "../../lib/host/spill.ts";
import { check, times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("\ud800", "\ufeff", "12"));
const scalar = fc.oneof(fc.bigInt(), fc.nat(), fc.constant(undefined));
/** Some are longer than a part, and some end just where one does. */
const listOf = (item) =>
  fc.tuple(fc.array(item, { minLength: 1 }), fc.constantFrom(0, 1, 1024, 2500))
    .map(([some, length]) => times(length, (i) => some[i % some.length]));
const record = fc.record({
  keys: listOf(text),
  names: listOf(fc.array(text, { maxLength: 2 })),
  huge: listOf(scalar),
  addresses: listOf(fc.oneof(fc.bigInt(0n, 2n ** 128n), fc.constantFrom(2n ** 128n, 0n))),
  doubles: fc.float64Array(),
  exact: fc.bigUint64Array(),
  doubtful: fc.record({ cell: fc.nat(), text }, { noNullPrototype: true }),
}, { requiredKeys: [], noNullPrototype: true });

testInFolder("records of every kind read back from a spill as they were", (folder) => {
  const spill = new Spill(folder.at("."), new Ram());
  try {
    check(60, fc.array(record, { maxLength: 3 }), fc.boolean(), (records, reuses) => {
      const reused = reuses ? new Map() : undefined;
      const starts = records.map((record) => spill.put(record));
      records.forEach((record, i) =>
        assert.deepEqual(spill.get(starts[i], reused), {
          record,
          next: starts[i + 1] ?? spill.size,
        })
      );
    });
  } finally {
    spill.close();
  }
});
