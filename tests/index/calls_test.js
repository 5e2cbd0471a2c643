// The ways from a map's lookups to its kernel: sites, the relay, and the map's own shortcuts.

import assert from "node:assert/strict";
import { CarmiMap } from "../../mod.ts";
import { arrayOf, NUMBER_TYPES, times } from "../support/keys.js";

const TREE = { treeEntries: 0 };

Deno.test("more busy maps than there are call sites each give their own answers", () => {
  const maps = NUMBER_TYPES.flatMap((type) =>
    times(4, (first) => {
      const keyOf = type.endsWith("64") && type !== "f64" ? BigInt : Number;
      const keys = arrayOf(type, times(100, (i) => keyOf(first + 4 * i)));
      return { first, keyOf, map: CarmiMap.from(keys, TREE) };
    })
  );
  for (let call = 0; call < 9000; call++) {
    for (const { first, keyOf, map } of maps) {
      const i = call % 100;
      assert.equal(map.get(keyOf(first + 4 * i)), i);
      const [key, value] = map.floor(keyOf(first + 4 * i + 1));
      assert.ok(key === keyOf(first + 4 * i) && value === i);
    }
  }
  for (const { first, map } of maps) {
    assert.deepEqual([map.get(first), map.get(BigInt(first)), map.get(0.5)], [0, 0, undefined]);
  }
});

Deno.test("a subclass's lookups stay its own once its map has a tree", () => {
  class Doubling extends CarmiMap {
    get(key) {
      return 2 * super.get(key);
    }
  }
  const map = new Doubling({ treeEntries: 10 });
  for (let i = 0; i < 20; i++) assert.equal(map.set(i, i).get(i), 2 * i);
  assert.deepEqual(map.floor(7.5), [7, 7]);
});

Deno.test("a frozen map grows a tree, and one map's lookup can be called on another", () => {
  const frozen = Object.freeze(new CarmiMap({ treeEntries: 10 }));
  for (let i = 0; i < 20; i++) assert.equal(frozen.set(i, i).get(i), i);
  const large = CarmiMap.from([1, 2], TREE);
  assert.deepEqual(Object.keys(large), []);
  assert.equal(large.get.call(CarmiMap.from(["a", "b"]), "b"), 1);
  assert.deepEqual(large.floor.call(frozen, 7.5), [7, 7]);
});
