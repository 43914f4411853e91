import type { Address, Instruction } from '@solana/kit';
import { getTokenDecoder } from '@solana-program/token-2022';

import { checkedSwap, gainIn, type Swap } from './checked-swap.js';
import { type BaseRequest, type Context, createContext, type JupiterSwap } from './context.js';
import { SimulationError } from './errors.js';
import { tokenAccounts } from './funding.js';
import type { ZapOutReceipt } from './generated/zap/index.js';
import { requireEvent, zappedOut } from './logs.js';
import { otherSide, type Pair, pairOf } from './pair.js';
import { type Draft, type Plan, type ReadyPlan, rehearse, withSetup } from './plan.js';
import { loadPool, sideOf } from './pools/index.js';
import { nothingToWithdraw } from './pools/pool.js';
import type { Simulation } from './simulate.js';
import { checkBps } from './slippage.js';
import { loadToken, type Token } from './token.js';

export type ZapOutRequest = BaseRequest & {
  outputMint: Address;
  /** The share of the unlocked liquidity to withdraw. All fees are claimed, even at 0. */
  shareBps: number;
  /** DAMM v1 has none. */
  position?: Address;
  /** Limits a DLMM withdrawal to these bins, for a position too wide for one transaction. */
  bins?: { lowest: number; highest: number };
  /** From one of the pool's tokens to the output. It may be quoted for any amount. */
  jupiter?: JupiterSwap;
};

export type ZapOutQuote = {
  withdrawn: Pair<bigint>;
  fees: Pair<bigint>;
  swaps: { inputMint: Address; receipt: ZapOutReceipt }[];
  /** All of the output token that reaches the wallet. */
  amountOut: bigint;
};

/** `route` is given the pool's data after a rehearsal, once there has been one. */
type Leg = Omit<Swap, 'instruction'> & {
  start: Instruction;
  route(after?: Simulation): Promise<Instruction>;
};

/** How DLMM and the two DAMMs refuse a swap that is too small. */
const BUYS_NOTHING = ['InsufficientOutAmount', 'AmountIsZero', 'ZeroTradingTokens'];

/** Plans withdrawing from a position and swapping the proceeds into one token. It only reads and simulates. */
export async function planZapOut(request: ZapOutRequest): Promise<Plan<ZapOutQuote>> {
  checkBps('shareBps', request.shareBps);
  const context = createContext(request);
  return withSetup(context, () => plan(context, request));
}

async function plan(context: Context, request: ZapOutRequest): Promise<ReadyPlan<ZapOutQuote>> {
  const { position, shareBps, bins, jupiter } = request;
  const [pool, output] = await Promise.all([
    loadPool(context, request.pool),
    loadToken(context, request.outputMint),
  ]);
  const { tokens } = pool;
  // The pool token that everything is gathered in, on the way to the output.
  const hub = sideOf(pool, jupiter?.inputMint ?? output.mint);
  const other = otherSide(hub);
  const { open, close } = tokenAccounts(context, [tokens.a, tokens.b, output]);
  const { remove, claim } = await pool.exit({ position, shareBps, bins });

  const gains = async (core: Instruction[]): Promise<Pair<bigint>> => {
    if (core.length === 0) return pairOf(() => 0n);
    const simulation = await rehearse(context, [open, { core }], [tokens.a.account, tokens.b.account]);
    return pairOf((side) => gain(simulation, tokens[side]));
  };
  const removal = remove(pairOf(() => 0n));
  const [withdrawn, total] = await Promise.all([gains(removal), gains([...removal, ...claim])]);
  if (total.a === 0n && total.b === 0n) throw nothingToWithdraw();
  const withdrawal = [...remove(pairOf((side) => context.slippage.below(withdrawn[side]))), ...claim];

  const legs: Leg[] = [];
  if (total[other] > 0n && tokens[other].mint !== output.mint) {
    const route: Leg['route'] = (simulation) => pool.swap(other, simulation?.after(request.pool));
    legs.push({ ...(await gainIn(context, tokens[other])), from: tokens[other], to: tokens[hub], route });
  }
  if (jupiter) {
    const route: Leg['route'] = () => Promise.resolve(jupiter.instruction);
    legs.push({ ...(await gainIn(context, tokens[hub])), from: tokens[hub], to: output, route });
  }

  const { unlimited, useful } = await dropDust(context, legs, async (tried) =>
    rehearse(context, [open, await draft(context, withdrawal, tried)], [output.account, request.pool]),
  );
  const { instructions } = await rehearse(context, [
    open,
    await draft(context, withdrawal, useful, unlimited),
    close,
  ]);
  const quote = {
    withdrawn,
    fees: pairOf((side) => total[side] - withdrawn[side]),
    swaps: useful.map((leg) => ({ inputMint: leg.from.mint, receipt: receiptOf(context, unlimited, leg) })),
    amountOut: gain(unlimited, output),
  };
  return { kind: 'ready', instructions, quote };
}

/** A swap that buys nothing has no rate to hold it to, so that dust stays in the wallet. */
async function dropDust(
  context: Context,
  legs: Leg[],
  attempt: (legs: Leg[]) => Promise<Simulation>,
): Promise<{ unlimited: Simulation; useful: Leg[] }> {
  try {
    const unlimited = await attempt(legs);
    return { unlimited, useful: legs.filter((leg) => receiptOf(context, unlimited, leg).received > 0n) };
  } catch (error) {
    if (!(error instanceof SimulationError && BUYS_NOTHING.includes(error.code) && legs.length > 0))
      throw error;
    return dropDust(context, legs.slice(1), attempt);
  }
}

/** Holds each swap to what it got in `rehearsal`. */
async function draft(
  context: Context,
  withdrawal: Instruction[],
  legs: Leg[],
  rehearsal?: Simulation,
): Promise<Draft> {
  const swaps = legs.map(async (leg) =>
    checkedSwap(
      context,
      { ...leg, instruction: await leg.route(rehearsal) },
      rehearsal && receiptOf(context, rehearsal, leg),
    ),
  );
  return { core: [...legs.map(({ start }) => start), ...withdrawal, ...(await Promise.all(swaps))] };
}

function receiptOf({ programAddress }: Context, { logs }: Simulation, { from }: Leg): ZapOutReceipt {
  return requireEvent(zappedOut(logs, programAddress).find(({ source }) => source === from.account)).receipt;
}

function gain(simulation: Simulation, { account, balance = 0n }: Token): bigint {
  const data = simulation.after(account);
  return data ? getTokenDecoder().decode(data).amount - balance : 0n;
}
