// DAMM v2.
import { type AccountMeta, AccountRole, type Address } from '@solana/kit';

import { eventAuthorityOf } from '../../addresses.js';
import { refused } from '../../errors.js';
import * as amm from '../../generated/damm-v2/index.js';
import { runningLimiter } from '../../math/damm-v2/base-fee.js';
import * as math from '../../math/damm-v2/pool.js';
import { attempt } from '../../math/integer.js';
import { net } from '../../math/transfer-fee.js';
import { mapPair, otherSide, type Pair, type Side } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import type { Deposit, Withdrawal } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import { type Step, step, withRemaining } from '../../plan/step.js';
import type { Clock, Reader } from '../../reader.js';
import { accountOf, loadToken, type Token } from '../../tokens/token.js';
import type { Entrance } from '../entrance.js';
import type { Exit } from '../exit.js';
import type { Stake } from '../holding.js';
import { type Pool, poolDisabled, toFloat, type Trade, tradeOf, wantPoolTokens } from '../pool.js';
import { enter } from './enter.js';
import { exit } from './exit.js';
import { loadStake } from './position.js';
import { modelOf, POOL, program } from './state.js';

/** The accounts that DAMM v2's instructions and Zap's name alike. */
type Keys = Record<
  'pool' | 'eventAuthority' | 'program' | `token${'A' | 'B'}${'Account' | 'Vault' | 'Mint' | 'Program'}`,
  Address
>;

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
    return new DammV2(
      reader,
      address,
      account,
      mapPair(mints, (mint) => loadToken(reader, mint)),
      model,
    );
  }

  with(model: Partial<math.Pool>): DammV2 {
    return new DammV2(this.reader, this.address, this.account, this.tokens, { ...this.model, ...model });
  }

  feeBps(): number {
    return (
      Number(attempt(() => math.feeRate({ ...this.model, elapsed: this.model.elapsed ?? 0n }, 'a', 0n))) /
      100_000
    );
  }

  describe(owner: Address, position: Address): Stake {
    const { amounts, fees, rewards, inRange, locks, rent } = loadStake(this, owner, position);
    return { amounts, fees, rewards, inRange, locks, rent };
  }

  trade(input: Side, amountIn: bigint): Trade {
    return this.tradeAndModel(input, amountIn)[0];
  }

  /** Also returns the pool that the swap leaves. */
  tradeAndModel(input: Side, amountIn: bigint): [Trade, math.Pool] {
    const { model, tokens, clock } = this;
    this.requireEnabled();
    if (!model.fees) throw refused('UnsupportedFeeMode');
    if (model.elapsed === undefined) throw refused('PoolNotActive');
    const swap = attempt(() =>
      math.swap(model, input, net(tokens[input].transferFee, amountIn), clock.timestamp),
    );
    if (!swap || model.curve.liquidity === 0n) throw refused('InsufficientLiquidity');
    return [
      tradeOf(
        this,
        input,
        [amountIn, swap.amountOut],
        [swap.isFeeOnInput ? input : otherSide(input), swap.fee],
      ),
      swap.pool,
    ];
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
    return step(withRemaining(swap, this.swapExtras()), load.DAMM_V2_CALL);
  }

  exit(context: Context, withdrawal: Withdrawal): Exit {
    return exit(context, this, withdrawal);
  }

  enter(context: Context, deposit: Deposit): Entrance {
    return enter(context, this, deposit);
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
