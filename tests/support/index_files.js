// Index files as bytes: the fixtures, and files taken apart.

import { gunzipSync } from "node:zlib";
import { IndexFile } from "../../lib/file/index_file.ts";
import { Container } from "../../lib/file/pages.ts";
import { STORE } from "../../lib/index/store/store.ts";
import { indexToBytes } from "../../mod.ts";

export function fixture(name) {
  const bytes = Deno.readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
  return name.endsWith(".gz") ? new Uint8Array(gunzipSync(bytes)) : bytes;
}

export function containerOf(bytes) {
  const read = (into, position) => {
    into.set(bytes.subarray(position, position + into.length));
    return into.length;
  };
  return new Container({ size: bytes.length, read }, "sample");
}

export function sectionsOf(container) {
  return container.sections.map((_, i) => container.readSection(i));
}

export function savedBytes(store) {
  return indexToBytes({ [STORE]: store });
}

/** The store itself, and its file: opened to be read page by page, and loaded. */
export function inEveryState(store) {
  const bytes = savedBytes(store);
  return [store, IndexFile.open(bytes).store, IndexFile.read(bytes)];
}
