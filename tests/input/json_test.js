import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { readQueries } from "../../lib/input/read_queries.ts";
import { read } from "../support/input.js";
import { check, times } from "../support/keys.js";

const SHAPES = {
  "JSON Lines": (objects) => objects.map((object) => `${JSON.stringify(object)}\r\n`).join(""),
  "JSON array": (objects) => JSON.stringify(objects, null, objects.length % 3),
  "JSON objects": (objects) => objects.map((object) => JSON.stringify(object, null, 2)).join("\n"),
};

Deno.test("lines, arrays and objects in a row give what JSON.parse does, in any chunks", async () => {
  const anyText = fc.string({ unit: fc.constantFrom(...'a\\"{}[],: \né😀') });
  const anyObject = fc.record({
    id: fc.nat(),
    'a "text"': anyText,
    deep: fc.oneof(fc.array(anyText), fc.record({ id: anyText }), fc.constantFrom(null, true, 1.5)),
  });
  await check(
    150,
    fc.array(anyObject, { minLength: 1, maxLength: 6 }),
    fc.constantFrom(...Object.keys(SHAPES)),
    fc.integer({ min: 1, max: 40 }),
    async (objects, shape, chunkBytes) => {
      const { format, rows } = await read(SHAPES[shape](objects), { chunkBytes });
      assert.equal(format, shape);
      assert.deepEqual(
        rows.map(([id, text, deep]) =>
          JSON.stringify([Number(id), text, JSON.parse(deep || null)])
        ),
        objects.map((object) => JSON.stringify(Object.values(object))),
      );
    },
  );
});

Deno.test("numbers and times keep every digit, and nested values their text", async () => {
  const text = `{"id": 18446744073709551615, "at": "2024-03-01T10:00:00.123456789Z", "v": 1.10}
    {"v": [9007199254740993], "id": 9007199254740993, "at": "2024-03-02", "late": null}`;
  const encoded = [text, gzipSync(text), `\ufeff${text}`, Buffer.from(`\ufeff${text}`, "utf16le")];
  for (const bytes of encoded) {
    const { keys, columns, rows } = await read(bytes, { piped: true });
    assert.deepEqual([keys, columns, rows.map((cells) => cells[2])], [
      ["18446744073709551615", "9007199254740993"],
      ["id", "at", "v", "late"],
      ["1.10", "[9007199254740993]"],
    ]);
  }
  assert.equal((await read(text, { key: "at" })).keys[0], "2024-03-01T10:00:00.123456789Z");
  assert.deepEqual((await read('[{"id": 1.234}]', { decimal: "," })).keys, ["1.234"]);
});

Deno.test("a null or missing key, or a broken line, is a bad row", async () => {
  const bad = [
    ['{"id": null}', /line 3, column "id": the field is null or missing/],
    ['{"other": 1}', /line 3, column "id": the field is null or missing/],
    ['{"id": 5, "note": "cut of', /line 3: it is not valid JSON/],
    ['{"id": 5, "id": 6}', /line 3: the object has the field "id" twice/],
    ["[5]", /line 3: it is not a JSON object/],
  ];
  for (const [line, words] of bad) {
    const text = `{"id": 1}\n\n${line}\n{"id": 2}\n`;
    await assert.rejects(read(text), words);
    assert.deepEqual((await read(text, { skipInvalid: true })).keys, ["1", "2"]);
  }
  assert.deepEqual((await read('{"id": 1,\n{"id": 2}\n', { skipInvalid: true })).keys, ["2"]);
});

Deno.test("JSON that hides where its objects end, or has no use as keys, is refused", async () => {
  const refused = [
    ['[{"id": 1},\n{"id": 2}', /line 2: the JSON is never closed/],
    ['[{"id": 1} {"id": 2}]', /unexpected {/],
    ['[{"id": 1},]', /unexpected ]/],
    ['{"data": [{"id": 1}]}', /column "data" has the type "array", which cannot be the key/],
    ["[1, 2]", /it is not a JSON object/],
    ["[]", /holds no keys/],
  ];
  for (const [text, words] of refused) {
    await assert.rejects(read(text, { name: "keys.json", skipInvalid: true }), words);
  }
});

Deno.test("a table that begins with a bracket is still a table", async () => {
  const uuid = "00000000-0000-0000-0000-000000000001";
  for (const text of ["[id],[name]\n1,a\n", `{${uuid}},a\n`]) {
    assert.match((await read(text)).format, /^table/);
  }
});

Deno.test("a field that the first objects lack is not dropped in silence", async () => {
  const text = `${times(30_000, (i) => `{"id":${i},"n":1,"m":2}\n`).join("")}{"id":0,"n":1,"x":2}`;
  assert.match((await read(text)).warnings[0], /the first is "x" on line 30001/);
  assert.deepEqual((await read(text, { value: "n" })).warnings, []);
});

Deno.test("a live stream's lines are answered before the next arrive", async () => {
  const answered = [];
  let resume;
  async function* chunks() {
    for (const id of [1, 2]) {
      yield Buffer.from(`{"id": ${id}}\n`);
      await new Promise((resolve) => answered.length === id ? resolve() : resume = resolve);
    }
  }
  const index = { keyType: "u32", origin: { spelling: "number" } };
  for await (
    const queries of readQueries({ name: "pipe", chunks: chunks() }, index, { live: true })
  ) {
    answered.push(queries.map(({ key }) => key));
    resume();
  }
  assert.deepEqual(answered, [[1], [2]]);
});

Deno.test("lines of JSON below a line that is none are still JSON", async () => {
  for (const first of ["// exported today", 'd": 7}']) {
    const text = `${first}\n{"id": 1}\n{"id": 2}\n`;
    await assert.rejects(read(text), /line 1: it is not valid JSON/);
    assert.deepEqual((await read(text, { skipInvalid: true })).keys, ["1", "2"]);
  }
});

Deno.test("a nested value among keys of text is a bad row", async () => {
  const text = '{"k": "a"}\n{"k": "[b]"}\n{"k": {"x":1}}\n';
  await assert.rejects(read(text), /line 3, column "k": the field has the type "object"/);
  assert.deepEqual((await read(text, { skipInvalid: true })).keys, ["a", "[b]"]);
  assert.deepEqual((await read(text, { type: "text" })).keys, ["a", "[b]", '{"x":1}']);
});

Deno.test("a later file may lack a field in all its objects, but not the key", async () => {
  const first = '{"id": 1, "note": "x", "n": 5}\n';
  assert.deepEqual((await read([first, '{"n": 6, "id": 2}\n'])).rows[1], ["2", "", "6"]);
  await assert.rejects(read([first, '{"n": 6}\n']), /column "id": the field is null or missing/);
  await assert.rejects(read([first, '{"id": 2, "notes": "y"}\n']), /its columns are/);
  const { index } = await read(first);
  await assert.rejects(read('{"id": 1, "n": 6}\n', { index, deletes: true }), /its columns are/);
});
