// Packs steps into as few transactions as will hold them.
import type { Address } from '@solana/kit';

import { MAX_COMPUTE_UNITS, plus } from '../model/compute.js';
import { tooLarge } from '../model/error.js';
import type { Opened, Step } from '../model/step.js';
import { type Envelope, fits, type JourneyTransaction } from './transaction.js';

/** Set-up may go in earlier transactions. The core is atomic. */
export type Draft = { setup: Step[]; core: Step[]; envelope: Envelope };

/** The runtime allows 64 instructions at all depths together, and two are the compute budget's. */
const MAX_CALLS = 62;

/** Estimates are generous by about a quarter, so a core up to this may still run. */
const HOPELESS_UNITS = MAX_COMPUTE_UNITS * 1.25;

/** If there is no lighter plan, a core a little above the compute limit gets its try. */
export function pack({ setup, core, envelope }: Draft, isLightest: boolean): JourneyTransaction[] {
  const isLight = (steps: Step[]): boolean => {
    const { units, calls } = plus(...steps.flatMap(({ expected, headroom }) => [expected, headroom]));
    return units <= MAX_COMPUTE_UNITS && calls <= MAX_CALLS;
  };
  const mayRun = isLightest && plus(...core.map(({ expected }) => expected)).units <= HOPELESS_UNITS;
  if (!(mayRun || isLight(core)) || !fits(transactionOf(envelope, core))) throw tooLarge();
  const groups = [core];
  for (const step of setup.toReversed()) {
    const joined = [step, ...(groups[0] ?? [])];
    if (isLight(joined) && fits(transactionOf(envelope, joined))) groups[0] = joined;
    else groups.unshift([step]);
  }
  return groups.map((steps) => transactionOf(envelope, steps));
}

export function transactionOf(envelope: Envelope, steps: readonly Step[]): JourneyTransaction {
  const opened = new Map<Address, Opened>();
  for (const { opens } of steps) {
    if (opens)
      opened.set(opens.address, { ...opens, rent: opens.rent + (opened.get(opens.address)?.rent ?? 0n) });
  }
  const headroom = plus(...steps.map((step) => step.headroom));
  return {
    ...envelope,
    instructions: steps.map(({ instruction }) => instruction),
    computeUnits: Math.min(plus(headroom, ...steps.map(({ expected }) => expected)).units, MAX_COMPUTE_UNITS),
    headroomUnits: headroom.units,
    opens: [...opened.values()],
  };
}
