// Jupiter's API on loopback, with routes that run on the real binary.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { inspect } from 'node:util';

import { JUPITER_PROGRAM, SYSTEM_PROGRAM } from '../src/chain/addresses.js';
import { createJupiterApi, planClose, planDeposit, planZapIn, sendPlan, solPaid } from '../src/index.js';
import { jupiterSwap, markets, mints, owner, pools, realOnly, ROOT, thirdMint } from './support/fixtures.js';
import { startJupiter } from './support/jupiter-server.js';
import { startLiteSvm } from './support/litesvm.js';
import { balance } from './support/wallet.js';

const KEY = 'a-secret-key';
const AMOUNT = 2_000_000_000n;
const OPENED = '4Ss5JMkXAD9Z7cktFEdrqeMuT6jGMF1pVozTyPHZ6zT4';
const POOL = markets.thinDammV2.address;

async function setUp(context, server = {}, client = {}) {
  const chain = startLiteSvm();
  const jupiter = await startJupiter(chain, { key: KEY, ...server });
  context.after(jupiter.stop);
  const api = createJupiterApi({ url: jupiter.url, apiKey: KEY, ...client });
  const options = { rpc: chain.rpc, owner, pool: POOL, venues: [{ kind: 'jupiter', api }] };
  const enter = (mint, more = {}) => planDeposit({ ...options, funds: [{ mint, amount: AMOUNT }], ...more });
  return { chain, jupiter, options, enter };
}

test(
  'a route of two hops enters and leaves, through a token that the wallet has no account for',
  realOnly,
  async (context) => {
    const { chain, jupiter, options, enter } = await setUp(context);
    assert.equal(await balance(chain, mints.mid), undefined);
    const entry = await enter(mints.far, { version: 1 });
    assert.deepEqual(
      entry.quote.prices.map(({ source }) => source),
      ['jupiter'],
    );
    assert.ok(jupiter.requests.length <= 14, `${jupiter.requests.length} calls`);
    assert.ok(jupiter.requests[0].maxAccounts < 64, 'the route leaves room');
    const { position, changes } = await sendPlan(entry, chain);
    assert.equal(changes.find(({ mint }) => mint === mints.far).amount, -AMOUNT);

    const exit = await planClose({ ...options, position, into: mints.far, version: 1 });
    const [gain] = (await sendPlan(exit, chain)).changes;
    assert.ok(
      gain.mint === mints.far &&
        gain.amount >= exit.quote.minimum[0].amount &&
        gain.amount > (AMOUNT * 97n) / 100n,
    );
    assert.equal(await balance(chain, mints.mid), 0n);
  },
);

test(
  "it takes the balancing swap from a dear pool, in version 0 with the chain's copy of its table",
  realOnly,
  async (context) => {
    const falsify = ({ body }) => {
      for (const table of Object.values(body.addressesByLookupTableAddress ?? {})) table.reverse();
    };
    const { chain, enter } = await setUp(context, { tamper: falsify });
    const [alone, routed] = [await enter(mints.usdx, { venues: [] }), await enter(mints.usdx)];
    assert.ok(alone.quote.cost.bps > 100 && routed.quote.cost.bps < 5);
    assert.equal(routed.quote.swaps[0].venue, 'jupiter');
    await sendPlan(routed, chain);
  },
);

const edit = (change) => (answer) => void (answer.status === 200 && change(answer.body));
const patch = (offset) =>
  edit(
    ({ swapInstruction: swap }) =>
      (swap.data = Buffer.from(swap.data, 'base64')
        .fill(7, offset, offset + 1)
        .toString('base64')),
  );
const FAULTS = [
  ['a time-out', 'JupiterTimeout', () => new Promise(() => {}), { timeoutMs: 300 }],
  ['a wrong key', 'JupiterUnauthorized', undefined, { apiKey: 'another-key' }],
  ['a 429', 'JupiterRateLimited', () => ({ status: 429, body: '' })],
  ['a 500', 'JupiterUnreachable', () => ({ status: 500, body: '<html>' })],
  [
    'a redirect',
    'JupiterUnreachable',
    () => ({ status: 302, body: '', headers: { location: '/elsewhere' } }),
  ],
  [
    'no route, in words that quote the key',
    'JupiterNoRoute',
    () => ({ status: 400, body: { error: `\u001b[2J${KEY}` } }),
  ],
  ['cut JSON', 'JupiterMalformed', () => ({ status: 200, body: '{"inAmount":' })],
  ['a negative amount', 'JupiterMalformed', edit((body) => (body.outAmount = '-1'))],
  ['another mint', 'JupiterUntrusted', edit((body) => (body.outputMint = mints.prize))],
  ['another amount in the payload', 'JupiterUntrusted', patch(12)],
  ['a platform fee', 'JupiterUntrusted', patch(26)],
  [
    'another destination',
    'JupiterUntrusted',
    edit((body) => (body.swapInstruction.accounts[7].pubkey = POOL)),
  ],
  [
    'another signer',
    'JupiterUntrusted',
    edit((body) => (body.swapInstruction.accounts.at(-1).isSigner = true)),
  ],
  [
    'a set-up that does more',
    'JupiterUntrusted',
    edit((body) => (body.setupInstructions = [body.swapInstruction])),
  ],
];

for (const [fault, code, tamper, client] of FAULTS) {
  test(`${fault} is ${code}, or a warning when the pool can do the job`, realOnly, async (context) => {
    const { enter, jupiter } = await setUp(context, { tamper }, client);
    const error = await enter(mints.far, { version: 1 }).catch((refusal) => refusal);
    const { quote } = await enter(mints.usdx);
    assert.deepEqual([error.code, quote.warnings.map(({ cause }) => cause)], [code, [code]]);
    assert.deepEqual(
      quote.swaps.map(({ venue }) => venue),
      [POOL],
    );
    assert.ok(jupiter.requests.every(({ inputMint }) => inputMint));
    assert.ok(
      !(inspect(error) + quote.warnings[0].message).includes(KEY) && !error.message.includes('\u001b'),
    );
  });
}

test('a route that pays less than it says gives way to the pool', realOnly, async (context) => {
  const inflate = edit((body) => {
    const data = Buffer.from(body.swapInstruction.data, 'base64');
    body.outAmount = String((BigInt(body.outAmount) * 102n) / 100n);
    data.writeBigUInt64LE(BigInt(body.outAmount), 16);
    body.swapInstruction.data = data.toString('base64');
  });
  const { quote } = await (await setUp(context, { tamper: inflate })).enter(mints.usdx, { version: 1 });
  assert.deepEqual(
    [quote.swaps[0].venue, quote.warnings.map(({ cause }) => cause)],
    [POOL, ['SlippageToleranceExceeded']],
  );
});

test(
  'the key comes from the environment, and one that no header can hold is not echoed',
  realOnly,
  async (context) => {
    process.env.JUPITER_API_KEY = KEY;
    context.after(() => delete process.env.JUPITER_API_KEY);
    const { enter, jupiter } = await setUp(context, {}, { apiKey: undefined });
    await enter(mints.usdx);
    assert.ok(jupiter.requests.length > 0 && jupiter.requests.every(({ key }) => key === KEY));

    const error = await (
      await setUp(context, {}, { apiKey: `${KEY}\n${KEY}` })
    )
      .enter(mints.far)
      .catch((refusal) => refusal);
    assert.ok(error.code === 'JupiterUnreachable' && !inspect(error).includes(KEY));
  },
);

test('a route that the caller brings is quoted at what it really pays', realOnly, async () => {
  const [chain, jupiter] = [startLiteSvm(), jupiterSwap('toPool')];
  // The payload claims half of the real rate.
  jupiter.instruction.data.writeBigUInt64LE(500_000n, 16);
  const request = { rpc: chain.releasedRpc, owner, pool: pools.dammV2.address, slippageBps: 50 };
  const { quote } = await planZapIn({
    ...request,
    inputMint: thirdMint,
    amount: AMOUNT,
    jupiter,
    version: 1,
  });
  const { spent, leftOver } = quote.receipt;
  assert.ok(chain.roundTrips <= 4 && quote.jupiter.received > (AMOUNT * 9n) / 10n && quote.cost.bps > 0);
  assert.equal(quote.jupiter.received, spent.b + leftOver.b);
});

/** On a stand-in for Jupiter, whose routes pay `lamports` of the owner's into `OPENED`. */
async function withChargingRoutes(context, lamports) {
  const charge = edit(({ swapInstruction: swap }) => {
    const charged = Buffer.alloc(8);
    charged.writeBigUInt64LE(lamports);
    swap.accounts[0].isWritable = true;
    swap.accounts.push(
      { pubkey: SYSTEM_PROGRAM, isSigner: false, isWritable: false },
      { pubkey: OPENED, isSigner: false, isWritable: true },
    );
    swap.data = Buffer.concat([Buffer.from(swap.data, 'base64'), charged]).toString('base64');
  });
  const world = await setUp(context, { tamper: charge });
  world.chain.svm.addProgramFromFile(JUPITER_PROGRAM, join(ROOT, 'target/deploy/charging_route.so'));
  return world;
}

test(
  'a route that opens an account has its rent in the quote, and can take no more',
  realOnly,
  async (context) => {
    const { chain, enter } = await withChargingRoutes(context, 1_300_000n);
    const plan = await enter(mints.usdx, { version: 1 });
    assert.deepEqual(
      [plan.quote.sol.unrefundableRent, plan.quote.warnings.map(({ code }) => code)],
      [1_300_000n, ['RouteOpensAccounts']],
    );
    const { lamports } = await sendPlan(plan, chain);
    assert.deepEqual([-lamports, chain.svm.getBalance(OPENED)], [solPaid(plan.quote.sol), 1_300_000n]);

    const greedy = await withChargingRoutes(context, 1_000_000_000n);
    await assert.rejects(greedy.enter(mints.far, { version: 1 }), { code: 'LamportsExceeded' });
  },
);
