import assert from "node:assert/strict";
import * as fc from "fast-check";
import { formatKey, formatNetwork } from "../../lib/keys/print.ts";
import { check } from "../support/keys.js";

Deno.test("IPv6 addresses print as a URL's host does", () => {
  const anyGroup = fc.oneof(fc.constant(0), fc.nat(15), fc.nat(0xfffe));
  check(500, fc.array(anyGroup, { minLength: 8, maxLength: 8 }), (groups) => {
    const key = groups.reduce((sum, group) => sum << 16n | BigInt(group), 0n);
    const { host } = new URL(`http://[${groups.map((group) => group.toString(16)).join(":")}]`);
    assert.equal(`[${formatKey(key, { type: "u128", spelling: "ipv6" })}]`, host);
  });
});

Deno.test("times print as a Date does, with the digits that they need", () => {
  check(500, fc.date({ noInvalidDate: true }), (date) => {
    const printed = formatKey(BigInt(date.getTime()), { type: "i64", spelling: "time-ms" });
    assert.equal(printed, date.toISOString().replace(".000", ""));
  });
});

Deno.test("what each spelling prints is fixed, since stored rows rely on it", () => {
  const cases = [
    ["u32", "ipv4", 0xc0000205, "192.0.2.5"],
    ["u64", "ipv4", 2n ** 32n, "4294967296"],
    ["u128", "ip", 0xffff_c0000205n, "192.0.2.5"],
    ["u128", "ipv6", 0xffff_c0000205n, "::ffff:192.0.2.5"],
    ["u128", "uuid", 0xabcn << 100n | 1n, "0000abc0-0000-0000-0000-000000000001"],
    ["i64", "date", -86_400_000n, "1969-12-31"],
    ["i64", "date", 1000n, "1970-01-01T00:00:01Z"],
    ["i64", "time-ms", 2n ** 62n, "4611686018427387904"],
    ["i64", "time-us", -1n, "1969-12-31T23:59:59.999999Z"],
    ["i64", "time-ns", 1_000_000_010n, "1970-01-01T00:00:01.000000010Z"],
    ["f64", "number", 1e21, "1e+21"],
    ["text", "text", " é", " é"],
  ];
  for (const [type, spelling, key, text] of cases) {
    assert.equal(formatKey(key, { type, spelling }), text);
  }
});

Deno.test("only a whole, aligned network has a CIDR form", () => {
  const ipv4 = { type: "u32", spelling: "ipv4" };
  const mixed = { type: "u128", spelling: "ip" };
  assert.equal(formatNetwork(0xc0000200, 0xc00002ff, ipv4), "192.0.2.0/24");
  assert.equal(formatNetwork(0, 2 ** 32 - 1, ipv4), "0.0.0.0/0");
  assert.equal(formatNetwork(1, 2, ipv4), undefined);
  assert.equal(formatNetwork(0, 2, ipv4), undefined);
  assert.equal(formatNetwork(0xffff_c0000205n, 0xffff_c0000205n, mixed), "192.0.2.5/32");
  assert.equal(formatNetwork(0n, 2n ** 128n - 1n, mixed), "::/0");
  assert.equal(formatNetwork(0, 255, { type: "u32", spelling: "number" }), undefined);
});
