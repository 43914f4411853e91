// Holds the command to the flags and JSON keys that commit 4b5756a added.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';

import { zap } from '../support/command.js';
import { KEYPAIR, markets, mints, positions, realOnly } from '../support/fixtures.js';
import { startSurfpool, withSurfpool } from '../support/surfpool.js';
import { address, bins, pair, pool, prints, receipt, sent, swap, token, units } from './shapes.js';

const [signed, amount] = [/^-?\d+$/, { mint: address, amount: units }];
const named = { ...token, symbol: /^\w+$/, multiplier: Number };
const quote = {
  kind: pool.kind,
  tokens: { [mints.usdx]: named },
  cost_bps: Number,
  cost: { swap_fee_bps: Number, price_impact_bps: Number, transfer_fee_bps: Number },
  sol: { refundable_rent: units, unrefundable_rent: units, returned_rent: units, network_fees: units },
  compute_unit_price: units,
  transactions: Number,
  transaction_version: Number,
  parts_left: Number,
  ...{ spent: [], swaps: [], received: [], minimum: [], warnings: [] },
};
const swaps = [{ venue: address, input: amount, output: amount }];
const deposit = { pool: address, position: address, deposited: pair, minimum_deposit: pair, quote: receipt };
const range = { range: { bins: [Number], prices: [Number] }, new_bin_arrays: Number, bins };
const withdrawal = { from_position: address, withdrawn: pair, fees: pair, rewards: [] };
const changes = { changes: [{ mint: address, amount: signed }], lamports: signed, network_fees: units };
const entered = { ...quote, ...deposit, ...sent, result: { ...receipt, ...changes, position_holds: pair } };
const closed = { ...quote, ...withdrawal, ...sent, closes_position: true, received: [amount] };

const JOURNEY = `--slippage-bps --max-cost-bps --via --jupiter --transaction-version --lookup-table
  --with-compute-unit-price --max-compute-unit-price --dry-run --yes -y`;
const COMMON = '--url -u --keypair -k --config -C --accounts --owner --program-id --json';
const FLAGS = {
  in: `--position --from --strategy --bins --prices ${JOURNEY}`,
  out: `--position --percent --bins ${JOURNEY}`,
  close: JOURNEY,
  compound: `--strategy --bins ${JOURNEY}`,
  move: `--to --strategy --bins --prices ${JOURNEY}`,
  positions: '',
  inspect: '',
};

test('every released command has every released flag', async () => {
  for (const [command, flags] of Object.entries(FLAGS)) {
    const help = (await zap(['help', command])).stdout;
    for (const flag of `${COMMON} ${flags}`.trim().split(/\s+/))
      assert.match(help, new RegExp(`^ +(-\\w, )?${flag}(?![\\w-])`, 'm'), `zap ${command} ${flag}`);
  }
});

describe('the journeys, on an RPC server', withSurfpool, () => {
  let chain;
  before(async () => (chain = await startSurfpool()));
  after(() => chain.stop());
  async function gives(shape, line) {
    await chain.nextSlot();
    return prints(shape, line, ['--url', chain.url, '--keypair', KEYPAIR]);
  }

  test('positions', async () => {
    const holding = { position: address, pool: address, kind: pool.kind, token_a: token, token_b: token };
    const held = { ...holding, amounts: pair, fees: pair, rewards: [], locks: [], rent: units };
    const listing = { owner: address, positions: [held], tokens: quote.tokens, warnings: [] };
    const listed = (await gives(listing, 'positions')).positions;
    const dlmm = listed.find(({ position }) => position === positions.earningDlmm.address);
    assert.deepEqual([dlmm.in_range, dlmm.bins], [true, [-10, 10]]);
  });

  test('rewards and locks', realOnly, async () => {
    const [lock] = (await gives({}, 'positions')).positions.find(
      ({ position }) => position === positions.lockedDammV2.address,
    ).locks;
    assert.ok(lock.kind === 'Vesting' && units.test(lock.amounts.a) && units.test(lock.until.slot));
    await gives({ rewards: [amount] }, `close ${positions.farmDlmm.address} both --dry-run`);
  });

  test('in, compound, move and close', async () => {
    const [dlmm, deep] = [markets.thinDlmm.address, markets.deepDammV2.address];
    const fee = '--with-compute-unit-price auto --max-compute-unit-price 9';
    const line = `in ${dlmm} 10 ALPHA 0.01% USDX --prices 0.99..1.01 --max-cost-bps 900 ${fee} --yes`;
    const { position } = await gives({ ...entered, ...range, spent: [amount], swaps }, line);
    const earned = { ...entered, ...withdrawal, closes_position: false };
    await gives(earned, `compound ${positions.earningDlmm.address} --strategy curve --bins -5..5 --yes`);

    const move = `move ${position} --to ${deep} --via auto --transaction-version 1 --dry-run`;
    await gives({ ...quote, ...withdrawal, ...deposit, transaction_version: 1, sent: false }, move);
    const result = { ...changes, ...swap, amount_out: units };
    const proceeds = { ...closed, swaps, minimum: [amount], amount_out: units, quote: swap, result };
    await gives(proceeds, `close ${position} USDX --via ${deep} --yes`);
  });

  test('a journey in parts', async () => {
    const line = `close ${positions.wideDlmm.address} both --transaction-version 0 --yes`;
    await gives(
      { ...quote, ...sent, result: changes, parts: [{ ...quote, ...sent, result: changes }] },
      line,
    );
  });

  test('warnings and failures', async () => {
    const [thin, missing] = [markets.thinDammV2.address, '7'.repeat(43)];
    await gives(
      { warnings: [{ code: /^\w+$/, message: /./ }] },
      `in ${thin} 10 b --via ${missing} --dry-run`,
    );
    await gives({ error: /./, code: 'CostTooHigh' }, `in ${thin} 100 b --max-cost-bps 0 --dry-run`);
    await gives({ error: /./, code: 'AccountNotFound', account: missing }, `close ${missing} b`);
    await gives({ error: /./, code: 'InvalidArguments' }, `move ${thin} --bins nothing`);
    await gives({ error: /./, code: 'NotConfirmed' }, `in ${thin} 1 b`);
  });
});
