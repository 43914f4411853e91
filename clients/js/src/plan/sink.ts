// The last stage: a position or the wallet, and the journey's guarantee.
import type { BudgetArgs, ZapInReceipt } from '../generated/zap/index.js';
import { unlessRefused } from '../model/error.js';
import { MAX_U64 } from '../model/integer.js';
import { mapPair, otherSide, type Side, SIDES } from '../model/pair.js';
import type { Amount } from '../model/quote.js';
import { walletOf } from '../chain/context.js';
import { checkGain } from '../chain/program.js';
import { checkUsable } from '../chain/usability.js';
import { addedBy, type DepositTarget, type PlannedDeposit } from '../amm/deposit.js';
import { namedFees, type Pool } from '../amm/pool.js';
import type { Destination } from '../route/endpoints.js';
import type { Assembly } from './assembly.js';

export type Delivered = { minimum: Amount[]; deposit?: PlannedDeposit };

const WHOLE_GAIN: BudgetArgs = { __kind: 'Gain', cap: MAX_U64 };

export function deliver(
  assembly: Assembly,
  { output, target }: Destination,
  opensAhead: boolean,
  receipt?: ZapInReceipt,
): Delivered {
  if (target) return { minimum: [], deposit: deposit(assembly, target, opensAhead, receipt) };
  const { context, inputs, draft } = assembly;
  // Nothing on chain can add two tokens up, so each is held to its least within the slippage.
  const floors = output
    ? [{ token: output, least: assembly.balanceOf(output).amount }]
    : inputs.balances.flatMap(({ token, bounds, isReward }) =>
        isReward ? [] : { token, least: bounds.min },
      );
  const minimum = floors.map(({ token, least }) => {
    const amount = context.slippage.below(least);
    if (amount > 0n) {
      assembly.balanceOf(token).record = 'closed';
      draft.core.push(checkGain(context, walletOf(context, token), amount));
    }
    return { mint: token.mint, amount };
  });
  return { minimum };
}

function deposit(
  assembly: Assembly,
  target: DepositTarget,
  opensAhead: boolean,
  receipt?: ZapInReceipt,
): PlannedDeposit {
  const [{ context, draft }, { pool }] = [assembly, target];
  const balances = mapPair(pool.tokens, (token) => assembly.balanceOf(token));
  const budgets = mapPair(balances, (balance): BudgetArgs => {
    if (balance.isKnown) return { __kind: 'Exact', amount: balance.amount };
    balance.record = 'closed';
    return WHOLE_GAIN;
  });
  const held = mapPair(balances, ({ amount }) => amount);
  const planned = target.plan(context, {
    budgets,
    held,
    uncertainShare: assembly.inputs.uncertainShare(),
    isListed: assembly.swapsList(pool.address),
    opensAhead,
    receipt,
  });

  for (const side of SIDES) accountFor(assembly, pool, planned, side);
  assembly.accounts.push(pool.tokens.a, pool.tokens.b, ...(planned.lpToken ? [planned.lpToken] : []));
  draft.setup.push(...planned.setup);
  draft.core.push(...planned.steps);
  return planned;
}

/** Books what the deposit does with one token: its swap, its fees, and what it leaves. */
function accountFor(assembly: Assembly, pool: Pool, planned: PlannedDeposit, side: Side): void {
  const { context, fees, swaps } = assembly;
  const { receipt } = planned.deposited;
  const { spent, swapped, received } = receipt;
  const token = pool.tokens[side];
  const isServed = pool.servesExtensions;
  if (spent[side] > 0n) checkUsable(context, token, { isIncoming: false, isServed });
  if (received[side] > 0n) checkUsable(context, token, { isIncoming: true, isServed });
  if (swapped[side] > 0n) {
    const quote = unlessRefused(() => pool.quoteSwap(side, swapped[side]));
    if (quote) fees.push(namedFees(pool, quote));
    const output = { mint: pool.tokens[otherSide(side)].mint, amount: received[otherSide(side)] };
    swaps.push({ venue: pool.address, input: { mint: token.mint, amount: swapped[side] }, output });
  }
  const lost = spent[side] - swapped[side] - addedBy(pool, receipt)[side];
  fees.push({
    swapFees: [{ mint: token.mint, amount: planned.fees?.[side] ?? 0n }],
    transferFees: [{ mint: token.mint, amount: lost }],
  });
  assembly.balanceOf(token).amount = receipt.leftOver[side];
}
