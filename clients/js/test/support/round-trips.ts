// How many round trips to the RPC each journey's quote waits for, one after another.
import assert from 'node:assert/strict';

import * as zap from '../../src/index.js';
import { zap as command } from './command.js';
import { KEYPAIR, markets, owner, pools, positions } from './fixtures.js';
import { startLiteSvm } from './litesvm.js';
import { throughProxy, withLatency } from './proxy.js';

const AMMS = { 'DAMM v2': 'DammV2', DLMM: 'Dlmm', 'DAMM v1': 'DammV1' };

/** A journey without a `position` uses the one that a zap into its `pool` opens. */
export const JOURNEYS = Object.entries(AMMS)
  .filter(([, kind]) => markets[`thin${kind}`])
  .flatMap(([amm, kind]) => {
    const [thin, { address: position, pool }] = [markets[`thin${kind}`], positions[`earning${kind}`]];
    const held = { pool: { address: pool, b: thin.b }, position };
    const to = markets[kind === 'Dlmm' ? 'earningDammV2' : 'earningDlmm'].address;
    const inAndOut = (suffix, more) =>
      ['in', 'out'].map((verb) => ({ name: verb + suffix, verb, pool: thin, ...more }));
    const journeys = [
      ...inAndOut('', {}),
      ...inAndOut(', named venues', { via: [markets.deepDammV2.address, markets.deepDlmm.address] }),
      ...inAndOut(', search', { via: ['auto'] }),
      ...(kind === 'Dlmm' ? inAndOut(', transfer hook', { pool: pools.dlmmHooked }) : []),
      { name: 'out, pool not named', verb: 'out', ...held, omitsPool: true },
      { name: 'close', verb: 'close', ...held },
      ...(kind === 'DammV1' ? [] : [{ name: 'compound', verb: 'compound', ...held }]),
      ...(kind === 'Dlmm' ? [{ name: 'move', verb: 'move', ...held }] : []),
      { name: 'move to another pool', verb: 'move', ...held, to },
    ];
    return journeys.map((journey) => ({ amm, via: [], ...journey }));
  });

/** The zaps in and out that must take at most four, or five with named venues. */
export const PLAIN_ZAPS = JOURNEYS.filter(
  ({ amm, verb, via }) => amm !== 'DAMM v1' && ['in', 'out'].includes(verb) && !via.includes('auto'),
);

/** One count for each journey, or undefined for one that `client` cannot be asked. */
export async function countRoundTrips(client, journeys = JOURNEYS) {
  const [counts, opened] = [[], {}];
  for (const journey of journeys) {
    const { verb, pool } = journey;
    const open = async () => (opened[pool.address] ??= await client.open({ verb: 'in', pool, via: [] }));
    const position = journey.position ?? (verb === 'in' ? undefined : await open());
    counts.push(await client.count({ ...journey, position }));
  }
  return counts;
}

export function typeScriptClient() {
  const chain = startLiteSvm();
  function plan({ verb, pool, position, via, to, omitsPool }) {
    const options = {
      rpc: chain.rpc,
      owner,
      version: 1,
      computeUnitPrice: { cap: 1_000n },
      venues: via.map((address) => (address === 'auto' ? { kind: 'search' } : { kind: 'pool', address })),
      pool: omitsPool ? undefined : pool.address,
      position,
    };
    return {
      in: () => zap.planDeposit({ ...options, funds: [{ mint: pool.b, amount: 1_000_000_000n }] }),
      out: () => zap.planWithdrawal({ ...options, into: pool.b, shareBps: 10_000 }),
      close: () => zap.planClose({ ...options, into: pool.b }),
      compound: () => zap.planCompound(options),
      move: () => zap.planMove({ ...options, to: to && { pool: to } }),
    }[verb]();
  }
  return {
    open: async (journey) => (await zap.sendPlan(await plan(journey), chain)).position,
    async count(journey) {
      const before = chain.roundTrips;
      await plan(journey);
      return chain.roundTrips - before;
    },
  };
}

export function commandClient(cluster) {
  async function run({ verb, pool, position, via, to }, mode, url) {
    const subject = {
      in: [pool.address, '1000', 'b'],
      out: [pool.address, 'b', ...(position === pool.address ? [] : ['--position', position])],
      close: [position, 'b'],
      compound: [position],
      move: [position, ...(to ? ['--to', to] : [])],
    }[verb];
    // Surfpool gives a version 1 transaction 200,000 units an instruction, too few for a lone DLMM deposit.
    const flags = [
      ...[...via, ...(via.includes('auto') ? [] : ['none'])].flatMap((venue) => ['--via', venue]),
      ...(via.length > 0 ? ['--transaction-version', '1'] : []),
      ...['--with-compute-unit-price', 'auto'],
      ...[mode, '--json', '--url', url, '--keypair', KEYPAIR],
    ];
    const { code, stdout, stderr } = await command([verb, ...subject, ...flags]);
    assert.equal(code, 0, `zap ${[verb, ...subject, ...flags].join(' ')}: ${stderr}`);
    return JSON.parse(stdout);
  }
  return {
    async open(journey) {
      const { position } = await run(journey, '--yes', cluster.url);
      await cluster.nextSlot();
      return position;
    },
    async count(journey) {
      if (journey.omitsPool) return undefined;
      const quoting = ({ url }) => run(journey, '--dry-run', url);
      const { calls, roundTrips } = await throughProxy(cluster.url, withLatency, quoting);
      assert.equal(calls.simulateTransaction, 1);
      return roundTrips;
    },
  };
}
