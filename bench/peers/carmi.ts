import type { CarmiMap, ExternalIndex, NumberType } from "../../mod.ts";
import { newArray } from "../../lib/keys/types.ts";
import { STRETCH } from "./loops.ts";
import { LONGEST_SCAN } from "../workloads/trials.ts";
import { type Peer, sumOf } from "./peer.ts";

export function mapPeer(map: CarmiMap<NumberType, "f64">): Peer {
  const keys = newArray(map.keyType, LONGEST_SCAN);
  const values = new Float64Array(LONGEST_SCAN);
  const answers = { values: new Float64Array(STRETCH), found: new Uint8Array(STRETCH) };
  return {
    get: (key) => map.get(key)!,
    getMany: (queries) => map.getMany(queries, answers).values,
    getManyNew: (queries) => map.getMany(queries).values,
    insert: (key, value) => void map.insert(key, value),
    scan: (key, limit) => sumOf(values, map.rangeInto(keys, values, { gte: key, limit })),
  };
}

export function externalPeer(index: ExternalIndex<NumberType>): Peer {
  return { get: (key) => index.lowerBound(key), getManyNew: (keys) => index.lowerBoundMany(keys) };
}
