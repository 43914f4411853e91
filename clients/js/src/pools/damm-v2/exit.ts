// Out of a DAMM v2 position.
import { AccountRole } from '@solana/kit';

import * as amm from '../../generated/damm-v2/index.js';
import { amountsOf, type Curve, withdraw } from '../../math/damm-v2/curve.js';
import { max, min, portion } from '../../math/integer.js';
import { isZero, mapPair, type Pair, ZERO } from '../../pair.js';
import type { Context } from '../../plan/context.js';
import type { Withdrawal } from '../../plan/journey.js';
import * as load from '../../plan/load.js';
import type { Slippage } from '../../plan/slippage.js';
import { step, withRemaining } from '../../plan/step.js';
import { warning } from '../../plan/warning.js';
import { accountOf, loadToken } from '../../tokens/token.js';
import { emptyExit, type Exit } from '../exit.js';
import { skippedSides, skippedTransfer } from '../pool.js';
import type { DammV2 } from './index.js';
import { loadStake } from './position.js';

export function exit({ reader, owner, slippage }: Context, pool: DammV2, withdrawal: Withdrawal): Exit {
  const stake = loadStake(pool, owner.address, withdrawal.position);
  const { vestings, fees, locks } = stake;
  const keys = { ...pool.keys(owner.address), ...stake.keys, signer: owner };
  const share = portion(stake.withdrawable, withdrawal.shareBps);
  const { paid, curve } =
    share > 0n ? withdraw(pool.model.curve, share) : { paid: ZERO, curve: pool.model.curve };
  const exit: Exit = { ...emptyExit(keys.position, pool.with({ curve })), liquidity: paid, fees, locks };

  if (!isZero(paid)) {
    [exit.least, exit.most] = withinSlippage(pool.model.curve, share, slippage);
    if (vestings.freed > 0n) {
      const accounts = vestings.toRefresh.map((address) => ({ address, role: AccountRole.WRITABLE }));
      const refresh = withRemaining(
        amm.getRefreshVestingInstruction({ ...keys, owner: owner.address }),
        accounts,
      );
      exit.steps.push(step(refresh, load.inOneCall(load.times(load.VESTING, accounts.length + 2))));
      exit.returnedRent = vestings.rent;
    }
    const limits = { liquidityDelta: share, tokenAAmountThreshold: 0n, tokenBAmountThreshold: 0n };
    exit.steps.push(
      step(amm.getRemoveLiquidityInstruction({ ...keys, ...limits }), load.DAMM_V2_CALL, {
        headroom: skippedSides(pool, paid),
      }),
    );
  }
  const isEarning = stake.liquidity > 0n;
  if (isEarning || !isZero(fees))
    exit.steps.push(
      step(amm.getClaimPositionFeeInstruction(keys), load.DAMM_V2_CALL, {
        headroom: skippedSides(pool, fees),
      }),
    );

  const owed = stake.rewards.map(({ amount }) => amount);
  for (const [rewardIndex, stream] of pool.account.rewardInfos.entries()) {
    if (!withdrawal.claimsRewards || !stream.initialized) continue;
    const amount = owed.shift() ?? 0n;
    // One unit that accrues after the quote would keep the position from closing.
    const mayAccrue = isEarning && stream.rewardDurationEnd > pool.clock.timestamp;
    if (amount === 0n && !(withdrawal.closes && mayAccrue)) continue;
    const token = loadToken(reader, stream.mint);
    const claim = amm.getClaimRewardInstruction({
      ...keys,
      rewardIndex,
      skipReward: 0,
      rewardVault: stream.vault,
      rewardMint: token.mint,
      userTokenAccount: accountOf(token, owner.address),
      tokenProgram: token.program,
    });
    exit.rewards.push({
      token,
      vault: stream.vault,
      amount,
      claim: step(claim, load.DAMM_V2_CALL, { headroom: skippedTransfer(token, amount) }),
    });
  }
  if (withdrawal.closes) {
    exit.close = step(
      amm.getClosePositionInstruction({ ...keys, owner, rentReceiver: owner.address }),
      load.DAMM_V2_CLOSE,
    );
    exit.returnedRent += stake.rent - vestings.rent;
  }
  if (vestings.searchRefusal && withdrawal.shareBps > 0) {
    exit.warnings.push(
      warning({ code: 'SearchRefused', what: 'vesting accounts', reason: vestings.searchRefusal }),
    );
  }
  return exit;
}

/** The least and the most of each token. */
function withinSlippage(curve: Curve, share: bigint, slippage: Slippage): [Pair<bigint>, Pair<bigint>] {
  const moves = slippage.ofSqrtPrice();
  if (curve.kind === 'compounding') {
    const amounts = amountsOf(curve, share, 'down');
    return [mapPair(amounts, (amount) => moves.below(amount)), amounts];
  }
  const at = (price: bigint): Pair<bigint> =>
    amountsOf({ ...curve, price: min(max(price, curve.min), curve.max) }, share, 'down');
  const [fallen, risen] = [at(moves.below(curve.price)), at(moves.above(curve.price))];
  return [
    { a: risen.a, b: fallen.b },
    { a: fallen.a, b: risen.b },
  ];
}
