// What the planner's stages see of an AMM.
import type { Address, DataSlice, ReadonlyUint8Array } from '@solana/kit';

import { type Compute, HOOK, plus, TRANSFER } from '../model/compute.js';
import { PlanError } from '../model/error.js';
import { mapPair, otherSide, type Pair, pairOf, type Side, SIDES } from '../model/pair.js';
import type { Amount, Fees } from '../model/quote.js';
import type { Deposit, Withdrawal } from '../model/request.js';
import type { Step } from '../model/step.js';
import type { Context } from '../chain/context.js';
import type { Layout, Reader } from '../chain/reader.js';
import { type Token, wantTokens } from '../chain/token.js';
import { net } from '../chain/transfer-fee.js';
import type { DepositTarget, SourcePosition } from './deposit.js';
import type { Contents } from './holding.js';
import type { PartLimit, PlannedWithdrawal } from './withdrawal.js';

export type PoolKind = 'dammV2' | 'dlmm' | 'dammV1';

/** A copy of a pool. */
export interface Pool {
  readonly kind: PoolKind;
  readonly address: Address;
  readonly tokens: Pair<Token>;
  /** Base units of B for one of A, before any fee. */
  readonly price: number;
  /** What Jupiter's API calls this AMM. */
  readonly label: string;
  /** Whether it passes a transfer hook its accounts, and sends a memo where one is required. */
  readonly servesExtensions?: boolean;

  /** The liquidity near the price, on its thinner side, in base units of B. */
  depth(): number;
  /** What a small swap pays now. */
  feeBps(): number;
  /** Starts reading what only this owner's instructions need. */
  prefetch?(context: Context): void;
  describe(owner: Address, position: Address): Contents;

  quoteSwap(input: Side, amountIn: bigint): SwapQuote;
  /** With no minimum of its own: the journey's last instruction holds that. */
  swap(context: Context, input: Side, amountIn: bigint, most: bigint): Step;
  withdraw(context: Context, withdrawal: Withdrawal, limit: PartLimit): PlannedWithdrawal;
  /** How much of a moving position one transaction can put into this pool, if there is a limit. */
  partLimit?(context: Context, deposit: Deposit, from: SourcePosition): PartLimit;
  depositTarget(context: Context, deposit: Deposit, from: SourcePosition): DepositTarget;
  /** For a deposit of `held` from the wallet, with no swap. */
  unswappedTarget(
    context: Context,
    deposit: Deposit,
    held: Pair<bigint>,
    from: SourcePosition,
  ): DepositTarget;
}

/** A swap as the wallet sees it. */
export type SwapQuote = { amountOut: bigint; swapFees: Pair<bigint>; transferFees: Pair<bigint> };

/** The bytes that a search fetched, from an offset that counts from the account's start. */
export type PoolSlice = (offset: number) => ReadonlyUint8Array;

/** How to find one AMM's accounts, and load its pools. */
export type Amm = {
  pool: Layout<unknown>;
  position: Layout<unknown>;
  /** Offsets in a pool account. */
  mints: Pair<number>;
  /** What a search fetches of a pool account. */
  slice: DataSlice;
  /** How much of a token a pool has, or the token account whose balance shows it. */
  reserve(slice: PoolSlice, side: Side): number | Address;
  /** What a quote of the pool's swap would go on to read, as far as the slice tells. */
  sliceLeadsTo(pool: Address, slice: PoolSlice): Address[];
  /** How many accounts a deposit lists beside the owner, its tokens and Zap's own. */
  depositAccounts: number;
  load(reader: Reader, address: Address, trader?: Address): Pool;
  /** Also asks for the position's other accounts. */
  poolOf(reader: Reader, position: Address, owner: Address): Address;
  /** Unless the position is a token account. */
  fingerprint?(reader: Reader, position: Address): bigint;
  positions(reader: Reader, owner: Address): Address[];
  /** What a warning calls them. */
  positionsName: string;
  poolsName: string;
};

/** `moved` is what left the wallet and what left the pool, before their transfer fees. */
export function swapQuote(pool: Pool, input: Side, moved: Pair<bigint>, swapFees: Pair<bigint>): SwapQuote {
  const arrived = arriving(pool, moved);
  const transferFees = pairOf((side) => moved[side] - arrived[side]);
  return { amountOut: arrived[otherSide(input)], swapFees, transferFees };
}

export function namedFees({ tokens }: Pool, fees: Omit<SwapQuote, 'amountOut'>): Fees {
  const named = (amounts: Pair<bigint>): Amount[] =>
    SIDES.map((side) => ({ mint: tokens[side].mint, amount: amounts[side] }));
  return { swapFees: named(fees.swapFees), transferFees: named(fees.transferFees) };
}

/** What arrives of each token, after its transfer fee. */
export function arriving({ tokens }: Pool, sent: Pair<bigint>): Pair<bigint> {
  return pairOf((side) => net(tokens[side].transferFee, sent[side]));
}

/** An AMM skips a transfer of nothing. By the time that the transaction lands, there may be something. */
export function skippedTransfer({ hookProgram }: Token, amount: bigint): Compute {
  return { units: amount > 0n ? 0 : TRANSFER.units + (hookProgram ? HOOK.units : 0), calls: 0 };
}

export function skippedSides({ tokens }: Pool, amounts: Pair<bigint>): Compute {
  return plus(skippedTransfer(tokens.a, amounts.a), skippedTransfer(tokens.b, amounts.b));
}

/** From Q64.64. */
export function toFloat(fixed: bigint): number {
  return Number(fixed) / 2 ** 64;
}

export function poolDisabled({ address }: Pool): PlanError {
  return new PlanError('PoolDisabled', `Pool ${address} is disabled`);
}

export function wantPoolTokens(
  reader: Reader,
  mints: Pair<Address>,
  rewards: { mint: Address; vault: Address }[],
  trader?: Address,
): void {
  wantTokens(reader, [mints.a, mints.b, ...rewards.map(({ mint }) => mint)], trader);
  if (trader) reader.want(rewards.map(({ vault }) => vault));
}

export function mintsOf({ tokens }: Pool): Pair<Address> {
  return mapPair(tokens, ({ mint }) => mint);
}
