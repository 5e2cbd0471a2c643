// A program: opens an index and finds one key. It prints the ns that took, and the row.

import { openIndex } from "../../files.ts";

const [path, key] = Deno.args;
const start = performance.now();
using index = await openIndex(path);
const found = index.find(key);
console.log(JSON.stringify({ ns: (performance.now() - start) * 1e6, row: found?.row }));
