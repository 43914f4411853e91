import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planDeposit, planJourney } from '../src/index.js';
import { markets, mints, owner } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';

const { rpc } = startLiteSvm();
const funds = [{ mint: mints.usdx, amount: 1_000_000n }];
const request = { rpc, owner, pool: markets.thinDlmm.address, funds };

test("what Rust's types rule out gets a named error", async () => {
  const cases = [
    [{ funds: [{ mint: mints.usdx, amount: 5 }] }, 'InvalidAmount'],
    [{ funds: [{ mint: mints.usdx, amount: -1n }] }, 'InvalidAmount'],
    [{ funds: [{ mint: mints.usdx, amount: { shareBps: 0.5 } }] }, 'InvalidBps'],
    [{ computeUnitPrice: { cap: -1n } }, 'InvalidAmount'],
    [{ maxCostBps: NaN }, 'InvalidBps'],
    [{ bins: { kind: 'fixed', lowest: 0.5, highest: 3 } }, 'InvalidDlmmZapInParameters'],
  ];
  for (const [more, code] of cases) await assert.rejects(planDeposit({ ...request, ...more }), { code });
});

test('a journey needs a position at one end', async () => {
  const journey = {
    rpc,
    owner,
    source: { kind: 'wallet', funds },
    sink: { kind: 'token', mint: mints.alpha },
  };
  await assert.rejects(planJourney(journey), { code: 'PositionRequired' });
});

test('a shortfall is given as a wallet shows it', async () => {
  const scaled = { pool: markets.scaled.address, funds: [{ mint: mints.scaled, amount: 10n ** 15n }] };
  await assert.rejects(planDeposit({ ...request, ...scaled }), {
    message: /holds 1000000000 TENX, and the zap needs 10000000000\./,
  });
});

test('a quote that is no longer wanted stops', async () => {
  const controller = new AbortController();
  const planning = planDeposit({ ...request, abortSignal: controller.signal });
  controller.abort();
  await assert.rejects(planning, { name: 'AbortError' });
});
