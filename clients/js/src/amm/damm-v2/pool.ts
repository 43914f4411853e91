// DAMM v2.
import { type AccountMeta, AccountRole, type Address } from '@solana/kit';

import * as amm from '../../generated/damm-v2/index.js';
import * as compute from '../../model/compute.js';
import { refused } from '../../model/error.js';
import { attempt } from '../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, type Side } from '../../model/pair.js';
import type { Deposit, Withdrawal } from '../../model/request.js';
import { type Step, step, withRemaining } from '../../model/step.js';
import { eventAuthorityOf } from '../../chain/addresses.js';
import type { Context } from '../../chain/context.js';
import type { Clock, Reader } from '../../chain/reader.js';
import { accountOf, loadToken, type Token } from '../../chain/token.js';
import { net } from '../../chain/transfer-fee.js';
import type { DepositTarget } from '../deposit.js';
import type { Contents } from '../holding.js';
import { type Pool, poolDisabled, type SwapQuote, swapQuote, toFloat, wantPoolTokens } from '../pool.js';
import type { PlannedWithdrawal } from '../withdrawal.js';
import { curveDepth } from '../worth.js';
import { depositTarget, unswappedTarget } from './deposit.js';
import { runningLimiter } from './math/base-fee.js';
import * as math from './math/pool.js';
import { loadDammV2Position } from './position.js';
import { curveAmountsAt } from './quote.js';
import { modelOf, POOL, program } from './state.js';
import { planWithdrawal } from './withdrawal.js';

/** The accounts that DAMM v2's instructions and Zap's name alike. */
type Keys = Record<
  'pool' | 'eventAuthority' | 'program' | `token${'A' | 'B'}${'Account' | 'Vault' | 'Mint' | 'Program'}`,
  Address
>;

/** The bounds of a pool that covers every price. */
const SQRT_PRICES = { min: 4_295_048_016n, max: 79_226_673_521_066_979_257_578_248_091n };
const INSTRUCTIONS_SYSVAR = 'Sysvar1nstructions1111111111111111111111111' as Address;

export class DammV2 implements Pool {
  readonly kind = 'dammV2';
  readonly label = 'Meteora DAMM v2';
  readonly clock: Clock;
  readonly price: number;

  private constructor(
    readonly reader: Reader,
    readonly address: Address,
    readonly account: amm.Pool,
    readonly tokens: Pair<Token>,
    readonly model: math.Pool,
  ) {
    const { curve } = model;
    this.clock = reader.clock();
    this.price =
      curve.kind === 'concentrated'
        ? toFloat(curve.price) * toFloat(curve.price)
        : Number(curve.reserves.b) / Number(curve.reserves.a || 1);
  }

  static load(reader: Reader, address: Address, trader?: Address): DammV2 {
    const account = reader.load(address, POOL);
    const mints = { a: account.tokenAMint, b: account.tokenBMint };
    const rewards = account.rewardInfos.filter(({ initialized }) => initialized);
    wantPoolTokens(reader, mints, rewards, trader);
    const model = modelOf(account, reader.clock());
    if (!model) throw refused('UnsupportedFeeMode');
    const tokens = mapPair(mints, (mint) => loadToken(reader, mint));
    return new DammV2(reader, address, account, tokens, model);
  }

  with(model: Partial<math.Pool>): DammV2 {
    return new DammV2(this.reader, this.address, this.account, this.tokens, { ...this.model, ...model });
  }

  depth(): number {
    const { curve } = this.model;

    return curveDepth(this.price, curveAmountsAt(curve, curve.liquidity));
  }

  feeBps(): number {
    const opened = { ...this.model, elapsed: this.model.elapsed ?? 0n };
    return Number(attempt(() => math.feeRate(opened, 'a', 0n))) / 100_000;
  }

  describe(owner: Address, position: Address): Contents {
    const { amounts, fees, rewards, inRange, locks, rent } = loadDammV2Position(this, owner, position);
    const { curve } = this.model;
    const isBounded =
      curve.kind === 'concentrated' && (curve.min > SQRT_PRICES.min || curve.max < SQRT_PRICES.max);
    const prices = isBounded && {
      prices: { lowest: toFloat(curve.min) ** 2, highest: toFloat(curve.max) ** 2 },
    };
    return { amounts, fees, rewards, inRange, ...prices, locks, rent };
  }

  quoteSwap(input: Side, amountIn: bigint): SwapQuote {
    return this.afterSwap(input, amountIn).quote;
  }

  /** Also returns the pool that the swap leaves. */
  afterSwap(input: Side, amountIn: bigint): { quote: SwapQuote; model: math.Pool } {
    const { model, tokens, clock } = this;
    this.requireEnabled();
    if (!model.fees) throw refused('UnsupportedFeeMode');
    if (model.elapsed === undefined) throw refused('PoolNotActive');
    const swap = attempt(() =>
      math.swap(model, input, net(tokens[input].transferFee, amountIn), clock.timestamp),
    );
    if (!swap || model.curve.liquidity === 0n) throw refused('InsufficientLiquidity');
    const fees = oriented(swap.isFeeOnInput ? input : otherSide(input), swap.fee, 0n);
    return {
      quote: swapQuote(this, input, oriented(input, amountIn, swap.amountOut), fees),
      model: swap.pool,
    };
  }

  swap({ owner }: Context, input: Side, amountIn: bigint): Step {
    const swap = amm.getSwapInstruction({
      ...this.keys(owner.address),
      inputTokenAccount: accountOf(this.tokens[input], owner.address),
      outputTokenAccount: accountOf(this.tokens[otherSide(input)], owner.address),
      payer: owner,
      amountIn,
      minimumAmountOut: 0n,
    });
    return step(withRemaining(swap, this.swapExtras()), compute.DAMM_V2_CALL);
  }

  withdraw(context: Context, withdrawal: Withdrawal): PlannedWithdrawal {
    return planWithdrawal(context, this, withdrawal);
  }

  depositTarget(context: Context, deposit: Deposit): DepositTarget {
    return depositTarget(context, this, deposit);
  }

  unswappedTarget(context: Context, deposit: Deposit): DepositTarget {
    return unswappedTarget(context, this, deposit);
  }

  requireEnabled(): void {
    if (this.account.poolStatus !== 0) throw poolDisabled(this);
  }

  keys(owner: Address): Keys {
    const { a, b } = this.tokens;
    return {
      ...this.account,
      pool: this.address,
      tokenAAccount: accountOf(a, owner),
      tokenBAccount: accountOf(b, owner),
      tokenAProgram: a.program,
      tokenBProgram: b.program,
      eventAuthority: eventAuthorityOf(program),
      program,
    };
  }

  /** The sysvar goes in until the limiter has run out, so a plan made before activation has it too. */
  swapExtras(): AccountMeta[] {
    const { fees, elapsed = 0n } = this.model;
    return fees && runningLimiter(fees.base, elapsed)
      ? [{ address: INSTRUCTIONS_SYSVAR, role: AccountRole.READONLY }]
      : [];
  }
}
