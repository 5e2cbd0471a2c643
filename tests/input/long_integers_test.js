import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Rows } from "../../lib/index/rows/rows.ts";
import { survivesAsDouble } from "../../lib/input/spelling/numbers.ts";
import { parseQuery } from "../../lib/input/spelling/queries.ts";
import { quickKeysIn } from "../../lib/input/spelling/quick_keys.ts";
import { integerIn, LAST_INTEGER } from "../../lib/keys/digits.ts";
import { TRAITS } from "../../lib/keys/traits.ts";
import { read } from "../support/input.js";
import { arrayOf, check } from "../support/keys.js";

const TYPES = ["u32", "u64", "i64", "f64", "u128"];
const EDGES = [32n, 53n, 62n, 63n, 64n].map((bits) => 1n << bits);

const integer = fc.oneof(
  fc.bigInt(0n, 10n ** 20n),
  fc.bigInt(0n, 10n ** 16n).map((thousands) => thousands * 1000n),
  fc.tuple(fc.constantFrom(...EDGES, 10n ** 16n), fc.bigInt(-3n, 3n)).map(([a, b]) => a + b),
  fc.bigInt(0n, 2n ** 32n).map((high) => high << 32n),
);
const digits = fc.tuple(fc.constantFrom("", "", "", "0"), integer).map((parts) => parts.join(""));
const bytesOf = (text) => new TextEncoder().encode(text);

Deno.test("digits give their exact integer and its nearest double, up to 64 bits", () => {
  check(3000, digits, (text) => {
    const double = integerIn(bytesOf(`9${text}9`), 1, text.length + 1);
    if (text.length > 20 || BigInt(text) >= 2n ** 64n) return assert.equal(double, -1);
    assert.deepEqual([double, LAST_INTEGER[0]], [Number(text), BigInt(text)]);
    for (const at of [0, text.length >> 1, text.length - 1]) {
      assert.equal(
        integerIn(bytesOf(text).fill(":".charCodeAt(0), at, at + 1), 0, text.length),
        -1,
      );
    }
  });
  assert.equal(integerIn(bytesOf("1"), 0, 0), -1);
});

Deno.test("an integer survives as a double that is itself, or that prints as it", () => {
  check(5000, integer, fc.constantFrom(1n, -1n), (size, sign) => {
    const double = Number(sign * size);
    const survives = BigInt(double) === sign * size || String(double) === String(sign * size);
    assert.equal(survivesAsDouble(sign * size), survives);
  });
});

Deno.test("a query of bytes gives no other key than its text", () => {
  check(1000, digits, fc.constantFrom(...TYPES), (text, type) => {
    const style = { type, spelling: "number" };
    const key = quickKeysIn(style)(bytesOf(text), 0, text.length);
    if (key !== undefined) assert.equal(key, parseQuery(text, style).key);
  });
});

Deno.test("long integers in plain lines are read as they are in quotes", async () => {
  const cell = fc.oneof(
    { arbitrary: digits, weight: 8 },
    { arbitrary: fc.constantFrom("-1", "0.5"), weight: 1 },
  );
  const sameAsQuoted = async (cells, type) => {
    const [plain, quoted] = await Promise.all(["", '"'].map((quote) => {
      // The first 60,000 characters decide the layout, and are never read as bytes.
      const lines = cells.map((key) => `${quote}${key}${quote},x\n`);
      const start = `1,${"x".repeat(2045)}\n`.repeat(32);
      return read(`id,name\n${start}${lines.join("")}`, { type, chunkBytes: 2048 }).catch(String);
    }));
    assert.deepEqual(plain.keys ?? plain, quoted.keys ?? quoted);
    assert.deepEqual([plain.type, plain.warnings], [quoted.type, quoted.warnings]);
  };
  await fc.assert(
    fc.asyncProperty(
      fc.array(cell, { minLength: 1, maxLength: 4 }),
      fc.constantFrom(undefined, undefined, ...TYPES),
      sameAsQuoted,
    ),
    { seed: 2026, numRuns: 150 },
  );
});

Deno.test("a row gives back its digits, whichever key it has", () => {
  const change = fc.constantFrom(0n, 0n, 1n, 2n ** 32n, -(2n ** 64n));
  check(2000, digits, change, fc.constantFrom(...TYPES), (text, change, keyType) => {
    const near = BigInt(text) + change;
    const key = TRAITS[keyType].equalTo(keyType === "f64" ? Number(near) : near);
    if (key === undefined) return;
    const rows = new Rows();
    rows.add([text]);
    rows.pack({ keys: arrayOf(keyType, [key]), keyType }, { keyColumn: 0, spelling: "number" });
    assert.deepEqual(rows.get(0, key), [text]);
    if (keyType !== "f64") assert.equal(rows.needsKeys, String(key) === text);
  });
});
