// Out of a DAMM v1 pool.
import type { Address } from '@solana/kit';

import * as amm from '../../generated/damm-v1/index.js';
import * as compute from '../../model/compute.js';
import { portion } from '../../model/integer.js';
import { type Lock, lockOf } from '../../model/lock.js';
import { addPairs, mapPair, ZERO } from '../../model/pair.js';
import type { Withdrawal } from '../../model/request.js';
import { type Step, step } from '../../model/step.js';
import { warning } from '../../model/warning.js';
import { closeTokenAccount, type Context, walletOf } from '../../chain/context.js';
import { elapsedSince, pointOf } from '../activation.js';
import type { Contents } from '../holding.js';
import { emptyWithdrawal, type PlannedWithdrawal } from '../withdrawal.js';
import { escrowOf, lockedIn } from './escrow.js';
import { gather, heldIn, loadLpTokens, withinReach } from './lp-tokens.js';
import { withdraw } from './math/pool.js';
import type { DammV1 } from './pool.js';

export function describe(pool: DammV1, owner: Address): Contents {
  const [{ associated, accounts }, locks] = pool.reader.all(
    () => loadLpTokens(pool, owner),
    () => escrowed(pool, owner),
  );
  const amounts = locks.map((lock) => lock.amounts).reduce(addPairs, pool.amountsOf(heldIn(accounts)));
  locks.push(...awaitingOpening(pool, heldIn(accounts)));
  return { amounts, fees: ZERO, rewards: [], inRange: true, locks, rent: associated?.stored.lamports ?? 0n };
}

export function planWithdrawal(context: Context, pool: DammV1, withdrawal: Withdrawal): PlannedWithdrawal {
  const { owner, slippage } = context;
  const { associated, accounts } = loadLpTokens(pool, owner.address);
  const held = withinReach(accounts);
  const position = held[0]?.stored.address ?? walletOf(context, pool.lpToken);
  const waiting = awaitingOpening(pool, heldIn(held));
  const lpTokens = waiting.length === 0 ? portion(heldIn(held), withdrawal.shareBps) : 0n;
  const planned = { ...emptyWithdrawal(position, pool), lpMint: pool.lpToken.mint };
  if (lpTokens > 0n) {
    const { paid, pool: after } = withdraw(pool.model, lpTokens);
    // Each token is scarcest once its price has risen by the slippage.
    const rise = 1 + slippage.fraction;
    const min = mapPair(
      { a: rise, b: 1 / rise },
      (move, side) => pool.amountsOf(lpTokens, pool.tradedTo(pool.price * move))[side],
    );
    planned.amountsAt = pool.amountsAt(lpTokens, paid);
    Object.assign(planned, { after: pool.with(after), liquidity: paid, bounds: { min, max: paid } });
    planned.steps = [
      ...gather(context, pool.lpToken, held, lpTokens),
      removal(context, pool, position, lpTokens),
    ];
  }
  // Any other account is one that the user made, for a purpose of their own.
  if (withdrawal.closes && associated) {
    planned.close = closeTokenAccount(owner, pool.lpToken);
    planned.returnedRent = associated.stored.lamports;
  }
  // An escrow is an account apart, so it keeps nothing else from closing.
  const locks = escrowed(pool, owner.address);
  if (lpTokens === 0n && !planned.close) planned.locks = locks;
  else planned.warnings = locks.map((lock) => warning({ code: 'Locked', lock }));
  planned.locks.push(...waiting);
  return planned;
}

function removal(context: Context, pool: DammV1, userPoolLp: Address, poolTokenAmount: bigint): Step {
  const { a: userAToken, b: userBToken } = mapPair(pool.tokens, (token) => walletOf(context, token));
  const keys = { ...pool.keys(context.owner), userPoolLp, userAToken, userBToken };
  const amounts = { poolTokenAmount, minimumATokenOut: 0n, minimumBTokenOut: 0n };
  const remove = amm.getRemoveBalanceLiquidityInstruction({ ...keys, ...amounts });
  return step(pool.withStaking(remove), compute.DAMM_V1_CALL);
}

function awaitingOpening(pool: DammV1, lpTokens: bigint): Lock[] {
  const { bootstrapping } = pool.account;
  if (lpTokens === 0n || elapsedSince(bootstrapping, pool.reader.clock()) !== undefined) return [];
  const until = pointOf(bootstrapping.activationType, bootstrapping.activationPoint);
  return [lockOf('poolNotActive', pool.amountsOf(lpTokens), until)];
}

function escrowed(pool: DammV1, owner: Address): Lock[] {
  const escrow = pool.reader.find(escrowOf(pool.address, owner));
  const locked = escrow && lockedIn(escrow);
  return locked ? [lockOf('permanent', pool.amountsOf(locked))] : [];
}
