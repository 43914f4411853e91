// What the planner's stages see of an AMM.
import type { Address, ReadonlyUint8Array } from '@solana/kit';

import { PlanError } from '../errors.js';
import { net } from '../math/transfer-fee.js';
import { oriented, otherSide, type Pair, pairOf, type Side } from '../pair.js';
import type { Context } from '../plan/context.js';
import type { Deposit, Withdrawal } from '../plan/journey.js';
import { HOOK, type Load, plus, TRANSFER } from '../plan/load.js';
import type { Step } from '../plan/step.js';
import type { Reader } from '../reader.js';
import { type Token, wantTokens } from '../tokens/token.js';
import type { Entrance, Origin } from './entrance.js';
import type { Exit, Pace } from './exit.js';
import type { Stake } from './holding.js';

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

  /** What a small swap pays now. */
  feeBps(): number;
  /** Starts reading what only this owner's instructions need. */
  warmUp?(context: Context): void;
  describe(owner: Address, position: Address): Stake;

  trade(input: Side, amountIn: bigint): Trade;
  /** With no minimum of its own: the journey's last instruction holds that. */
  swap(context: Context, input: Side, amountIn: bigint, most: bigint): Step;
  exit(context: Context, withdrawal: Withdrawal, pace: Pace): Exit;
  /** How much of a moving position one transaction can put into this pool, if there is a limit. */
  pace?(context: Context, deposit: Deposit, origin: Origin): Pace;
  enter(context: Context, deposit: Deposit, origin: Origin): Entrance;
}

/** A swap as the wallet sees it. */
export type Trade = { amountOut: bigint; swapFees: Pair<bigint>; transferFees: Pair<bigint> };

/** Where one AMM's pool accounts keep their tokens. */
export type PoolLayout = {
  program: Address;
  discriminator: ReadonlyUint8Array;
  mints: Pair<number>;
  /** Token accounts whose balances show how deep the pool is. */
  reserves: Pair<number>;
};

/** `sent` left the pool, which kept `fee` of the `charged` token. */
export function tradeOf(
  { tokens }: Pool,
  input: Side,
  [amountIn, sent]: [bigint, bigint],
  [charged, fee]: [Side, bigint],
): Trade {
  const moved = oriented(input, amountIn, sent);
  const transferFees = pairOf((side) => moved[side] - net(tokens[side].transferFee, moved[side]));
  return {
    amountOut: sent - transferFees[otherSide(input)],
    swapFees: oriented(charged, fee, 0n),
    transferFees,
  };
}

/** What arrives of each token, after its transfer fee. */
export function arriving({ tokens }: Pool, sent: Pair<bigint>): Pair<bigint> {
  return pairOf((side) => net(tokens[side].transferFee, sent[side]));
}

/** An AMM skips a transfer of nothing. By the time that the transaction lands, there may be something. */
export function skippedTransfer({ hookProgram }: Token, amount: bigint): Load {
  return { units: amount > 0n ? 0 : TRANSFER.units + (hookProgram ? HOOK.units : 0), calls: 0 };
}

export function skippedSides({ tokens }: Pool, amounts: Pair<bigint>): Load {
  return plus(skippedTransfer(tokens.a, amounts.a), skippedTransfer(tokens.b, amounts.b));
}

/** In base units of B. */
export function valueOf({ a, b }: Pair<bigint>, price: number): number {
  return Number(a) * price + Number(b);
}

/** From Q64.64. */
export function toFloat(fixed: bigint): number {
  return Number(fixed) / 2 ** 64;
}

export function poolDisabled({ address }: Pool): PlanError {
  return new PlanError('PoolDisabled', `Pool ${address} is disabled`);
}

export function foreignPosition(position: Address): PlanError {
  return new PlanError('ForeignPosition', `Position ${position} is not this owner's, in this pool`);
}

export function positionRequired(): PlanError {
  return new PlanError('PositionRequired', 'This kind of pool needs a position');
}

export function mintNotInPool(mint: Address): PlanError {
  return new PlanError(
    'MintNotInPool',
    `${mint} is not one of the pool's two tokens; reaching it takes Jupiter or a pool that has it`,
  );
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
