// Round trips, fees, transaction versions, cut logs and real wallets.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';

import * as kit from '@solana/kit';

import { fetchLbPair } from '../../src/generated/dlmm/index.js';
import { pools, realOnly } from '../support/fixtures.js';
import { withLatency } from '../support/proxy.js';
import { withSurfpool } from '../support/surfpool.js';
import { tokenAccount } from '../support/wallet.js';
import { amountOf, codesOf, markets, mints, positions, TOKEN, useCluster } from './cluster.js';

const [AMOUNT, STATE] = [64, 108];
/** A transaction's first byte. */
const VERSION_1 = 0x81;
const [THAWED, FROZEN] = [1, 2];

describe("the command, within a cluster's limits", withSurfpool, () => {
  const chain = useCluster();
  const thin = markets.thinDammV2.address;

  test('a quote takes at most five round trips, and six with a DAMM v1 venue', async () => {
    const exits = [positions.earningDammV2, positions.earningDlmm];
    const named = `--via ${markets.deepDlmm.address} --via ${markets.deepDammV2.address}`;
    const cases = [
      ...[pools.dammV2, pools.dammV2Sol, pools.dlmm].map(({ address }) => [
        `in ${address} 10 b --via none`,
        4,
      ]),
      [`in ${pools.dlmmHooked.address} 10 b --via none --with-compute-unit-price auto`, 4],
      [`in ${thin} 10 b --via none ${named}`, 5],
      [`in ${markets.solDlmm.address} 1 SOL`, 5],
      [`close ${(await chain.land(`in ${markets.solDlmm.address} 1 SOL`)).position} b`, 5],
      [`in ${thin} 10 b`, 6],
      ...exits.flatMap(({ address, pool }) => [
        [`out ${pool} b --position ${address} --via none`, 4],
        [`close ${address} b --via none`, 4],
        [`compound ${address} --via none`, 4],
        [`move ${address} --to ${thin} --via none`, 5],
        [`close ${address} b`, 6],
      ]),
    ];
    for (const [line, most] of cases) {
      const quote = await chain.through(withLatency, (proxy) => chain.ask(`${line} --dry-run`, proxy));
      assert.ifError(quote.error);
      assert.ok(
        quote.calls.simulateTransaction === 1 && quote.roundTrips <= most,
        `${line}: ${quote.roundTrips}`,
      );
    }
  });

  test('a priority fee follows recent ones up to its cap, and costs no more than was quoted', async () => {
    const fees = [...Array(146).fill(0), 20_000, 30_000, 40_000, 9_000_000].map(
      (prioritizationFee, slot) => ({ slot, prioritizationFee }),
    );
    const answering =
      (answer) =>
      ({ method }) =>
        method === 'getRecentPrioritizationFees' ? answer : undefined;
    const line = `in ${pools.dlmm.address} 10 b --bins -100..100 --with-compute-unit-price auto`;
    for (const [cap, price] of [
      ['', '40000'],
      [' --max-compute-unit-price 700', '700'],
    ]) {
      const done = await chain.through(answering({ result: fees }), (proxy) => chain.land(line + cap, proxy));
      assert.equal(done.compute_unit_price, price);
    }
    const blind = await chain.through(answering(404), (proxy) => chain.ask(`${line} --dry-run`, proxy));
    assert.deepEqual([blind.compute_unit_price, codesOf(blind).at(-1)], ['10000', 'NoRecentFees']);
    assert.match(blind.stderr, /^warning: the priority fee is a guess/m);
  });

  test('with no flag, a round trip through a thin pool swaps in the deep one beside it', async () => {
    const roundTrip = async (flags) => {
      const { position } = await chain.land(`in ${thin} 20000 b${flags}`);
      return chain.land(`out ${thin} b --position ${position}${flags}`);
    };
    const lossOf = async (flags) =>
      Number(-(await chain.gaining(mints.usdx, () => roundTrip(flags))).gain) / 20_000e6;
    const [searched, alone] = [await lossOf(''), await lossOf(' --via none')];
    assert.ok(searched < 0.0012 && alone > 0.015, `${searched}, ${alone}`);
  });

  test('--via none makes no search', async () => {
    const line = `in ${thin} 10 b --via none --via ${markets.deepDlmm.address} --dry-run`;
    const { calls, cost_bps } = await chain.through(
      () => {},
      (proxy) => chain.ask(line, proxy),
    );
    assert.ok(!calls.getProgramAccounts && cost_bps < 10);
  });

  test('takes version 1 only when it is cheaper, and falls back if the cluster refuses it', realOnly, () =>
    chain.withoutSharedTable(async () => {
      assert.equal((await chain.ask(`in ${thin} 10 b --via none --dry-run`)).transaction_version, 0);
      const line = `in ${markets.thinDlmm.address} 20000000 b`;
      const [chosen, plain] = [
        await chain.ask(`${line} --dry-run`),
        await chain.ask(`${line} --dry-run --transaction-version 0`),
      ];
      assert.deepEqual([chosen.transaction_version, plain.transaction_version], [1, 0]);
      assert.ok(
        chosen.cost_bps < plain.cost_bps && codesOf(chosen).includes('TransactionVersion1'),
        chosen.stderr,
      );

      const refusal = { error: { code: -32602, message: 'Failed to deserialize' } };
      const refusing =
        (refused) =>
        ({ method, params }) =>
          method === refused && Buffer.from(params[0], 'base64')[0] === VERSION_1 ? refusal : undefined;
      const insisting = (proxy) => chain.ask(`${line} --dry-run --transaction-version 1`, proxy);
      assert.equal(
        (await chain.through(refusing('simulateTransaction'), insisting)).code,
        'UnsupportedVersion',
      );
      for (const [refused, flag] of [
        ['simulateTransaction', '--dry-run'],
        ['sendTransaction', '--yes'],
      ]) {
        const done = await chain.through(refusing(refused), (proxy) => chain.ask(`${line} ${flag}`, proxy));
        assert.deepEqual([done.error, done.transaction_version, done.sent], [undefined, 0, flag === '--yes']);
        assert.ok(codesOf(done).includes('UnsupportedVersion'), done.stderr);
      }
    }),
  );

  test('the result is measured when the logs are cut', async () => {
    async function cutting({ method, forward }) {
      if (method !== 'getTransaction') return undefined;
      const answer = await forward();
      if (answer.result) answer.result.meta.logMessages = ['Log truncated'];
      return answer;
    }
    const land = (line) =>
      chain.gaining(mints.usdx, () => chain.through(cutting, (proxy) => chain.land(line, proxy)));
    const entered = await land(`in ${thin} 100 b`);
    assert.equal(amountOf(entered.result.changes, mints.usdx), entered.gain);
    assert.equal(BigInt(entered.result.left_over.b), 100n * TOKEN + entered.gain);
    assert.deepEqual(entered.result.liquidity, entered.quote.liquidity);
    const left = await land(`out ${thin} b --position ${entered.position}`);
    assert.equal(BigInt(left.result.amount_out), left.gain);
  });

  test('an account that is frozen before or after the quote is named', async () => {
    const account = await tokenAccount(chain, mints.usdx);
    const setState = (state) => chain.edit(account, (data) => (data[STATE] = state));
    const freezing = ({ method }) => (method === 'simulateTransaction' ? setState(FROZEN) : undefined);
    const late = await chain.through(freezing, (proxy) => chain.ask(`in ${thin} 100 b --yes`, proxy));
    const early = await chain.ask(`in ${thin} 100 b --yes`);
    await setState(THAWED);
    for (const refusal of [late, early]) {
      assert.deepEqual([refusal.code, refusal.account], ['AccountFrozen', account]);
      assert.doesNotMatch(refusal.error, /custom program error/);
    }
  });

  test('a pool that the search found, and that fails in simulation, does not stop the plan', async () => {
    const [{ address: pool }, other] = [markets.earningDammV2, markets.earningDlmm.address];
    const line = `in ${pool} 20000 b`;
    const { swaps } = await chain.ask(`${line} --dry-run`);
    assert.ok(
      swaps.some(({ venue }) => venue === other),
      JSON.stringify(swaps),
    );
    const { reserveY } = (await fetchLbPair(chain.rpc, other)).data;
    const freezing = ({ method }) =>
      method === 'simulateTransaction' ? chain.edit(reserveY, (data) => (data[STATE] = FROZEN)) : undefined;
    const done = await chain.through(freezing, (proxy) => chain.ask(`${line} --yes`, proxy));
    assert.deepEqual(
      [done.error, done.sent, done.swaps.map(({ venue }) => venue)],
      [undefined, true, [pool]],
    );
    assert.match(done.stderr, /^warning: .*failed in simulation.*frozen/m);
  });

  test('--from draws on an account that is not the associated one', async () => {
    const [associated, other] = [
      await tokenAccount(chain, mints.named),
      kit.getAddressDecoder().decode(randomBytes(32)),
    ];
    await chain.edit(associated, (data) => data.writeBigUInt64LE(70n * TOKEN, AMOUNT), other);
    await chain.edit(associated, (data) => data.writeBigUInt64LE(0n, AMOUNT));
    const line = `in ${markets.named.address} 50 MOON`;
    assert.match(
      (await chain.ask(`${line} --yes`)).error,
      /^50 MOON too little.*associated token account.*--from/,
    );
    await chain.land(`${line} --from ${other}`);
    const left = Buffer.from((await kit.fetchEncodedAccount(chain.rpc, other)).data).readBigUInt64LE(AMOUNT);
    assert.ok(left >= 20n * TOKEN && left < 21n * TOKEN);
  });
});
