// The paper's synthetic key sets, from a seed.

import { uniformFloat64 } from "npm:pure-rand@8.4.2/distribution/uniformFloat64";
import { xoroshiro128plus } from "npm:pure-rand@8.4.2/generator/xoroshiro128plus";
import { type ArrayOf, isBig, newArray, type NumberType, type Scalar } from "../keys/types.ts";

/** Gives numbers in [0, 1). */
export type Random = () => number;

export function seededRandom(seed: number): Random {
  const generator = xoroshiro128plus(seed);
  generator.jump(); // The first outputs of a small seed are mostly zero bits.
  return () => uniformFloat64(generator);
}

/** No draw of 53 bits makes `normal` stray further, or `exponential` reach higher. */
const NORMAL_REACH = 8.6;
const EXPONENTIAL_REACH = 37;
const EXPONENTIAL_RATE = 0.25;
/** The paper multiplies its draws by this. */
const DOUBLE_SCALE = 1e8;

function exponential(random: Random): number {
  return -Math.log(1 - random());
}

function normal(random: Random): number {
  return Math.sqrt(2 * exponential(random)) * Math.cos(2 * Math.PI * random());
}

const SHAPES: Record<string, { draw: (random: Random) => number; low: number; high: number }> = {
  uniform: { draw: (random) => random(), low: 0, high: 1 },
  normal: { draw: normal, low: -NORMAL_REACH, high: NORMAL_REACH },
  lognormal: { draw: (random) => Math.exp(normal(random)), low: 0, high: Math.exp(NORMAL_REACH) },
  exponential: {
    draw: (random) => exponential(random) / EXPONENTIAL_RATE,
    low: 0,
    high: EXPONENTIAL_REACH / EXPONENTIAL_RATE,
  },
};

export const DISTRIBUTIONS: string[] = [...Object.keys(SHAPES), "ycsb"];

/** YCSB names its records by the FNV-1a hash of their number, without its sign. */
function ycsbId(record: bigint): bigint {
  let hash = 0xcbf29ce484222325n;
  for (let byte = 0; byte < 8; byte++) {
    hash = BigInt.asUintN(64, (hash ^ (record & 0xffn)) * 0x100000001b3n);
    record = BigInt.asUintN(64, record >> 8n);
  }
  return BigInt.asUintN(63, hash);
}

function ycsbKeys(type: NumberType, seed: number): (i: number) => Scalar {
  const id = (i: number) => ycsbId(BigInt(seed) << 32n | BigInt(i));
  return isBig(type) ? id : (i) => Number(id(i) >> (type === "u32" ? 31n : 10n));
}

function drawnKeys(distribution: string, type: NumberType, seed: number): () => Scalar {
  const { draw, low, high } = SHAPES[distribution];
  const random = seededRandom(seed);
  if (type === "f64") return () => draw(random) * DOUBLE_SCALE;
  const scale = (type === "u32" ? 2 ** 32 : 2 ** 63) / (high - low);
  const whole = () => Math.floor((draw(random) - low) * scale);
  return isBig(type) ? () => BigInt(whole()) : whole;
}

/** Sorted keys. Doubles are scaled as in the paper, and integers to fill 32 or 63 bits. */
export function generateKeys<T extends NumberType>(
  distribution: string,
  count: number,
  type: T,
  seed: number,
  onProgress?: (done: number) => void,
): ArrayOf<T> {
  const keys = newArray<NumberType>(type, count);
  const next = distribution === "ycsb" ? ycsbKeys(type, seed) : drawnKeys(distribution, type, seed);
  for (let i = 0; i < count; i++) {
    keys[i] = next(i);
    if (i % 65536 === 0) onProgress?.(i / count);
  }
  return keys.sort() as ArrayOf<T>;
}
