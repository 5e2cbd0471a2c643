import assert from "node:assert/strict";
import * as fc from "fast-check";
import { sortKeys } from "../../lib/keys/sort.ts";
import { anyKeys, arrayOf, check, NUMBER_TYPES, times } from "../support/keys.js";

for (const type of NUMBER_TYPES) {
  Deno.test(`${type}: sorting agrees with a stable comparison sort`, () => {
    check(60, anyKeys(type), fc.integer({ min: 1, max: 12 }), (some, copies) => {
      const keys = arrayOf(type, times(some.length * copies, (i) => some[i % some.length]));
      const expected = times(keys.length, (i) => i).sort((a, b) =>
        Number(keys[a] > keys[b]) - Number(keys[a] < keys[b])
      );
      const { keys: sorted, order = keys.keys() } = sortKeys(keys);
      assert.deepEqual([...order], expected);
      assert.ok(expected.every((from, i) => sorted[i] === keys[from]));
    });
  });
}
