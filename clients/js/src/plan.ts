import type { Address, Instruction } from '@solana/kit';

import type { Context } from './context.js';
import { fits, simulate, type Simulation, tooLarge } from './simulate.js';

/** One transaction's instructions, with the compute limit first. */
export type ReadyPlan<Quote> = { kind: 'ready'; instructions: Instruction[]; quote: Quote };

/** Creates accounts and moves no tokens. Once it is confirmed, `next` plans the rest. */
export type SetupPlan<Quote> = { kind: 'setup'; instructions: Instruction[]; next(): Promise<Plan<Quote>> };

export type Plan<Quote> = ReadyPlan<Quote> | SetupPlan<Quote>;

/** Set-up may go in earlier transactions. The core is atomic. */
export type Draft = { setup?: Instruction[]; core?: Instruction[] };

class SetupComesFirst extends Error {
  constructor(readonly setup: Instruction[]) {
    super('The zap cannot be simulated until its accounts exist');
  }
}

/** Simulates the drafts as one transaction. Call it only inside `withSetup`. */
export async function rehearse(context: Context, drafts: Draft[], watched?: Address[]): Promise<Simulation> {
  const setup = drafts.flatMap((draft) => draft.setup ?? []);
  const core = drafts.flatMap((draft) => draft.core ?? []);
  const simulation = await simulate(context, [...setup, ...core], watched);
  if (simulation) return simulation;
  throw setup.length > 0 && fits(context, core) ? new SetupComesFirst(setup) : tooLarge();
}

/** The whole plan if one transaction holds it, and otherwise as much of its set-up as one holds. */
export async function withSetup<Quote>(
  context: Context,
  plan: () => Promise<ReadyPlan<Quote>>,
): Promise<Plan<Quote>> {
  try {
    return await plan();
  } catch (error) {
    if (!(error instanceof SetupComesFirst)) throw error;
    for (let count = error.setup.length; count > 0; count--) {
      const simulation = await simulate(context, error.setup.slice(0, count));
      if (simulation)
        return { kind: 'setup', instructions: simulation.instructions, next: () => withSetup(context, plan) };
    }
    throw tooLarge();
  }
}
