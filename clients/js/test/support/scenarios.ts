// The rows of tests/scenarios, as the fixtures resolve them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { createKeyPairSignerFromPrivateKeyBytes } from '@solana/kit';

import { StrategyType } from '../../src/index.js';
import { routeFromResponse } from '../../src/route/jupiter/response.js';
import { loadPool } from '../../src/amm/index.js';
import { Reader } from '../../src/chain/reader.js';
import { owner, ROOT } from './fixtures.js';

const read = (path) => JSON.parse(readFileSync(join(ROOT, 'target/fixtures/scenarios', path), 'utf8'));
const newKey = await createKeyPairSignerFromPrivateKeyBytes(new Uint8Array(32).fill(8));
const rangeOf = ([lowest, highest]) => ({ lowest, highest });

export const rows = read('rows.json');

export const accountsOf = (listed) =>
  listed.map(({ address, owner, lamports, data }) => ({
    address,
    programAddress: owner,
    lamports: BigInt(lamports),
    data: Buffer.from(data, 'base64'),
  }));

export const worldOf = (row) => accountsOf([...read(row.world), ...row.given]);

function sourceOf({ wallet, position }) {
  if (position)
    return { kind: 'position', ...position, bins: position.bins ? rangeOf(position.bins) : undefined };
  const funds = wallet.map(({ mint, baseUnits, shareBps, account }) => ({
    mint,
    amount: baseUnits === null ? { shareBps } : BigInt(baseUnits),
    account: account ?? undefined,
  }));
  return { kind: 'wallet', funds };
}

function sinkOf(sink) {
  if (sink === 'bothTokens') return { kind: sink };
  if (sink.token) return { kind: 'token', mint: sink.token };
  const { pool, position, bins, strategy, favorX, swaps } = sink.position;
  const [[kind, ends]] = Object.entries(bins);
  return {
    kind: 'position',
    pool: pool ?? undefined,
    position: position?.new ? newKey : position?.existing,
    bins: bins === 'natural' ? undefined : { kind, ...rangeOf(ends) },
    strategy: StrategyType[strategy],
    favorX,
    swaps,
  };
}

/** Answers as the Rust suite's Jupiter does: with the row's best route, at its pools' present prices. */
function jupiterOf(rpc, { status, routes }) {
  async function fill({ hops, response }, { inputMint, amount, slippageBps }) {
    const reader = new Reader(rpc);
    let [mint, held] = [inputMint, amount];
    for (const pool of await reader.run(() => hops.map((hop) => loadPool(reader, hop)))) {
      const [input, output] = pool.tokens.a.mint === mint ? ['a', 'b'] : ['b', 'a'];
      [mint, held] = [pool.tokens[output].mint, pool.quoteSwap(input, held).amountOut];
    }
    const data = Buffer.from(response.swapInstruction.data, 'base64');
    data.writeUInt16LE(slippageBps, data.writeBigUInt64LE(held, data.writeBigUInt64LE(amount, 8)));
    const swapInstruction = { ...response.swapInstruction, data: data.toString('base64') };
    return { ...response, inAmount: String(amount), outAmount: String(held), swapInstruction };
  }
  async function route(query) {
    const usable = routes.filter(
      ({ inputMint, outputMint, accounts }) =>
        inputMint === query.inputMint &&
        outputMint === query.outputMint &&
        accounts <= query.maxAccounts &&
        !query.excludeDexes.includes('Meteora DAMM v2'),
    );
    const [best] = (await Promise.all(usable.map((each) => fill(each, query)))).sort(
      (one, other) => other.outAmount - one.outAmount,
    );
    return routeFromResponse(
      status ?? (best ? 200 : 400),
      JSON.stringify(best ?? { error: 'No routes found' }),
    );
  }
  return { kind: 'jupiter', api: { route } };
}

export function journeyOf({ journey, jupiter, refusesSearch }, { rpc, releasedRpc }) {
  const venueOf = (venue) =>
    venue.pool
      ? { kind: 'pool', address: venue.pool }
      : venue === 'jupiter'
        ? jupiterOf(rpc, jupiter)
        : { kind: venue };
  return {
    ...journey,
    rpc: refusesSearch ? releasedRpc : rpc,
    owner,
    source: sourceOf(journey.source),
    sink: sinkOf(journey.sink),
    venues: journey.venues.map(venueOf),
    maxCostBps: journey.maxCostBps ?? Infinity,
    lookupTables: Object.fromEntries(
      journey.lookupTables.map(({ address, addresses }) => [address, addresses]),
    ),
    computeUnitPrice: BigInt(journey.computeUnitPrice),
  };
}
