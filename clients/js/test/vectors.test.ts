// The models against the real binaries' recorded answers, which hold the Rust math too.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import * as dammV1 from '../src/amm/damm-v1/math/pool.js';
import * as curves from '../src/amm/damm-v2/math/curve.js';
import * as dammV2 from '../src/amm/damm-v2/math/pool.js';
import * as dlmm from '../src/amm/dlmm/math/swap.js';
import { attempt, refuse } from '../src/model/integer.js';
import { gross, net } from '../src/chain/transfer-fee.js';
import { otherSide } from '../src/model/pair.js';

const camel = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const lower = (name) => name[0].toLowerCase() + name.slice(1);

/** From serde's form: an enum's variant becomes `kind`, and every number but a bin id a bigint. */
function revive(key, value) {
  if (typeof value === 'string' && /^-?\d+$/.test(value))
    return ['id', 'active', 'reference_bin'].includes(key) ? Number(value) : BigInt(value);
  if (typeof value === 'string') return lower(value);
  if (value === null || typeof value !== 'object' || Array.isArray(value)) return value ?? undefined;
  const entries = Object.entries(value);
  if (/^[A-Z]/.test(entries[0][0])) return { kind: lower(entries[0][0]), ...entries[0][1] };
  return Object.fromEntries(entries.map(([name, field]) => [camel(name), field]));
}

const both = ({ a, b }, convert = (amount) => amount) => [convert(a, 'a'), convert(b, 'b')];
const v1 = (pool) => ({ ...pool, stable: pool.curve.kind === 'stable' ? pool.curve : undefined });

const ANSWERS = {
  dammV2Deposit: ({ curve, transferFees, liquidity }) =>
    both(curves.deposit(curve, liquidity).cost, (cost, side) => gross(transferFees[side], cost)),
  dammV2Withdrawal: ({ curve, transferFees, liquidity }) =>
    both(curves.withdraw(curve, liquidity).paid, (paid, side) => net(transferFees[side], paid)),
  dammV2Swap({ pool: before, transferFees, input, amount, timestamp, referred }) {
    const swap = dammV2.swap(before, input, net(transferFees[input], amount) || refuse(), timestamp);
    const { curve, storedPrice, fees } = swap.pool;
    const cut = (swap.fee * fees.shares.protocolPercent) / 100n;
    const referral = referred ? (cut * fees.shares.referralPercent) / 100n : 0n;
    const { volatility, referenceVolatility, updatedAt, referencePrice } = fees.dynamic ?? {};
    return [
      net(transferFees[otherSide(input)], swap.amountOut),
      cut - referral,
      net(transferFees[swap.isFeeOnInput ? input : otherSide(input)], referral),
      storedPrice,
      ...(curve.reserves ? both(curve.reserves) : []),
      ...(fees.dynamic ? [volatility, referenceVolatility, updatedAt, referencePrice] : []),
    ];
  },
  dlmmSwap({ fees, active, offers, transferFees, input, amount }) {
    const { amountOut, end } =
      new dlmm.BinQuoter(fees, input, offers.values()).swap(net(transferFees[input], amount)) ?? refuse();
    return [net(transferFees[otherSide(input)], amountOut), BigInt(Math.abs(end.id - active))];
  },
  dammV1Swap({ pool, input, amount }) {
    const swap = dammV1.swap(v1(pool), input, amount);
    return [swap.amountOut, swap.protocolFee, ...both(dammV1.reservesOf(swap.pool))];
  },
  dammV1Deposit({ pool, budget }) {
    const { lpTokens, cost } = dammV1.deposit(v1(pool), budget);
    return [lpTokens, ...both(cost)];
  },
  dammV1Withdrawal: ({ pool, lpTokens }) => both(dammV1.withdraw(v1(pool), lpTokens).paid),
};

const vectors = ['damm_v1', 'damm_v2', 'damm_v2_fees', 'dlmm'].flatMap((name) => {
  const text = readFileSync(join(import.meta.dirname, `../../../tests/vectors/${name}.json`), 'utf8');
  return JSON.parse(text.replace(/(?<=[:,[])-?\d+/g, '"$&"'), revive);
});

for (const [kind, answer] of Object.entries(ANSWERS)) {
  test(`${kind} matches the real binary to the base unit`, () => {
    const recorded = vectors.filter(({ question }) => question.kind === kind);
    assert.ok(recorded.length >= 10);
    for (const vector of recorded)
      assert.deepEqual(
        attempt(() => answer(vector.question)),
        vector.answer,
      );
  });
}
