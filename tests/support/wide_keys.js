// Text and u128 keys for property tests, with the shapes that break a search by pieces of a key.

import * as fc from "fast-check";
import { MAX_U128 } from "../../lib/keys/types.ts";
import { times } from "./keys.js";

export const WIDE_TYPES = ["text", "u128"];

/** UTF-16 and UTF-8 order the last five differently. A decoder may drop the byte order mark. */
const CHARACTERS = [..."\0\x01ab/\x7f\x80é\ud7ff\ue000\ufeff\uffff😀\u{10ffff}"];
const URL_START = "https://www.example.com/a/very/long/path/that/all/share/";

const anyPiece = fc.string({ unit: fc.constantFrom(...CHARACTERS), maxLength: 12 });
const anyStem = fc.tuple(fc.integer({ min: 0, max: URL_START.length }), anyPiece)
  .map(([length, piece]) => URL_START.slice(0, length) + piece);

/** From a stem and a number to a key. */
const TEXT_SHAPES = [
  (stem) => stem,
  (stem, i) => stem + i,
  (stem, i) => stem + "\0".repeat(i),
  (stem, i) => stem + "a".repeat(i),
  (stem, i) => `${stem}${"a".repeat(i)}b`,
  (stem, i) => `${stem}${i % 7}/directory/${i % 3}/file-${i}`,
  (stem, i) => stem + [...i.toString(CHARACTERS.length)].map(characterFor).join(""),
];

function characterFor(digit) {
  return CHARACTERS[parseInt(digit, CHARACTERS.length)];
}

const anyU128 = fc.oneof(
  fc.constantFrom(0n, 2n ** 64n - 9n, 2n ** 127n - 9n, 0xffff00000000n, MAX_U128 - 9n),
  fc.bigInt({ min: 0n, max: MAX_U128 }),
);

function anyCluster(type, maxLength) {
  const anyLength = fc.oneof(
    fc.integer({ min: 1, max: 3 }),
    fc.integer({ min: 1, max: maxLength }),
  );
  if (type === "text") {
    return fc.tuple(anyStem, fc.constantFrom(...TEXT_SHAPES), anyLength)
      .map(([stem, shape, length]) => times(length, (i) => shape(stem, i)));
  }
  const anyStride = fc.constantFrom(0n, 1n, -1n, 2n ** 8n, 2n ** 47n, 2n ** 64n, 3n ** 75n);
  return fc.tuple(anyU128, anyStride, anyLength).map(([start, stride, length]) =>
    times(length, (i) => BigInt.asUintN(128, start + stride * BigInt(i)))
  );
}

export function anyWideKeys(type, maxCluster = 150) {
  return fc.array(anyCluster(type, maxCluster), { maxLength: 6 }).map((all) => all.flat());
}

function neighboursOf(key) {
  if (typeof key === "bigint") return [key - 1n, key, key + 1n].map((n) => BigInt.asUintN(128, n));
  const characters = [...key];
  const half = characters.slice(0, characters.length >> 1).join("");
  return [key, `${key}\0`, characters.slice(0, -1).join(""), half, `${half}\uffff`];
}

/** Some stored keys, keys near them, and the ends of the type. */
export function wideQueries(type, keys, count = 10) {
  const picks = keys.filter((_, i) => i % Math.ceil(keys.length / count) === 0);
  const ends = type === "text" ? ["", "\u{10ffff}\u{10ffff}"] : [0n, MAX_U128];
  return [...picks.flatMap(neighboursOf), ...ends];
}
