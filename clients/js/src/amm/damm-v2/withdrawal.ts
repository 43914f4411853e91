// Out of a DAMM v2 position.
import { AccountRole, type TransactionSigner } from '@solana/kit';

import * as amm from '../../generated/damm-v2/index.js';
import * as compute from '../../model/compute.js';
import { caught } from '../../model/error.js';
import { max, min, portion } from '../../model/integer.js';
import { isZero, mapPair, type Pair, ZERO } from '../../model/pair.js';
import type { Withdrawal } from '../../model/request.js';
import type { Bounds, Slippage } from '../../model/slippage.js';
import { type Step, step, withRemaining } from '../../model/step.js';
import { warning } from '../../model/warning.js';
import { type Context, createTokenAccount, walletOf } from '../../chain/context.js';
import { loadToken, type Token } from '../../chain/token.js';
import { checkVault } from '../../chain/usability.js';
import { skippedSides, skippedTransfer } from '../pool.js';
import { addReward, emptyWithdrawal, type PlannedWithdrawal } from '../withdrawal.js';
import { amountsOf, type Curve, withdraw } from './math/curve.js';
import type { DammV2 } from './pool.js';
import { type DammV2Position, loadDammV2Position, type PositionKeys } from './position.js';
import { curveAmountsAt } from './quote.js';
import type { Vestings } from './vesting.js';

type Keys = ReturnType<DammV2['keys']> & PositionKeys & { signer: TransactionSigner };

export function planWithdrawal(context: Context, pool: DammV2, withdrawal: Withdrawal): PlannedWithdrawal {
  const { owner, slippage } = context;
  const position = loadDammV2Position(pool, owner.address, withdrawal.position);
  const { vestings, fees, locks } = position;
  const keys = { ...pool.keys(owner.address), ...position.keys, signer: owner };
  const share = portion(position.withdrawable, withdrawal.shareBps);
  const { paid, curve } = share > 0n ? withdraw(pool.model.curve, share) : { ...pool.model, paid: ZERO };
  const planned = { ...emptyWithdrawal(keys.position, pool.with({ curve })), liquidity: paid, fees, locks };

  if (!isZero(paid)) {
    const limits = { liquidityDelta: share, tokenAAmountThreshold: 0n, tokenBAmountThreshold: 0n };
    const remove = amm.getRemoveLiquidityInstruction({ ...keys, ...limits });
    if (vestings.freed > 0n) planned.steps.push(refresh(keys, vestings));
    planned.steps.push(step(remove, compute.DAMM_V2_CALL, skippedSides(pool, paid)));
    planned.bounds = withinSlippage(pool.model.curve, share, slippage);
    planned.amountsAt = curveAmountsAt(pool.model.curve, share);
    planned.returnedRent = vestings.rent;
  }
  if ((position.liquidity > 0n && withdrawal.shareBps > 0) || !isZero(fees))
    planned.steps.push(
      step(amm.getClaimPositionFeeInstruction(keys), compute.DAMM_V2_CALL, skippedSides(pool, fees)),
    );
  if (withdrawal.claimsRewards) claimRewards(context, pool, position, withdrawal, planned);
  if (withdrawal.closes) {
    const close = amm.getClosePositionInstruction({ ...keys, owner, rentReceiver: owner.address });
    planned.close = step(close, compute.DAMM_V2_CLOSE);
    planned.returnedRent += position.rent - vestings.rent;
  }
  const reason = withdrawal.shareBps > 0 && vestings.searchRefusal;
  if (reason) planned.warnings.push(warning({ code: 'SearchRefused', what: 'vesting accounts', reason }));
  return planned;
}

function refresh(keys: Keys, { toRefresh }: Vestings): Step {
  const accounts = toRefresh.map((address) => ({ address, role: AccountRole.WRITABLE }));
  const instruction = amm.getRefreshVestingInstruction({ ...keys, owner: keys.signer.address });
  const { units } = compute.times(compute.VESTING, accounts.length + 2);
  return step(withRemaining(instruction, accounts), { units, calls: 1 });
}

function claimRewards(
  context: Context,
  pool: DammV2,
  position: DammV2Position,
  { closes, forfeitsRewards }: Withdrawal,
  planned: PlannedWithdrawal,
): void {
  const { reader, owner } = context;
  const keys = { ...pool.keys(owner.address), ...position.keys, signer: owner };
  const owed = position.rewards.map(({ amount }) => amount);
  pool.account.rewardInfos.forEach(({ initialized, mint, vault, rewardDurationEnd }, rewardIndex) => {
    const amount = initialized ? owed.shift() : undefined;
    // One unit that accrues after the quote would keep the position from closing.
    const mayAccrue = position.liquidity > 0n && rewardDurationEnd > pool.clock.timestamp;
    if (amount === undefined || (amount === 0n && !(closes && mayAccrue))) return;
    const claim = (token: Token, skipReward: number): Step => {
      const reward = { rewardIndex, skipReward, rewardVault: vault, rewardMint: mint };
      const wallet = { userTokenAccount: walletOf(context, token), tokenProgram: token.program };
      const headroom = skipReward ? compute.NONE : skippedTransfer(token, amount);
      return step(
        amm.getClaimRewardInstruction({ ...keys, ...reward, ...wallet }),
        compute.DAMM_V2_CALL,
        headroom,
      );
    };
    const cause = caught(() => checkVault(context, vault));
    if (!cause) {
      return addReward(planned, mint, () => {
        const token = loadToken(reader, mint);
        return { token, vault, amount, claim: claim(token, 0) };
      });
    }
    if (!closes || !forfeitsRewards) return planned.blockedRewards.push({ mint, cause, canForfeit: true });
    // DAMM v2 wants an account for the reward, though it pays nothing into it.
    const token = loadToken(reader, mint);
    if (!reader.find(walletOf(context, token)))
      planned.setup.push(createTokenAccount(context, token, owner.address, 'tokenAccount'));
    planned.steps.push(claim(token, 1));
    planned.warnings.push(warning({ code: 'RewardForfeited', mint, amount }));
  });
}

function withinSlippage(curve: Curve, share: bigint, slippage: Slippage): Bounds<Pair<bigint>> {
  const moves = slippage.ofSqrtPrice();
  if (curve.kind === 'compounding') {
    const amounts = amountsOf(curve, share, 'down');
    return { min: mapPair(amounts, (amount) => moves.below(amount)), max: amounts };
  }
  const at = (price: bigint): Pair<bigint> =>
    amountsOf({ ...curve, price: min(max(price, curve.min), curve.max) }, share, 'down');
  const [fallen, risen] = [at(moves.below(curve.price)), at(moves.above(curve.price))];
  return { min: { a: risen.a, b: fallen.b }, max: { a: fallen.a, b: risen.b } };
}
