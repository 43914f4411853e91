// `--jupiter`, against a loopback server whose routes run on the real Jupiter binary.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { realOnly } from '../support/fixtures.js';
import { startJupiter } from '../support/jupiter-server.js';
import { withSurfpool } from '../support/surfpool.js';
import { amountOf, markets, mints, positions, TOKEN, useCluster } from './cluster.js';

const KEY = 'a-secret-key';
/** In the data of Jupiter's instruction. */
const QUOTED_OUT = 16;
const withKey = { env: { JUPITER_API_KEY: KEY } };

describe('the command, with Jupiter', { skip: realOnly.skip || withSurfpool.skip }, () => {
  const chain = useCluster();
  const thin = markets.thinDammV2.address;

  /** Calls `running` with the flag, and adds the server's requests to what it returns. */
  async function serving(tamper, running) {
    const jupiter = await startJupiter(chain, { key: KEY, tamper });
    try {
      return { ...(await running(`--jupiter ${jupiter.url} --via none`)), requests: jupiter.requests };
    } finally {
      jupiter.stop();
    }
  }
  const land = (line) => serving(undefined, (flag) => chain.land(`${line} ${flag}`, withKey));

  test('takes the balancing swap, in at most ten calls', async () => {
    const { cost_bps, swaps, requests } = await land(`in ${thin} 2000 b`);
    assert.ok(cost_bps < 5 && swaps.some(({ venue }) => venue === 'jupiter'), `${cost_bps}`);
    assert.ok(requests.length <= 10, `${requests.length} calls`);
  });

  test('brings a third token in over two hops, and takes it out again', async () => {
    const entered = await chain.gaining(mints.far, () => land(`in ${thin} 100 ${mints.far}`));
    assert.deepEqual([entered.gain, entered.transaction_version], [-100n * TOKEN, 0]);
    assert.ok(entered.cost_bps > 10, 'both hops are in the cost');

    const left = await chain.gaining(mints.far, () => land(`close ${entered.position} ${mints.far}`));
    assert.ok(left.gain >= amountOf(left.minimum, mints.far) && left.gain > 97n * TOKEN);
  });

  test('moves a position to a pool that shares no token', async () => {
    const { position } = await chain.land(`in ${markets.named.address} 100 b`);
    const moved = await land(`move ${position} --to ${markets.farMid.address}`);
    assert.ok(+moved.result.position_holds.a + +moved.result.position_holds.b > 98e6);
  });

  test('each part of a close asks for its own prices', async () => {
    const { parts, requests } = await serving(undefined, (flag) =>
      chain.land(`close ${positions.wideDlmm.address} ${mints.far} ${flag}`, withKey),
    );
    assert.ok(
      parts.length > 1 && requests.length > 4 && requests.length <= 10 * parts.length,
      `${requests.length}`,
    );
  });

  test('--lookup-table fits into version 0 what does not fit alone', async () => {
    let table;
    const noting = ({ body }) => void ([table] = Object.keys(body.addressesByLookupTableAddress));
    await serving(noting, (flag) => chain.ask(`in ${thin} 10 b ${flag} --dry-run`, withKey));
    const line = `move ${positions.earningDlmm.address} --to ${markets.deepDammV2.address} --transaction-version 0`;
    await chain.withoutSharedTable(async () => {
      assert.notEqual((await chain.ask(`${line} --via none --dry-run`)).parts_left, 0);
      assert.equal((await chain.land(`${line} --via none --lookup-table ${table}`)).parts_left, 0);
    });
  });

  test('a false lookup table changes no account', async () => {
    const reversing = ({ body }) =>
      void Object.values(body.addressesByLookupTableAddress).map((it) => it.reverse());
    const done = await serving(reversing, (flag) => chain.land(`in ${thin} 2000 b ${flag}`, withKey));
    assert.ok(done.swaps.some(({ venue }) => venue === 'jupiter'));
  });

  test('each fault is an error, or a warning when the pool can do the job, and shows no key', async () => {
    const faults = [
      ['JupiterUnauthorized', () => ({ status: 401, body: { error: `Bad key ${KEY}` } })],
      ['JupiterRateLimited', () => ({ status: 429, body: '' })],
      ['JupiterNoRoute', () => ({ status: 400, body: { error: `No routes for ${KEY}` } })],
      ['JupiterMalformed', () => ({ status: 200, body: '{"inputMint":' })],
      ['JupiterMalformed', ({ body }) => void (body.inAmount = KEY)],
      ['JupiterUnreachable', () => ({ status: 302, body: '', headers: { location: '/elsewhere' } })],
      ['JupiterUntrusted', ({ body }) => void (body.inAmount = '1')],
      ['JupiterUntrusted', ({ body }) => void body.setupInstructions?.push(body.swapInstruction)],
    ];
    for (const [code, tamper] of faults) {
      const ask = (token) =>
        serving(tamper, (flag) => chain.ask(`in ${thin} 100 ${token} ${flag} --dry-run`, withKey));
      const [needed, optional] = [await ask(mints.far), await ask('b')];
      assert.equal(needed.code, code);
      assert.match(optional.stderr, /^warning: Jupiter was skipped/m);
      assert.ok(optional.cost_bps > 50);
      assert.ok(![needed.error, needed.stderr, optional.stderr].join().includes(KEY));
    }
  });

  test('a route that fails in simulation is left out, unless the journey needs it', async () => {
    function boasting({ status, body }) {
      if (status !== 200) return;
      const [data, promised] = [
        Buffer.from(body.swapInstruction.data, 'base64'),
        (BigInt(body.outAmount) * 102n) / 100n,
      ];
      data.writeBigUInt64LE(promised, QUOTED_OUT);
      [body.outAmount, body.swapInstruction.data] = [String(promised), data.toString('base64')];
    }
    const send = (token) =>
      serving(boasting, (flag) => chain.ask(`in ${thin} 100 ${token} ${flag} --yes`, withKey));
    const [optional, needed] = [await send('b'), await send(mints.far)];
    assert.deepEqual([optional.sent, optional.swaps.map(({ venue }) => venue)], [true, [thin]]);
    assert.match(optional.stderr, /^warning: Jupiter was skipped: its route failed in simulation/m);
    assert.match(needed.error, /the simulation failed/);
  });

  test('says how to pass a key, and gives up on a server that does not answer', async () => {
    const line = `in ${thin} 100 ${mints.far} --dry-run`;
    assert.match(
      (await serving(undefined, (flag) => chain.ask(`${line} ${flag}`))).error,
      /Set JUPITER_API_KEY/,
    );
    const optional = await serving(undefined, (flag) => chain.ask(`in ${thin} 100 b --dry-run ${flag}`));
    assert.match(optional.stderr, /^warning: Jupiter was skipped.*Set JUPITER_API_KEY/m);
    const quoting = () => ({ status: 400, body: { error: `No routes for ${KEY}` } });
    assert.match(
      (await serving(quoting, (flag) => chain.ask(`${line} ${flag}`, withKey))).error,
      /No routes for JUPITER_API_KEY/,
    );
    const silent = await serving(
      () => new Promise(() => {}),
      (flag) => chain.ask(`${line} ${flag}`, withKey),
    );
    assert.deepEqual([silent.code, silent.requests.length], ['JupiterTimeout', 1]);
  });
});
