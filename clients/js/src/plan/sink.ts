// The last stage: a position or the wallet, and the journey's guarantee.
import { caught } from '../errors.js';
import type { BudgetArgs, ZapInReceipt } from '../generated/zap/index.js';
import { MAX_U64 } from '../math/integer.js';
import { mapPair, otherSide, pairOf, SIDES, ZERO } from '../pair.js';
import { addedBy, type Entrance, type Entry } from '../pools/entrance.js';
import type { Token } from '../tokens/token.js';
import type { Assembly } from './assembly.js';
import { walletOf } from './context.js';
import { chargesOf } from './cost.js';
import type { Amount } from './quote.js';
import { checkGain } from './records.js';
import type { Held } from './source.js';
import { checkUsable } from './usability.js';

/** With neither field, the goal is whatever the source yields. */
export type Goal = { output?: Token; entrance?: Entrance };

export type Arrival = { minimum: Amount[]; entry?: Entry };

export const WHOLE_GAIN: BudgetArgs = { __kind: 'Gain', cap: MAX_U64 };

/** The tokens that it takes, where it takes only some. */
export function wantedBy({ output, entrance }: Goal): Token[] {
  return entrance ? [entrance.pool.tokens.a, entrance.pool.tokens.b] : output ? [output] : [];
}

export function takesAnything(goal: Goal): boolean {
  return !goal.output && !goal.entrance;
}

/** Whether the journey may end with this token. */
export function takes(goal: Goal, { token }: Held): boolean {
  return takesAnything(goal) || wantedBy(goal).some(({ mint }) => mint === token.mint);
}

export function arrive(
  assembly: Assembly,
  { output, entrance }: Goal,
  opensAhead: boolean,
  receipt?: ZapInReceipt,
): Arrival {
  if (entrance) return { minimum: [], entry: deposit(assembly, entrance, opensAhead, receipt) };
  const { context, yielded, draft } = assembly;
  // Nothing on chain can add two tokens up, so each is held to its least within the slippage.
  const floors = output
    ? [{ token: output, least: assembly.purseOf(output).amount }]
    : yielded.held.filter(({ isReward }) => !isReward);
  const minimum = floors.map(({ token, least }) => {
    const amount = context.slippage.below(least);
    if (amount > 0n) {
      assembly.purseOf(token).record = 'closed';
      draft.core.push(checkGain(context, walletOf(context, token), amount));
    }
    return { mint: token.mint, amount };
  });
  return { minimum };
}

function deposit(assembly: Assembly, entrance: Entrance, opensAhead: boolean, receipt?: ZapInReceipt): Entry {
  const [{ context, draft }, { pool }] = [assembly, entrance];
  const purses = mapPair(pool.tokens, (token) => assembly.purseOf(token));
  const budgets = mapPair(purses, (purse): BudgetArgs => {
    if (purse.isKnown) return { __kind: 'Exact', amount: purse.amount };
    purse.record = 'closed';
    return WHOLE_GAIN;
  });
  const held = mapPair(purses, ({ amount }) => amount);
  const entry = entrance.entry(context, {
    budgets,
    held,
    swing: assembly.yielded.swing(),
    isListed: assembly.swapsList(pool.address),
    opensAhead,
    receipt,
  });

  const { spent, swapped, received, leftOver } = entry.deposited.receipt;
  for (const side of SIDES) {
    const [token, other, isServed] = [pool.tokens[side], otherSide(side), pool.servesExtensions];
    if (spent[side] > 0n) checkUsable(context, token, { isIncoming: false, isServed });
    if (received[side] > 0n) checkUsable(context, token, { isIncoming: true, isServed });
    if (swapped[side] > 0n) {
      const trade = caught(() => pool.trade(side, swapped[side]));
      if (!(trade instanceof Error)) assembly.charges.push(chargesOf(pool, trade));
      const output = { mint: pool.tokens[other].mint, amount: received[other] };
      assembly.swaps.push({
        venue: pool.address,
        input: { mint: token.mint, amount: swapped[side] },
        output,
      });
    }
    purses[side].amount = leftOver[side];
  }
  const added = addedBy(pool, entry.deposited.receipt);
  assembly.charges.push(
    chargesOf(pool, {
      swapFees: entry.fees ?? ZERO,
      transferFees: pairOf((side) => spent[side] - swapped[side] - added[side]),
    }),
  );
  assembly.accounts.push(pool.tokens.a, pool.tokens.b, ...(entry.lpToken ? [entry.lpToken] : []));
  draft.setup.push(...entry.setup);
  draft.core.push(entry.zap);
  return entry;
}
