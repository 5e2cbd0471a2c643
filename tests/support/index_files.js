// Index files as bytes: the fixtures, and files taken apart.

import { gunzipSync } from "node:zlib";
import { Container } from "../../lib/file/pages.ts";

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
