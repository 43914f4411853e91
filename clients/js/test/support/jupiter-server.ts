// Jupiter's `GET /swap/v2/build` on loopback. Its routes pass through one or two DAMM v2 pools, at their
// present prices, and run on the real Jupiter binary.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

import { fetchPool } from '../../src/generated/damm-v2/index.js';
import { owner, ROOT } from './fixtures.js';

const LABEL = 'Meteora DAMM v2';
const REQUIRED = ['inputMint', 'outputMint', 'amount', 'taker'];
const OPTIONAL = ['slippageBps', 'maxAccounts', 'wrapAndUnwrapSol', 'excludeDexes'];
const FEE_DENOMINATOR = 1_000_000_000n;

const routes = JSON.parse(readFileSync(join(ROOT, 'target/fixtures/manifest.json'), 'utf8')).jupiter?.routes;

/** For a pool that takes a flat fee from the output. */
function swap(pool, inputMint, amount) {
  const { liquidity, sqrtPrice } = pool;
  const sellsA = inputMint === pool.tokenAMint;
  const after = sellsA
    ? (liquidity * sqrtPrice) / (liquidity + amount * sqrtPrice) + 1n
    : sqrtPrice + (amount << 128n) / liquidity;
  const gross = sellsA
    ? (liquidity * (sqrtPrice - after)) >> 128n
    : (liquidity * (after - sqrtPrice)) / (sqrtPrice * after);
  const fee = Buffer.from(pool.poolFees.baseFee.baseFeeInfo.data).readBigUInt64LE();
  return (gross * (FEE_DENOMINATOR - fee)) / FEE_DENOMINATOR;
}

async function fill(rpc, route, amountIn, slippageBps) {
  const answer = structuredClone(route.response);
  let amount = amountIn;
  for (const { swapInfo } of answer.routePlan) {
    swapInfo.inAmount = String(amount);
    amount = swap((await fetchPool(rpc, swapInfo.ammKey)).data, swapInfo.inputMint, amount);
    swapInfo.outAmount = String(amount);
  }
  const data = Buffer.from(answer.swapInstruction.data, 'base64');
  data.writeBigUInt64LE(amountIn, 8);
  data.writeBigUInt64LE(amount, 16);
  data.writeUInt16LE(slippageBps, 24);
  answer.swapInstruction.data = data.toString('base64');
  const otherAmountThreshold = String(amount - (amount * BigInt(slippageBps)) / 10_000n);
  return {
    ...answer,
    inAmount: String(amountIn),
    outAmount: String(amount),
    otherAmountThreshold,
    slippageBps,
  };
}

async function build(rpc, query) {
  const { amount, slippageBps = 50, maxAccounts = 64, excludeDexes = '' } = query;
  const isValid =
    REQUIRED.every((name) => query[name]) &&
    Object.keys(query).every((name) => [...REQUIRED, ...OPTIONAL].includes(name)) &&
    maxAccounts >= 1 &&
    maxAccounts <= 64 &&
    query.wrapAndUnwrapSol === 'false' &&
    query.taker === owner.address;
  if (!isValid) return { status: 400, body: { error: `Invalid query: ${JSON.stringify(query)}` } };

  const usable = (excludeDexes.split(',').includes(LABEL) ? [] : (routes ?? [])).filter(
    ({ inputMint, outputMint, accounts }) =>
      inputMint === query.inputMint && outputMint === query.outputMint && accounts <= maxAccounts,
  );
  const answers = await Promise.all(usable.map((route) => fill(rpc, route, BigInt(amount), +slippageBps)));
  const [best] = answers.sort((one, other) => other.outAmount - one.outAmount);
  return best ? { status: 200, body: best } : { status: 400, body: { error: 'No routes found' } };
}

/**
 * With a `key`, it wants that in `x-api-key`. `tamper` may change an answer, `{ status, body, headers }`,
 * or return another. A body that is a string is sent as it is.
 */
export async function startJupiter({ rpc }, { key = undefined, tamper = (answer) => answer } = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const query = Object.fromEntries(searchParams);
    requests.push({ ...query, key: request.headers['x-api-key'] });
    let answer = { status: 404, body: { error: 'Not found' } };
    if (key && request.headers['x-api-key'] !== key)
      answer = { status: 401, body: { error: 'Unauthorized' } };
    else if (pathname === '/swap/v2/build') answer = await build(rpc, query);

    const { status, body, headers } = (await tamper(answer)) ?? answer;
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/swap/v2`,
    requests,
    stop: () => server.close().closeAllConnections(),
  };
}
