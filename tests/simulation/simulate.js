// One run of the simulation: a scenario, then rounds in which a few patterns update the map at once.

import { checkBatches, checkEntries, checkHealth, checkRanks, checkReads } from "./checks.js";
import { PATTERNS } from "./patterns.js";
import { Dice, drawScenario, PLACES } from "./scenario.js";
import { World } from "./world.js";

const ROUNDS = 4;
const MOST_PATTERNS = 3;
const STEPS_PER_READ = 16;
const FULL_CHECKS_PER_ROUND = 3;

/** A stored key or any other, as often. */
function drawKey({ model, keyAt }, dice) {
  const stored = dice.chance(0.5) ? model.keys[dice.below(model.size)] : undefined;
  return stored ?? keyAt(dice.below(PLACES));
}

function checkAll(world, dice) {
  checkEntries(world);
  checkBatches(world, Array.from({ length: 100 }, () => drawKey(world, dice)));
  checkHealth(world);
}

function runRound(world, dice, steps) {
  const running = Array.from(
    { length: 1 + dice.below(MOST_PATTERNS) },
    () => dice.pick(...PATTERNS)(world, dice, steps),
  );
  // Ranks switch on work in every later update, so some rounds go without.
  const asksRanks = dice.chance(0.5);
  for (let step = 1; running.filter((pattern) => !pattern.next().done).length > 0; step++) {
    if (step % STEPS_PER_READ === 0) {
      checkReads(world, drawKey(world, dice));
      if (asksRanks) checkRanks(world, drawKey(world, dice), drawKey(world, dice));
    }
    if (step % Math.ceil(steps / FULL_CHECKS_PER_ROUND) === 0) checkAll(world, dice);
  }
  checkAll(world, dice);
}

/**
 * Runs a seed against `library`, which is a mod.ts. Returns how many entries came or went, or 0 if
 * the library lacks the key type. Throws an error that names the seed.
 */
export async function simulate(library, seed) {
  const dice = new Dice(seed);
  const scenario = drawScenario(dice);
  const { keyType, spacing, options } = scenario;
  const isWide = keyType === "text" || keyType === "u128";
  if (isWide && !library.CarmiMap.prototype.rank) return 0;
  const steps = dice.pick(1500, 1500, 3000, 3000, 9000);
  const loaded = Array.from(
    { length: dice.pick(0, dice.size(4 * steps)) },
    () => dice.below(PLACES),
  );
  try {
    const world = new World(library, scenario, loaded);
    for (let round = 0; round < ROUNDS; round++) {
      runRound(world, dice, steps);
      if (dice.chance(0.3)) await world.reload();
    }
    return world.changes;
  } catch (cause) {
    const setting = `${spacing} ${keyType} keys, ${JSON.stringify(options)}`;
    throw new Error(`seed ${seed} fails (${setting}): ${cause.message}`, { cause });
  }
}
