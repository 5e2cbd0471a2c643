// What the CSV library needs only to parse a file, in its fastest form: small pieces, no quotes.

// @ts-types="npm:@types/papaparse@5.5.3"
import Papa from "npm:papaparse@5.7.2";

using file = Deno.openSync(Deno.args[0]);
const buffer = new Uint8Array(65536);
const decoder = new TextDecoder();
const parser = new Papa.Parser({ delimiter: ",", newline: "\n", fastMode: true });
let rows = 0;
let rest = "";
for (let read; (read = file.readSync(buffer));) {
  const text = rest + decoder.decode(buffer.subarray(0, read), { stream: true });
  const { data, meta } = parser.parse(text, 0, true) as Papa.ParseResult<string[]>;
  rows += data.length;
  rest = text.slice(meta.cursor);
}
console.log(rows);
