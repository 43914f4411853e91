// DAMM v1, where LP tokens take the place of a position.
import { AccountRole, type Address, type Instruction, type TransactionSigner } from '@solana/kit';

import { refused } from '../../errors.js';
import * as amm from '../../generated/damm-v1/index.js';
import type { Vault } from '../../generated/vault/index.js';
import * as math from '../../math/damm-v1/pool.js';
import { attempt, portion } from '../../math/integer.js';
import { addPairs, mapPair, otherSide, type Pair, pairOf, type Side, ZERO } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import type { Withdrawal } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { closeTokenAccount, type Step, step, withRemaining } from '../../plan/step.js';
import { warning } from '../../plan/warning.js';
import type { Reader } from '../../reader.js';
import { accountOf, findTokenAccount, loadToken, type Token, wantTokens } from '../../tokens/token.js';
import { elapsedSince, pointOf } from '../activation.js';
import type { Entrance } from '../entrance.js';
import { emptyExit, type Exit } from '../exit.js';
import { type Lock, lockOf, type Stake } from '../holding.js';
import { type Pool, poolDisabled, type Trade, tradeOf } from '../pool.js';
import { enter } from './enter.js';
import { escrowOf, lockedIn } from './escrow.js';
import { drained, priceOf, PROBE_DIVISOR } from './price.js';
import { loadModel, POOL, stakingState, VAULT } from './state.js';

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

  feeBps(): number {
    return (Number(this.model.tradeFee.numerator) * 10_000) / Number(this.model.tradeFee.denominator);
  }

  describe(owner: Address): Stake {
    const [held, locks] = this.reader.all(
      () => findTokenAccount(this.reader, accountOf(this.lpToken, owner)),
      () => this.escrowed(owner),
    );
    const amounts = locks.reduce(
      (total, lock) => addPairs(total, lock.amounts),
      this.amountsOf(held?.amount ?? 0n),
    );
    locks.push(...this.awaitingOpening(held?.amount));
    return { amounts, fees: ZERO, rewards: [], inRange: true, locks, rent: held?.stored.lamports ?? 0n };
  }

  trade(input: Side, amountIn: bigint): Trade {
    return this.tradeAndModel(input, amountIn)[0];
  }

  /** Also returns the pool that the swap leaves. */
  tradeAndModel(input: Side, amountIn: bigint): [Trade, math.Pool] {
    this.requireEnabled();
    if (elapsedSince(this.account.bootstrapping, this.reader.clock()) === undefined)
      throw refused('PoolNotActive');
    const swap = attempt(() => math.swap(this.model, input, amountIn));
    if (swap) return [tradeOf(this, input, [amountIn, swap.amountOut], [input, swap.tradeFee]), swap.pool];
    // The least fees, and a vault share's rounding, take more than dust has.
    if (amountIn >= math.reservesOf(this.model)[input] / PROBE_DIVISOR)
      throw refused('InsufficientLiquidity');
    return [{ amountOut: 0n, swapFees: ZERO, transferFees: ZERO }, this.model];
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
    return step(this.withStaking(swap), load.DAMM_V1_CALL);
  }

  exit({ reader, owner, slippage }: Context, { shareBps, closes }: Withdrawal): Exit {
    const keys = this.keys(owner);
    const held = findTokenAccount(reader, keys.userPoolLp);
    const waiting = this.awaitingOpening(held?.amount);
    const lpTokens = held && waiting.length === 0 ? portion(held.amount, shareBps) : 0n;
    const { paid, pool } =
      lpTokens > 0n ? math.withdraw(this.model, lpTokens) : { paid: ZERO, pool: this.model };
    const after = new DammV1(reader, this.address, this.account, this.vaults, pool);
    const exit: Exit = { ...emptyExit(keys.userPoolLp, after), liquidity: paid, most: paid };
    if (lpTokens > 0n) {
      exit.least = pairOf((side) => this.amountsOf(lpTokens, drained(this.model, side, slippage))[side]);
      const { a: userAToken, b: userBToken } = mapPair(this.tokens, (token) =>
        accountOf(token, owner.address),
      );
      const amounts = { poolTokenAmount: lpTokens, minimumATokenOut: 0n, minimumBTokenOut: 0n };
      const remove = amm.getRemoveBalanceLiquidityInstruction({
        ...keys,
        ...amounts,
        userAToken,
        userBToken,
      });
      exit.steps.push(step(this.withStaking(remove), load.DAMM_V1_CALL));
    }
    if (closes && held)
      [exit.close, exit.returnedRent] = [closeTokenAccount(owner, this.lpToken), held.stored.lamports];
    // An escrow is an account apart, so it keeps nothing else from closing.
    const locks = this.escrowed(owner.address);
    if (lpTokens === 0n && !exit.close) exit.locks = locks;
    else exit.warnings = locks.map((lock) => warning({ code: 'Locked', lock }));
    exit.locks.push(...waiting);
    return exit;
  }

  enter(): Entrance {
    this.requireEnabled();
    return enter(this);
  }

  keys(user: TransactionSigner): Keys {
    const { a, b } = this.vaults;
    const vaults = {
      aTokenVault: a.tokenVault,
      bTokenVault: b.tokenVault,
      aVaultLpMint: a.lpMint,
      bVaultLpMint: b.lpMint,
    };
    return {
      ...this.account,
      ...vaults,
      pool: this.address,
      userPoolLp: accountOf(this.lpToken, user.address),
      vaultProgram: VAULT.program,
      user,
    };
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

  private awaitingOpening(lpTokens = 0n): Lock[] {
    const { bootstrapping } = this.account;
    if (lpTokens === 0n || elapsedSince(bootstrapping, this.reader.clock()) !== undefined) return [];
    return [
      lockOf(
        'poolNotActive',
        this.amountsOf(lpTokens),
        pointOf(bootstrapping.activationType, bootstrapping.activationPoint),
      ),
    ];
  }

  private escrowed(owner: Address): Lock[] {
    const escrow = this.reader.find(escrowOf(this.address, owner));
    const locked = escrow && lockedIn(escrow);
    return locked ? [lockOf('permanent', this.amountsOf(locked))] : [];
  }
}
