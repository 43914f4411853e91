// The first stage: a wallet or a position, and the tokens that it yields.
import { caught, PlanError, type Refusal } from '../model/error.js';
import { min } from '../model/integer.js';
import { lessPair, SIDES, ZERO } from '../model/pair.js';
import { type Amount, type Fees, noFees, type Withdrawn } from '../model/quote.js';
import type { Funds, Withdrawal } from '../model/request.js';
import { type Warning, warning } from '../model/warning.js';
import type { Context } from '../chain/context.js';
import type { Token } from '../chain/token.js';
import { net } from '../chain/transfer-fee.js';
import { checkUsable, checkVault } from '../chain/usability.js';
import type { Pool } from '../amm/pool.js';
import type { BlockedReward, PlannedWithdrawal } from '../amm/withdrawal.js';
import { valueOf } from '../amm/worth.js';
import { type Balance, balanceOf, emptyBalance, type SourcePool } from '../route/endpoints.js';
import { fund, type Funding } from './funding.js';

/** What goes into a journey. */
export class Inputs {
  readonly balances: Balance[] = [];
  /** Before transfer fees. */
  readonly gross: Amount[] = [];
  readonly fees: Fees = noFees();
  readonly funding: Funding[] = [];
  readonly warnings: Warning[] = [];
  source?: SourcePool;
  withdrawn?: Withdrawn;
  /** About how many transactions the whole withdrawal takes. */
  withdrawals = 0;
  /** Of a DLMM position that moves. */
  sourceWidth?: number;
  /** Whether this is the whole of a journey in parts, which is only quoted. */
  isEstimate = false;
  /** Whether a later part spends the SOL that this one yields. */
  keepsSolWrapped = false;

  static ofWallet(context: Context, allFunds: readonly Funds[], keptLamports: bigint): Inputs {
    const inputs = new Inputs();
    for (const funds of allFunds) {
      if (balanceOf(inputs, funds.mint))
        throw new PlanError('InvalidAmount', 'Each token may be named only once');
      const funding = fund(context, funds, keptLamports);
      const { token, amount, arriving } = funding;
      inputs.balances.push({ token, amount: arriving, bounds: { min: arriving, max: arriving } });
      inputs.charge(token, amount, arriving);
      inputs.funding.push(funding);
    }
    return inputs;
  }

  static ofPosition(
    context: Context,
    source: SourcePool,
    { shareBps, closes }: Withdrawal,
    compounds: boolean,
  ): Inputs {
    const { pool, planned } = source;
    const inputs = new Inputs();
    inputs.warnings.push(...planned.warnings);
    inputs.withdrawn = inputs.withdraw(context, pool, planned);

    const isEmpty = inputs.balances.every(({ amount }) => amount === 0n);
    if (shareBps > 0 && planned.locks.length > 0) {
      const listed = planned.locks.map(({ message }) => message).join('; ');
      if (closes || isEmpty)
        throw new PlanError(
          'PositionLocked',
          `The position is locked: ${listed}. A zap out takes whatever is not`,
        );
      inputs.warnings.push(...planned.locks.map((lock) => warning({ code: 'Locked', lock })));
    }
    for (const blocked of planned.blockedRewards) {
      if (closes || (isEmpty && !compounds)) throw rewardBlocked(blocked);
      inputs.warnings.push(
        warning({ code: 'RewardUnclaimed', mint: blocked.mint, reason: blocked.cause.message }),
      );
    }
    if (isEmpty && !planned.close && planned.partsLeft === 0)
      throw new PlanError(
        'NothingToWithdraw',
        'There is nothing to withdraw or claim; it may have been taken out already',
      );
    inputs.source = source;
    return inputs;
  }

  /** It is added if the journey has none yet. */
  balance(token: Token): Balance {
    const held = balanceOf(this, token.mint) ?? emptyBalance(token);
    if (!this.balances.includes(held)) this.balances.push(held);
    return held;
  }

  /** The share of its value that a price within the slippage can turn into the other token. */
  uncertainShare(): number {
    if (!this.source) return 0;
    const { liquidity, bounds, fees } = this.source.planned;
    const { price } = this.source.pool;
    return (
      valueOf(lessPair(liquidity, bounds.min), price) /
      (valueOf(liquidity, price) + valueOf(fees, price) || 1)
    );
  }

  /** Moves to `blockedRewards` those that cannot be received. */
  private withdraw(context: Context, pool: Pool, planned: PlannedWithdrawal): Withdrawn {
    const incoming = { isIncoming: true, isServed: pool.servesExtensions };
    const [liquidity, fees] = [{ ...ZERO }, { ...ZERO }];
    for (const side of planned.steps.length > 0 ? SIDES : []) {
      const token = pool.tokens[side];
      if (planned.liquidity[side] > 0n || planned.fees[side] > 0n) checkUsable(context, token, incoming);
      liquidity[side] = this.receive(
        token,
        planned.liquidity[side],
        planned.bounds.min[side],
        planned.bounds.max[side],
      );
      fees[side] = this.receive(token, planned.fees[side]);
    }
    planned.rewards = planned.rewards.filter(({ token, vault }) => {
      const cause =
        caught(() => checkUsable(context, token, incoming)) ?? caught(() => checkVault(context, vault));
      if (cause) planned.blockedRewards.push({ mint: token.mint, cause });
      return !cause;
    });
    const rewards = planned.rewards.map(({ token, amount }) => {
      const isReward = SIDES.every((side) => pool.tokens[side].mint !== token.mint);
      this.balance(token).isReward = isReward;
      return { mint: token.mint, amount: this.receive(token, amount) };
    });
    return {
      pool: pool.address,
      position: planned.position,
      lpMint: planned.lpMint,
      liquidity,
      fees,
      rewards,
      closesPosition: planned.close !== undefined,
    };
  }

  /** Adds one transfer out of the pool, and returns what arrives. */
  private receive(token: Token, sent: bigint, least = sent, most = sent): bigint {
    const held = this.balance(token);
    const arriving = net(token.transferFee, sent);
    this.charge(token, sent, arriving);
    held.amount += arriving;
    held.bounds.min += net(token.transferFee, min(least, sent));
    held.bounds.max += net(token.transferFee, most);
    held.isWithdrawn = true;
    return arriving;
  }

  private charge({ mint }: Token, sent: bigint, arriving: bigint): void {
    this.gross.push({ mint, amount: sent });
    this.fees.transferFees.push({ mint, amount: sent - arriving });
  }
}

/** The code is the cause's. */
function rewardBlocked({ mint, cause, canForfeit }: BlockedReward): Refusal {
  const advice = `A zap out still takes the liquidity and the fees, but the position stays open${canForfeit ? ' unless you give the reward up' : ''}`;
  if (!(cause instanceof PlanError)) return cause;
  return new PlanError(
    cause.code,
    `The reward in ${mint} cannot be claimed: ${cause.message}. ${advice}`,
    cause.account,
  );
}
