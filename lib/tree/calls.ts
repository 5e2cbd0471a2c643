// Calls a kernel's function nearly as fast as if the program had no other.
//
// V8 calls WebAssembly directly only from a call site that has always had the same function. Any
// other call doubles a lookup's time, and each tree has functions of its own. So the few that are
// used most each get a site, for as long as they live. The rest go through a relay: one fixed
// WebAssembly function that passes the call on, in about 8 ns.

import { COMPILED_RELAYS } from "./compiled_kernels.ts";
import { compile } from "./kernel.ts";

type Callee<A> = (first: A, second: number) => number;

interface Relay<A> {
  targetOf(callee: Callee<A>): unknown;
  call(target: unknown, first: A, second: number): number;
}

/** Engines whose WebAssembly has no structs, such as Node 20's, use `call` on the function itself. */
function relayOf<A>(kind: string, call: (f: Callee<A>, a: A, b: number) => number): Relay<A> {
  try {
    return new WebAssembly.Instance(compile(COMPILED_RELAYS[kind])).exports as unknown as Relay<A>;
  } catch {
    return { targetOf: (callee) => callee, call };
  }
}

// Each is named for its first parameter: an f64, an i64 or an i32.
const { targetOf: numberTarget, call: relayNumber } = relayOf<number>(
  "number",
  (f, a, b) => f(a, b),
);
const { targetOf: bigintTarget, call: relayBigint } = relayOf<bigint>(
  "bigint",
  (f, a, b) => f(a, b),
);
const { targetOf: wordsTarget, call: relayWords } = relayOf<number>("words", (f, a, b) => f(a, b));

// How a function is called. A site of its own is 0 to 3 for a number, and 4 to 7 for a bigint.
const RELAYED_NUMBER = -1;
const RELAYED_BIGINT = -2;
/** A function may ask for a site after each so many calls. */
const CALLS_PER_REQUEST = 8192;

/** For each way of being relayed, the sites that no living function has had. */
const freeSites: Record<number, number[]> = {
  [RELAYED_NUMBER]: [3, 2, 1, 0],
  [RELAYED_BIGINT]: [7, 6, 5, 4],
};
const finalisers = new FinalizationRegistry<() => void>((free) => free());

function takeSite(callee: object, relayed: number): number {
  const site = freeSites[relayed].pop();
  if (site !== undefined) finalisers.register(callee, releaseOf(site, relayed));
  return site ?? relayed;
}

function releaseOf(site: number, relayed: number): () => void {
  return () => freeSites[relayed].push(site);
}

/** A function from a key and a flag to a double. */
export abstract class KeyCall {
  #site: number;
  #calls = 0;
  readonly #callee: Callee<number | bigint>;
  readonly #target: unknown;

  constructor(callee: unknown, takesBigint: boolean) {
    this.#site = takesBigint ? RELAYED_BIGINT : RELAYED_NUMBER;
    this.#callee = callee as Callee<number | bigint>;
    this.#target = (takesBigint ? bigintTarget : numberTarget)(this.#callee);
  }

  /** Asked after so many calls. A site is taken until the function is collected. */
  protected abstract deservesSite(calls: number): boolean;

  /** What a function of bigints answers to a number. */
  protected abstract refuse(): number;

  /** Each branch reads the field anew, so that V8 leaves out those that have not been taken. */
  protected withNumber(key: number, flag: number): number {
    const site = this.#site;
    if (site === 0) return this.#callee(key, flag);
    if (site === 1) return this.#callee(key, flag);
    if (site === 2) return this.#callee(key, flag);
    if (site === 3) return this.#callee(key, flag);
    if (site !== RELAYED_NUMBER) return +this.refuse();
    if (++this.#calls === CALLS_PER_REQUEST) this.#askForSite();
    return relayNumber(this.#target, key, flag);
  }

  /** Only for a function of bigints. */
  protected withBigint(key: bigint, flag: number): number {
    const site = this.#site;
    if (site === 4) return this.#callee(key, flag);
    if (site === 5) return this.#callee(key, flag);
    if (site === 6) return this.#callee(key, flag);
    if (site === 7) return this.#callee(key, flag);
    if (++this.#calls === CALLS_PER_REQUEST) this.#askForSite();
    return relayBigint(this.#target, key, flag);
  }

  #askForSite(): void {
    this.#calls = 0;
    if (this.deservesSite(CALLS_PER_REQUEST)) this.#site = takeSite(this.#callee, this.#site);
  }
}

/** A function of two words that changes its tree. Such a tree is too often replaced for a site. */
export class UpdateCall {
  readonly #target: unknown;

  constructor(callee: Callee<number>) {
    this.#target = wordsTarget(callee);
  }

  call(first: number, second: number): number {
    return relayWords(this.#target, first, second);
  }
}
