// The first stage: a wallet or a position, and the tokens that it yields.
import type { Address } from '@solana/kit';

import { caught, PlanError } from '../errors.js';
import { excess, min } from '../math/integer.js';
import { net } from '../math/transfer-fee.js';
import { pairOf, SIDES, ZERO } from '../pair.js';
import type { Exit, Pace, Reward } from '../pools/exit.js';
import { type Pool, valueOf } from '../pools/pool.js';
import { SYMPTOMS } from '../tokens/extensions.js';
import type { Token } from '../tokens/token.js';
import type { Context } from './context.js';
import { type Charges, noCharges } from './cost.js';
import { provide, type Provided } from './funding.js';
import { type Funds, WHOLE_BPS, type Withdrawal } from './journey.js';
import type { Amount, Withdrawn } from './quote.js';
import { checkBps } from './slippage.js';
import type { Step } from './step.js';
import { checkUsable, refuseIf, type Transfer } from './usability.js';
import { type Warning, warning } from './warning.js';

/** A token that the journey holds. */
export type Held = {
  token: Token;
  amount: bigint;
  /** The least and the most that the amount can be, at prices within the slippage. */
  least: bigint;
  most: bigint;
  /** Whether it comes out of a position, so that only the chain knows the amount. */
  isWithdrawn?: boolean;
  /** A reward in a token outside the pool may stay as it is. */
  isReward?: boolean;
};

export function noneOf(token: Token): Held {
  return { token, amount: 0n, least: 0n, most: 0n };
}

export class Yield {
  readonly held: Held[] = [];
  /** What goes into the journey, before transfer fees. */
  readonly gross: Amount[] = [];
  readonly charges: Charges = noCharges();
  readonly provided: Provided[] = [];
  readonly warnings: Warning[] = [];
  /** `pool` is as it was before the withdrawal. */
  leaving?: { pool: Pool; exit: Exit; withdrawn: Withdrawn };

  static ofWallet(context: Context, allFunds: readonly Funds[], keptLamports: bigint): Yield {
    const yielded = new Yield();
    for (const funds of allFunds) {
      if (yielded.find(funds.mint)) throw new PlanError('InvalidAmount', 'Each token may be named only once');
      const provided = provide(context, funds, keptLamports);
      const { token, amount, arriving } = provided;
      yielded.held.push({ token, amount: arriving, least: arriving, most: arriving });
      yielded.charge(token, amount, arriving);
      yielded.provided.push(provided);
    }
    return yielded;
  }

  static ofPosition(context: Context, pool: Pool, withdrawal: Withdrawal, pace: Pace): Yield {
    const { shareBps, closes } = withdrawal;
    const takesAll =
      checkBps('shareBps', shareBps) === WHOLE_BPS && !withdrawal.bins && withdrawal.claimsRewards;
    if (closes && !takesAll)
      throw new PlanError('InvalidAmount', 'A position closes only if everything is taken out of it');
    const [yielded, exit] = [new Yield(), pool.exit(context, withdrawal, pace)];
    yielded.warnings.push(...exit.warnings);
    const withdrawn = yielded.withdraw(context, pool, exit, Boolean(closes));

    const isEmpty = yielded.held.every(({ amount }) => amount === 0n);
    if (shareBps > 0 && exit.locks.length > 0) {
      const listed = exit.locks.map(({ message }) => message).join('; ');
      if (closes || isEmpty)
        throw new PlanError(
          'PositionLocked',
          `The position is locked: ${listed}. A zap out takes whatever is not`,
        );
      yielded.warnings.push(...exit.locks.map((lock) => warning({ code: 'Locked', lock })));
    }
    if (isEmpty && !exit.close && exit.partsLeft === 0)
      throw new PlanError('NothingToWithdraw', 'There is nothing to withdraw');
    yielded.leaving = { pool, exit, withdrawn };
    return yielded;
  }

  find(mint: Address): Held | undefined {
    return this.held.find(({ token }) => token.mint === mint);
  }

  /** The share of its value that a price within the slippage can turn into the other token. */
  swing(): number {
    if (!this.leaving) return 0;
    const [{ liquidity, least, fees }, { price }] = [this.leaving.exit, this.leaving.pool];
    const unsure = pairOf((side) => excess(liquidity[side], least[side]));
    return valueOf(unsure, price) / (valueOf(liquidity, price) + valueOf(fees, price) || 1);
  }

  /** The steps that withdraw, claim and close. */
  withdrawalSteps(isCompact: boolean): Step[] {
    if (!this.leaving) return [];
    const { steps, compactSteps = steps, rewards, close } = this.leaving.exit;
    return [
      ...(isCompact ? compactSteps : steps),
      ...rewards.map(({ claim }) => claim),
      ...(close ? [close] : []),
    ];
  }

  /** Drops from `exit` the rewards that cannot be received. */
  private withdraw(context: Context, pool: Pool, exit: Exit, closes: boolean): Withdrawn {
    const incoming = { isIncoming: true, isServed: pool.servesExtensions };
    const [liquidity, fees] = [{ ...ZERO }, { ...ZERO }];
    for (const side of exit.steps.length > 0 ? SIDES : []) {
      const token = pool.tokens[side];
      if (exit.liquidity[side] > 0n || exit.fees[side] > 0n) checkUsable(context, token, incoming);
      liquidity[side] = this.receive(token, exit.liquidity[side], exit.least[side], exit.most[side]);
      fees[side] = this.receive(token, exit.fees[side]);
    }
    exit.rewards = exit.rewards.filter((reward) => this.canClaim(context, reward, incoming, closes));
    const rewards = exit.rewards.map(({ token, amount }) => {
      const isReward = SIDES.every((side) => pool.tokens[side].mint !== token.mint);
      if (!this.find(token.mint)) this.held.push({ ...noneOf(token), isReward });
      return { mint: token.mint, amount: this.receive(token, amount) };
    });
    return {
      pool: pool.address,
      position: exit.position,
      liquidity,
      fees,
      rewards,
      closesPosition: exit.close !== undefined,
    };
  }

  /** A reward that cannot move is left with a warning, unless that would keep the position from closing. */
  private canClaim(context: Context, { token, vault }: Reward, transfer: Transfer, closes: boolean): boolean {
    const obstacle = caught(() => {
      const stored = context.reader.find(vault);
      checkUsable(context, token, transfer);
      refuseIf(vault, { AccountFrozen: stored && SYMPTOMS.AccountFrozen(stored) });
    });
    if (!obstacle) return true;
    if (closes) throw obstacle;
    this.warnings.push(warning({ code: 'RewardUnclaimed', mint: token.mint, reason: obstacle.message }));
    return false;
  }

  /** Adds one transfer out of the pool, and returns what arrives. */
  private receive(token: Token, sent: bigint, least = sent, most = sent): bigint {
    const [held, arriving] = [this.find(token.mint) ?? noneOf(token), net(token.transferFee, sent)];
    if (!this.held.includes(held)) this.held.push(held);
    this.charge(token, sent, arriving);
    held.amount += arriving;
    held.least += net(token.transferFee, min(least, sent));
    held.most += net(token.transferFee, most);
    held.isWithdrawn = true;
    return arriving;
  }

  private charge({ mint }: Token, sent: bigint, arriving: bigint): void {
    this.gross.push({ mint, amount: sent });
    this.charges.transferFees.push({ mint, amount: sent - arriving });
  }
}
