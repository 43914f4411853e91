// How many round trips to the RPC each journey's quote waits for, one after another.
import * as zap from '../../src/index.js';
import { markets, mints, owner, pools, positions } from './fixtures.js';
import { startLiteSvm } from './litesvm.js';

const AMMS = { 'DAMM v2': 'DammV2', DLMM: 'Dlmm', 'DAMM v1': 'DammV1' };

export async function countRoundTrips() {
  const chain = startLiteSvm();
  const options = { rpc: chain.rpc, owner, version: 1, computeUnitPrice: { cap: 1_000n } } as const;
  const counts = [];
  async function count(amm, journey, plan) {
    const before = chain.roundTrips;
    const planned = await plan();
    counts.push({ amm, journey, roundTrips: chain.roundTrips - before });
    return planned;
  }
  async function inAndOut(amm, { address: pool, b: mint }, suffix, more = {}) {
    const funds = [{ mint, amount: 1_000_000_000n }];
    const entry = await count(amm, `in${suffix}`, () =>
      zap.planDeposit({ ...options, ...more, pool, funds }),
    );
    const { position } = await zap.sendPlan(entry, chain);
    const exit = { ...options, ...more, pool, position, into: mint };
    await count(amm, `out${suffix}`, () => zap.planWithdrawal({ ...exit, shareBps: 10_000 }));
  }

  const named = Object.values(AMMS).flatMap((kind) => markets[`deep${kind}`] ?? []);
  for (const [amm, kind] of Object.entries(AMMS).filter(([, kind]) => markets[`thin${kind}`])) {
    const thin = markets[`thin${kind}`];
    await inAndOut(amm, thin, '');
    await inAndOut(amm, thin, ', named venues', {
      venues: named.slice(0, 2).map(({ address }) => ({ kind: 'pool', address })),
    });
    await inAndOut(amm, thin, ', search', { venues: [{ kind: 'search' }] });

    const { address: position, pool } = positions[`earning${kind}`];
    const held = { ...options, pool, position };
    const to = { pool: markets[kind === 'Dlmm' ? 'earningDammV2' : 'earningDlmm'].address };
    await count(amm, 'out, pool not named', () =>
      zap.planWithdrawal({ ...options, position, shareBps: 10_000, into: mints.usdx }),
    );
    await count(amm, 'close', () => zap.planClose({ ...held, into: mints.usdx }));
    if (kind !== 'DammV1') await count(amm, 'compound', () => zap.planCompound(held));
    if (kind === 'Dlmm') await count(amm, 'move', () => zap.planMove(held));
    await count(amm, 'move to another pool', () => zap.planMove({ ...held, to }));
  }
  await inAndOut('DLMM', pools.dlmmHooked, ', transfer hook');
  return counts;
}
