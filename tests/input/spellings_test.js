import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseQuery } from "../../lib/input/spelling/queries.ts";
import { formatKey } from "../../lib/input/spelling/spellings.ts";
import { read } from "../support/input.js";
import { anyKey, check, NUMBER_TYPES } from "../support/keys.js";

/** A table whose first column has these cells. */
function column(cells, options = {}, delimiter = "\t") {
  return read(
    cells.map((cell) => `"${cell.replaceAll('"', '""')}"${delimiter}x\n`).join(""),
    options,
  );
}

const COLUMNS = [
  [["1", "+2", "007", "3.0", "1e3", "0x1f", "１２"], "u64", [
    "1",
    "2",
    "7",
    "3",
    "1000",
    "31",
    "12",
  ]],
  [["18446744073709551615", "9007199254740993.0"], "u64", [
    "18446744073709551615",
    "9007199254740993",
  ]],
  [['="9007199254740993"', "'12", "1.5E+19"], "u64", [
    "9007199254740993",
    "12",
    "15000000000000000000",
  ]],
  [["9223372036854775807", "−1", "-9223372036854775808"], "i64", [
    "9223372036854775807",
    "-1",
    "-9223372036854775808",
  ]],
  [["1", ".5", "-0", "1e300", "-inf", "Infinity"], "f64", [
    "1",
    "0.5",
    "0",
    "1e+300",
    "-Infinity",
    "Infinity",
  ]],
  [["0.5", "9007199254740992", "1.2345678901234567e18"], "f64", [
    "0.5",
    "9007199254740992",
    "1234567890123456800",
  ]],
  [["1.234", "2.500"], "f64", ["1.234", "2.5"]],
  [["1.234", "1.234.567"], "u64", ["1234", "1234567"]],
  [["1.234", "2,5", "1,5e3"], "f64", ["1234", "2.5", "1500"]],
  [["1,234", "1,234.5"], "f64", ["1234", "1234.5"]],
  [["1,234", "0,5"], "f64", ["1.234", "0.5"]],
  [["1 234 567", "1\u202f234", "1'234", "1_000", "12,34,567"], "u64", [
    "1234567",
    "1234",
    "1234",
    "1000",
    "1234567",
  ]],
  [["1.000.000.000", "2.000.000.000"], "u64", ["1000000000", "2000000000"]],
  [["192.168.100.200", "8.8.8.8", "008.008.004.004"], "u32", [
    "192.168.100.200",
    "8.8.8.8",
    "8.8.4.4",
  ]],
  [["2024-02-29", "2024/3/1", "31.12.1969", "5 Jan 2024", "March 3rd, 2024"], "i64", [
    "2024-02-29",
    "2024-03-01",
    "1969-12-31",
    "2024-01-05",
    "2024-03-03",
  ]],
  [["01/02/2024", "13/02/2024"], "i64", ["2024-02-01", "2024-02-13"]],
  [["01/02/2024", "02/13/2024"], "i64", ["2024-01-02", "2024-02-13"]],
  [["2024-01-05T10:00:00+02:00", "2024-01-05 10:00", "20240105T100000Z"], "i64", [
    "2024-01-05T08:00:00Z",
    "2024-01-05T10:00:00Z",
    "2024-01-05T10:00:00Z",
  ]],
  [["Fri, 05 Jan 2024 10:00:00 -0130", "1/13/2024 12:05 AM", "2024-01-05"], "i64", [
    "2024-01-05T11:30:00Z",
    "2024-01-13T00:05:00Z",
    "2024-01-05T00:00:00Z",
  ]],
  [["2024-01-05T10:00:00.5Z", "1969-12-31T23:59:59.999999999Z"], "i64", [
    "2024-01-05T10:00:00.500Z",
    "1969-12-31T23:59:59.999999999Z",
  ]],
];

Deno.test("keys are read as people write them, in a type that all the rows decide", async () => {
  for (const [cells, type, keys] of COLUMNS) {
    const entries = await column(cells);
    assert.deepEqual([entries.type, entries.keys], [type, keys]);
  }
});

Deno.test("an ambiguous spelling is refused, and the flag that it names settles it", async () => {
  await assert.rejects(
    column(["01/02/2024"]),
    /line 1, column 1: .* day or the month first.\nUse --date-order/,
  );
  assert.deepEqual((await column(["01/02/2024"], { dateOrder: "mdy" })).keys, ["2024-01-02"]);
  await assert.rejects(
    column(["5", "1,234"]),
    /line 2, column 1: .* decimal mark or a thousands mark.\nUse --decimal/,
  );
  await assert.rejects(column(["1.234"], {}, ";"), /--decimal/);
  assert.deepEqual((await column(["1.234"], { decimal: "," }, ";")).keys, ["1234"]);
  assert.deepEqual((await read("1.234;2,5\n")).keys, ["1234"], "another column shows the mark");
  const { keys, warnings } = await column(["1,234"], {}, ",");
  assert.deepEqual([keys, /--decimal/.test(warnings[0])], [["1234"], true]);
});

Deno.test("no key is rounded, wrapped or guessed", async () => {
  const refused = [
    [["9007199254740993", "0.5"], {}, /line 1, column 1: no type holds both "9007199254740993"/],
    [["18446744073709551615", "-1"], {}, /no type holds both/],
    [["18446744073709551617"], {}, /no type holds both/],
    [["9007199254740993"], { type: "f64" }, /not a number of type f64/],
    [["1", "-1"], { type: "u64" }, /line 2, column 1: "-1" is not a number of type u64/],
    [["1.234"], { type: "u64" }, /not a number of type u64/],
    [["1", "1e999"], {}, /too large/],
    [["1.5", "2,5"], {}, /line 2.* with this file's decimal mark/],
    [["1", "1,23,4"], {}, /not a number/],
    [["1.1.1.1", "1.1.1.256"], {}, /not an IPv4 address/],
    [["2024-01-01", "2023-02-29"], {}, /not a date or time/],
    [["2024-01-01", "2024-01-01 10:00 EST"], {}, /not a date or time/],
    [["13/01/2024", "01/13/2024"], {}, /in this file's order/],
    [["2024-01-01T00:00:00.000000001Z", "9999-01-01"], {}, /from 1678 to 2261/],
  ];
  for (const [cells, options, words] of refused) {
    await assert.rejects(column(cells, options), words, String(cells));
  }
});

Deno.test("a query between two keys has its true neighbours, and never passes through a double", () => {
  const query = (text, type, spelling = "number") => {
    const { key, floor, ceiling } = parseQuery(text, { type, spelling });
    return [key, floor, ceiling];
  };
  assert.deepEqual(query("9007199254740993.5", "u64"), [undefined, 2n ** 53n + 1n, 2n ** 53n + 2n]);
  assert.deepEqual(query("-2.5", "i64"), [undefined, -3n, -2n]);
  assert.deepEqual(query("1e-999999999", "u32"), [undefined, 0n, 1n]);
  assert.deepEqual(query("9007199254740993", "f64"), [undefined, 2n ** 53n + 1n, 2n ** 53n + 1n]);
  assert.ok(query("inf", "u64")[1] > 2n ** 64n && query("0e99", "u64")[0] === 0n);
  assert.deepEqual([query("8.8.8.8", "u64")[0], query("134744072", "u32", "ipv4")[0]], [
    134744072n,
    134744072,
  ]);
  assert.deepEqual(query("1970-01-01T00:00:00.0015Z", "i64", "time-ms"), [undefined, 1n, 2n]);
  assert.throws(() => query("NaN", "f64"), /is not a number/);
  assert.throws(() => query("01/02/2024", "i64", "date"), /--date-order/);
});

Deno.test("every printed key reads back as itself", async () => {
  const anyStyledKey = fc.oneof(
    ...NUMBER_TYPES.map((type) =>
      fc.tuple(anyKey(type), fc.constant({ type, spelling: "number" }))
    ),
    fc.tuple(anyKey("u32"), fc.constant({ type: "u32", spelling: "ipv4" })),
    fc.tuple(anyKey("i64"), fc.constant({ type: "i64", spelling: "time-ns" })),
    ...["date", "time-ms", "time-us"].map((spelling) =>
      fc.tuple(
        fc.bigInt({ min: -(10n ** 13n), max: 10n ** 14n }),
        fc.constant({ type: "i64", spelling }),
      )
    ),
  );
  await check(
    3000,
    anyStyledKey,
    ([key, style]) => assert.ok(parseQuery(formatKey(key, style), style).key === key),
  );
});
