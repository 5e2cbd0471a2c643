// Refusals of flags that cannot go together, or that cannot go alone.

import { InputError } from "../../errors.ts";
import { flagOf } from "./options.ts";

type Name<O> = keyof O & string;

function isGiven(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
}

export function refuseTogether<O>(options: O, one: Name<O>, ...others: Name<O>[]): void {
  const other = others.find((name) => isGiven(options[name]));
  if (!other || !isGiven(options[one])) return;
  throw new InputError(`give ${flagOf(one)} or ${flagOf(other)}, not both`);
}

/** Any of the `needed` will do. */
export function refuseWithout<O>(options: O, one: Name<O>, ...needed: Name<O>[]): void {
  if (!isGiven(options[one]) || needed.some((name) => isGiven(options[name]))) return;
  throw new InputError(`${flagOf(one)} needs ${needed.map((name) => flagOf(name)).join(" or ")}`);
}
