// Calls for construction, which reads keys from the caller's array as two 32-bit words.

import { route } from "./route.ts";
import { ordinalOfWords } from "../memory/keys.ts";
import { setSlopeStart } from "./root_fit.ts";

export function routeWords(node: usize, low: u32, high: u32, type: i32): i32 {
  return route(node, ordinalOfWords(low, high, type));
}

export function setSlopeStartWords(segment: i32, low: u32, high: u32, type: i32): void {
  setSlopeStart(segment, ordinalOfWords(low, high, type));
}
