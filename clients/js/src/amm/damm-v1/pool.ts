// DAMM v1, where LP tokens take the place of a position.
import { AccountRole, type Address, type Instruction, type TransactionSigner } from '@solana/kit';

import * as amm from '../../generated/damm-v1/index.js';
import type { Vault } from '../../generated/vault/index.js';
import * as compute from '../../model/compute.js';
import { refused } from '../../model/error.js';
import { attempt } from '../../model/integer.js';
import { mapPair, oriented, otherSide, type Pair, type Side, ZERO } from '../../model/pair.js';
import type { Withdrawal } from '../../model/request.js';
import { type Step, step, withRemaining } from '../../model/step.js';
import type { Context } from '../../chain/context.js';
import type { Reader } from '../../chain/reader.js';
import { accountOf, loadToken, type Token, wantTokens } from '../../chain/token.js';
import { elapsedSince } from '../activation.js';
import type { DepositTarget } from '../deposit.js';
import type { Contents } from '../holding.js';
import { type Pool, poolDisabled, type SwapQuote, swapQuote } from '../pool.js';
import type { PlannedWithdrawal } from '../withdrawal.js';
import { type AmountsAt, constantProduct, curveDepth } from '../worth.js';
import { depositTarget, unswappedTarget } from './deposit.js';
import { escrowOf } from './escrow.js';
import * as math from './math/pool.js';
import { priceOf, PROBE_DIVISOR, tradedTo } from './quote.js';
import { loadModel, POOL, stakingState, VAULT } from './state.js';
import { describe, planWithdrawal } from './withdrawal.js';

/** The pool's fields have the names of the instructions' accounts. */
type Keys = amm.Pool &
  Record<'pool' | 'userPoolLp' | 'vaultProgram' | `${Side}TokenVault` | `${Side}VaultLpMint`, Address> & {
    user: TransactionSigner;
  };

export class DammV1 implements Pool {
  readonly kind = 'dammV1';
  readonly label = 'Meteora';
  readonly tokens: Pair<Token>;
  readonly lpToken: Token;
  readonly price: number;
  private readonly traded = new Map<number, math.Pool>();

  private constructor(
    readonly reader: Reader,
    readonly address: Address,
    readonly account: amm.Pool,
    readonly vaults: Pair<Vault>,
    readonly model: math.Pool,
  ) {
    this.tokens = mapPair({ a: account.tokenAMint, b: account.tokenBMint }, (mint) =>
      loadToken(reader, mint),
    );
    this.lpToken = loadToken(reader, account.lpMint);
    this.price = priceOf(model) ?? 1;
  }

  static load(reader: Reader, address: Address, trader?: Address): DammV1 {
    const account = reader.load(address, POOL);
    wantTokens(reader, [account.tokenAMint, account.tokenBMint, account.lpMint], trader);
    reader.want([trader && escrowOf(address, trader)]);
    const { vaults, model } = loadModel(reader, account);
    return new DammV1(reader, address, account, vaults, model);
  }

  depth(): number {
    const reserves = attempt(() => math.reservesOf(this.model)) ?? ZERO;
    return curveDepth(this.price, this.amountsAt(this.model.lpSupply, reserves));
  }

  /** For `lpTokens` that stand for `amounts` now. */
  amountsAt(lpTokens: bigint, amounts: Pair<bigint>): AmountsAt {
    if (!this.model.stable) return (price) => constantProduct(price, amounts);
    return (price) => mapPair(this.amountsOf(lpTokens, this.tradedTo(price)), Number);
  }

  /** Finding it takes many swaps, and every estimate of a stable pool needs it. */
  tradedTo(price: number): math.Pool {
    const moved = this.traded.get(price) ?? tradedTo(this.model, price);
    this.traded.set(price, moved);
    return moved;
  }

  feeBps(): number {
    return (Number(this.model.tradeFee.numerator) * 10_000) / Number(this.model.tradeFee.denominator);
  }

  describe(owner: Address): Contents {
    return describe(this, owner);
  }

  quoteSwap(input: Side, amountIn: bigint): SwapQuote {
    return this.afterSwap(input, amountIn).quote;
  }

  /** Also returns the pool that the swap leaves. */
  afterSwap(input: Side, amountIn: bigint): { quote: SwapQuote; model: math.Pool } {
    this.requireEnabled();
    if (elapsedSince(this.account.bootstrapping, this.reader.clock()) === undefined)
      throw refused('PoolNotActive');
    const swap = attempt(() => math.swap(this.model, input, amountIn));
    if (swap) {
      const moved = oriented(input, amountIn, swap.amountOut);
      return { quote: swapQuote(this, input, moved, oriented(input, swap.tradeFee, 0n)), model: swap.pool };
    }
    // The least fees, and a vault share's rounding, take more than dust has.
    if (amountIn >= math.reservesOf(this.model)[input] / PROBE_DIVISOR)
      throw refused('InsufficientLiquidity');
    return { quote: { amountOut: 0n, swapFees: ZERO, transferFees: ZERO }, model: this.model };
  }

  swap({ owner }: Context, input: Side, inAmount: bigint): Step {
    const swap = amm.getSwapInstruction({
      ...this.keys(owner),
      userSourceToken: accountOf(this.tokens[input], owner.address),
      userDestinationToken: accountOf(this.tokens[otherSide(input)], owner.address),
      protocolTokenFee: { a: this.account.protocolTokenAFee, b: this.account.protocolTokenBFee }[input],
      inAmount,
      minimumOutAmount: 0n,
    });
    return step(this.withStaking(swap), compute.DAMM_V1_CALL);
  }

  withdraw(context: Context, withdrawal: Withdrawal): PlannedWithdrawal {
    return planWithdrawal(context, this, withdrawal);
  }

  with(model: math.Pool): DammV1 {
    return new DammV1(this.reader, this.address, this.account, this.vaults, model);
  }

  depositTarget(): DepositTarget {
    this.requireEnabled();
    return depositTarget(this);
  }

  unswappedTarget(): DepositTarget {
    this.requireEnabled();
    return unswappedTarget(this);
  }

  keys(user: TransactionSigner): Keys {
    const { a, b } = this.vaults;
    const vaults = { aTokenVault: a.tokenVault, bTokenVault: b.tokenVault, vaultProgram: VAULT.program };
    const mints = { aVaultLpMint: a.lpMint, bVaultLpMint: b.lpMint };
    const userPoolLp = accountOf(this.lpToken, user.address);
    return { ...this.account, ...vaults, ...mints, pool: this.address, userPoolLp, user };
  }

  withStaking(instruction: Instruction): Instruction {
    const address = stakingState(this.account);
    return withRemaining(instruction, address ? [{ address, role: AccountRole.READONLY }] : []);
  }

  private requireEnabled(): void {
    if (!this.account.enabled) throw poolDisabled(this);
  }

  amountsOf(lpTokens: bigint, model = this.model): Pair<bigint> {
    return attempt(() => math.amountsOf(model, lpTokens, 'down')) ?? ZERO;
  }
}
