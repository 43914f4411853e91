// The request to Jupiter's API. `fetch` is replaced, so nothing is contacted.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';

import { createJupiterApi } from '../src/route/jupiter/api.js';
import { honestAnswer, INPUT, OUTPUT, QUERY, TAKER } from './support/jupiter-answer.js';

const KEY = 'a-secret-key';
const honest = () => Response.json(honestAnswer());

/** Returns the mock's last arguments. */
function answering(context, answer) {
  const { mock } = context.mock.method(globalThis, 'fetch', async (_, { signal }) => answer(signal));
  return () => mock.calls.at(-1).arguments;
}

async function hanging(signal) {
  // A deadline's timer does not keep the process alive.
  await Promise.race([once(signal, 'abort'), sleep(5_000, undefined, { signal })]);
  signal.throwIfAborted();
  return honest();
}

test('the query goes to /swap/v2/build, however much of that the URL has', async (context) => {
  const sent = answering(context, honest);
  const base = 'http://127.0.0.1/swap/v2/proxy';
  const urls = ['', '//', '/swap/v2', '/swap/v2/build/'].map((end) => [base + end, base]);
  for (const [url, start] of [...urls, [undefined, 'https://api.jup.ag']]) {
    assert.equal((await createJupiterApi({ url }).route(QUERY)).amountOut, 990n);
    assert.equal(sent()[0].split('?')[0], `${start}/swap/v2/build`);
  }
  const asked = `inputMint=${INPUT}&outputMint=${OUTPUT}&amount=1000&taker=${TAKER}&slippageBps=50&maxAccounts=30&wrapAndUnwrapSol=false`;
  assert.equal(sent()[0].split('?')[1], asked);
  await createJupiterApi().route({ ...QUERY, excludeDexes: ['Meteora DLMM', 'Meteora'] });
  assert.equal(sent()[0].split('?')[1], `${asked}&excludeDexes=Meteora+DLMM%2CMeteora`);
});

test('the key is sent in a header, follows no redirect, and is kept out of errors', async (context) => {
  let answer = honest;
  const sent = answering(context, () => answer());
  context.after(() => delete process.env.JUPITER_API_KEY);
  process.env.JUPITER_API_KEY = 'from-the-environment';
  for (const [apiKey, headers] of [
    [` ${KEY}\n`, { 'x-api-key': KEY }],
    [undefined, { 'x-api-key': 'from-the-environment' }],
    ['', {}],
    // An answer may hold a key's text by chance.
    ['99', { 'x-api-key': '99' }],
  ]) {
    await createJupiterApi({ apiKey }).route(QUERY);
    assert.deepEqual([sent()[1].headers, sent()[1].redirect], [headers, 'error']);
  }

  const api = createJupiterApi({ apiKey: KEY });
  answer = () => Response.json({ error: `${KEY} is not ${KEY}` }, { status: 400 });
  await assert.rejects(api.route(QUERY), { code: 'JupiterNoRoute', message: /: … is not …$/ });
  answer = () => Promise.reject(new Error(KEY));
  await assert.rejects(api.route(QUERY), { code: 'JupiterUnreachable', message: /: the request failed$/ });
});

test("a deadline is a time-out, and the caller's abort is the caller's error", async (context) => {
  answering(context, hanging);
  const caller = new AbortController();
  for (const signal of [undefined, caller.signal])
    await assert.rejects(createJupiterApi({ timeoutMs: 10 }).route(QUERY, signal), {
      code: 'JupiterTimeout',
    });
  const asking = createJupiterApi().route(QUERY, caller.signal);
  caller.abort(new Error('The amount changed'));
  await assert.rejects(asking, { message: 'The amount changed' });
});

test('a body may come in pieces, or not at all, and an endless one is cut off', async (context) => {
  let response;
  answering(context, () => response);
  const bytes = Buffer.from('{"error":"trop étroit"}');
  response = new Response(ReadableStream.from([...bytes].map((byte) => Uint8Array.of(byte))));
  await assert.rejects(createJupiterApi().route(QUERY), { message: /: trop étroit$/ });

  response = new Response(null, { status: 429 });
  await assert.rejects(createJupiterApi().route(QUERY), { code: 'JupiterRateLimited' });

  let [sent, isCancelled] = [0, false];
  const pull = (stream) =>
    (sent += 10_000) < 5_000_000 ? stream.enqueue(Buffer.alloc(10_000, ' ')) : stream.close();
  response = new Response(new ReadableStream({ pull, cancel: () => (isCancelled = true) }));
  await assert.rejects(createJupiterApi().route(QUERY), { code: 'JupiterMalformed' });
  assert.ok(isCancelled && sent > 1_000_000 && sent < 1_100_000, `${sent} bytes`);
});
