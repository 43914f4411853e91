import { type Address, generateKeyPairSigner, type TransactionSigner } from '@solana/kit';

import { checkedSwap, exactly, gainIn, MAX_U64, type Spending } from './checked-swap.js';
import { type BaseRequest, type Context, createContext, type JupiterSwap } from './context.js';
import { PlanError } from './errors.js';
import { provide, tokenAccounts } from './funding.js';
import { StrategyType, type ZapInReceipt, type ZapOutReceipt } from './generated/zap/index.js';
import { requireEvent, zappedIn, zappedOut } from './logs.js';
import { pairOf } from './pair.js';
import { type Draft, type Plan, type ReadyPlan, rehearse, withSetup } from './plan.js';
import { loadPool, sideOf } from './pools/index.js';
import type { DlmmRange } from './pools/pool.js';
import { loadToken, type Token } from './token.js';

export type ZapInRequest = BaseRequest & {
  inputMint: Address;
  /** In base units. */
  amount: bigint;
  /** An existing position, or the key that opens a new one. The default is a fresh key. */
  position?: Address | TransactionSigner;
  /** For DLMM. The default is 69 bins of Spot around the active one. */
  range?: DlmmRange;
  /** Turns an input that is not in the pool into one of the pool's tokens. */
  jupiter?: JupiterSwap;
};

export type ZapInQuote = {
  receipt: ZapInReceipt;
  minLiquidity: bigint;
  /** For DAMM v1, the LP token account. */
  position: Address;
  jupiter?: ZapOutReceipt;
};

type Arrival = { amount: bigint; spending: Spending; drafts: Draft[]; receipt?: ZapOutReceipt };

const DEFAULT_RANGE: DlmmRange = { strategy: StrategyType.Spot, minDelta: -34, maxDelta: 34 };

/** Plans putting one token into a DAMM v2, DLMM or DAMM v1 pool. It only reads and simulates. */
export async function planZapIn(request: ZapInRequest): Promise<Plan<ZapInQuote>> {
  if (typeof request.amount !== 'bigint' || request.amount <= 0n || request.amount > MAX_U64) {
    throw new PlanError('InvalidAmount', 'The amount must be a positive 64-bit bigint, in base units');
  }
  const context = createContext(request);
  const position = request.position ?? (await generateKeyPairSigner());
  return withSetup(context, () => plan(context, request, position));
}

async function plan(
  context: Context,
  request: ZapInRequest,
  position: Address | TransactionSigner,
): Promise<ReadyPlan<ZapInQuote>> {
  const { amount, jupiter, range = DEFAULT_RANGE } = request;
  const [pool, input] = await Promise.all([
    loadPool(context, request.pool),
    loadToken(context, request.inputMint),
  ]);
  const side = sideOf(pool, jupiter?.outputMint ?? input.mint);
  const { open, close } = tokenAccounts(context, [
    pool.tokens.a,
    pool.tokens.b,
    input,
    pool.lpToken ?? input,
  ]);

  const inWallet = {
    amount,
    spending: exactly(amount),
    drafts: [open, await provide(context, input, amount)],
  };
  const arrival: Arrival = jupiter
    ? await viaJupiter(context, jupiter, inWallet, input, pool.tokens[side])
    : inWallet;
  const spending = pairOf((each) => (each === side ? arrival.spending : exactly(0n)));
  const deposit = await pool.enter({ position, range, spending, arrival: { ...arrival, side } });

  const unlimited = await rehearse(context, [...arrival.drafts, await deposit(), close]);
  const { receipt, position: address } = requireEvent(zappedIn(unlimited.logs, context.programAddress)[0]);
  const { instructions } = await rehearse(context, [...arrival.drafts, await deposit(receipt), close]);
  const minLiquidity = context.slippage.below(receipt.liquidity);
  return {
    kind: 'ready',
    instructions,
    quote: { receipt, minLiquidity, position: address, jupiter: arrival.receipt },
  };
}

async function viaJupiter(
  context: Context,
  { instruction }: JupiterSwap,
  inWallet: Arrival,
  from: Token,
  to: Token,
): Promise<Arrival> {
  const { start, spending } = await gainIn(context, to);
  const swap = { from, to, instruction, spending: inWallet.spending };
  const drafts = (quoted?: ZapOutReceipt): Draft[] => [
    ...inWallet.drafts,
    { core: [start, checkedSwap(context, swap, quoted)] },
  ];
  const { logs } = await rehearse(context, drafts());
  const { receipt } = requireEvent(zappedOut(logs, context.programAddress)[0]);
  return { amount: receipt.received, spending, drafts: drafts(receipt), receipt };
}
