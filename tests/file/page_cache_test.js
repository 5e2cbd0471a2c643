import assert from "node:assert/strict";
import { PAGE_BYTES } from "../../lib/arrays/section.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { PageCache } from "../../lib/file/page_cache.ts";
import { times } from "../support/keys.js";

/** Gives a function that asks for a page, checks its bytes, and says whether it had to be read. */
function cacheOf(mostFrames, pages) {
  const cache = new PageCache();
  cache.mayHold = (bytes) => bytes <= mostFrames * PAGE_BYTES;
  const frames = new Int32Array(pages);
  return (page) => {
    const found = cache.find(frames, page);
    const read = (into) => new DataView(into.buffer, into.byteOffset).setUint32(0, page);
    const frame = found >= 0 ? found : cache.add(frames, page, read);
    assert.equal(new DataView(cache.slabOf(frame).buffer).getUint32(cache.startOf(frame)), page);
    assert.ok(frame < Math.max(mostFrames, 16));
    return found < 0;
  };
}

const missesOf = (count, ask) => times(count, ask).filter(Boolean).length;

Deno.test("a full cache gives the right page, and reads one that is asked for twice only once", () => {
  const random = seededRandom(1);
  for (const frames of [0, 16, 32, 160]) {
    const ask = cacheOf(frames, 500);
    for (let i = 0; i < 5000; i++) {
      const page = Math.floor(random() * 500);
      ask(page);
      assert.equal(ask(page), false);
    }
  }
});

Deno.test("a full cache comes to hold the pages that are asked for most, and a scan leaves them", () => {
  const random = seededRandom(2);
  const ask = cacheOf(320, 100_000);
  const rare = () => ask(200 + Math.floor(random() * 90_000));
  missesOf(1000, rare);
  const lookup = () => (rare(), rare(), ask(Math.floor(random() * 200)));
  missesOf(10_000, lookup);
  assert.ok(missesOf(1000, lookup) < 50);
  missesOf(1000, (i) => ask(95_000 + i));
  assert.ok(missesOf(200, (i) => ask(i)) < 20);
});
