// A real `Connection` and real wallet adapters, over HTTP, against nodes that check signatures and blockhashes.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { Connection, PublicKey } from '@solana/web3.js';

import { listPositions, planDeposit, readPool, sendPlan, setRpcTiming } from '../../src/index.js';
import { toAddress, toRpc, toSigner } from '../../src/web3js/index.js';
import { NO_FAULTS } from '../faults/faults.js';
import { startGateway } from '../faults/gateway.js';
import { gainOf } from '../faults/judge.js';
import { markets, mints, owner, positions } from '../support/fixtures.js';
import { connectWallet } from './wallets.js';

const AMOUNT = 100_000_000n;
const WITH_SETUP = { bins: { kind: 'relative', lowest: -80, highest: 80 } };

async function open(context, faults = {}, config = {}) {
  const gateway = await startGateway(1, { ...NO_FAULTS, ...faults });
  context.after(gateway.close);
  const connection = new Connection(gateway.url, config);
  const rpc = toRpc(connection);
  setRpcTiming(rpc, { pollMs: 1 });
  return {
    gateway,
    connection,
    rpc,
    async deposit({ adapter }, options?) {
      const [pool, funds] = [markets.earningDlmm.address, [{ mint: mints.usdx, amount: AMOUNT }]];
      const plan = await planDeposit({ rpc, owner: toSigner(adapter, connection), pool, funds, ...options });
      return sendPlan(plan, { rpc });
    },
    /** In whole deposits, once all that was sent has landed or never can. */
    spent() {
      gateway.ledger.settle();
      return Math.round(Number(0n - gainOf(gateway.ledger.landings).usdx) / Number(AMOUNT));
    },
  };
}

describe('a Connection', { concurrency: true }, () => {
  test('reads and searches, with its own headers', async (context) => {
    const { gateway, connection, rpc } = await open(context, {}, { httpHeaders: { 'x-api-key': 'mine' } });
    const listed = await listPositions(rpc, toAddress(new PublicKey(owner.address)));
    assert.deepEqual(listed.warnings, []);
    assert.ok(listed.positions.some(({ position }) => position === positions.earningDlmm.address));
    assert.equal(gateway.lastHeaders['x-api-key'], 'mine');
    assert.equal(toRpc(connection), rpc);
  });

  test('stops waiting when a request is aborted', async (context) => {
    const { rpc } = await open(context, {}, { fetch: () => new Promise(() => {}) });
    const stopping = new AbortController();
    const pending = rpc.getLatestBlockhash().send({ abortSignal: stopping.signal });
    stopping.abort(new Error('A newer quote'));
    await assert.rejects(pending, /A newer quote/);
  });

  test('waits out rate limits, and adapts to a cap on accounts', async (context) => {
    const limited = {
      duration: Infinity,
      odds: { turnedAway: 0.5 },
      turnedAway: [{ status: 429, text: 'Slow down' }],
    };
    const { gateway, rpc } = await open(
      context,
      { ...limited, capsAccounts: true },
      { disableRetryOnRateLimit: true },
    );
    assert.equal((await readPool(rpc, markets.earningDlmm.address)).tokens.b.label, 'USDX');
    assert.ok((await listPositions(rpc, owner.address)).positions.length > 1);
    for (const status of [413, 429]) assert.ok(gateway.trace.join().includes(`"status":${status}`));
  });

  test("passes on a refusal's reason", async (context) => {
    const { connection, deposit, spent } = await open(context, { outage: { kind: 'readOnlyKey', after: 0 } });
    const wallet = await connectWallet(connection, 'signTransaction');
    await assert.rejects(deposit(wallet), { code: 'RpcRefused', message: /key is read-only/ });
    assert.equal(spent(), 0);
  });
});

for (const method of ['signTransaction', 'signAndSendTransaction']) {
  describe(`a wallet with only ${method}`, { concurrency: true }, () => {
    test("sends a set-up beside the position's key, and then the zap", async (context) => {
      const { gateway, connection, deposit, spent } = await open(context);
      const wallet = await connectWallet(connection, method);
      const { signatures, changes } = await deposit(wallet, WITH_SETUP);
      assert.ok(signatures.length > 1);
      assert.deepEqual([spent(), wallet.prompts.length], [1, signatures.length]);
      assert.equal(
        changes.find(({ mint }) => mint === mints.usdx).amount,
        gainOf(gateway.ledger.landings).usdx,
      );
      if (method === 'signTransaction') return;
      const { minContextSlot } = wallet.prompts[1].options;
      assert.ok(minContextSlot >= gateway.ledger.landings[0].slot, `minContextSlot is ${minContextSlot}`);
    });

    test('replaces the blockhash after ours has expired, and lands late', async (context) => {
      const slow = { duration: Infinity, leaders: { hold: 1 } };
      const { gateway, connection, deposit, spent } = await open(context, slow);
      async function beforeSigning({ message }) {
        gateway.ledger.advance(600);
        message.recentBlockhash = (await connection.getLatestBlockhash('confirmed')).blockhash;
      }
      const wallet = await connectWallet(connection, method, { beforeSigning });
      // A wallet that sends cannot change what a new position's key has already signed.
      await deposit(wallet, method === 'signTransaction' ? {} : { position: positions.earningDlmm.address });
      assert.deepEqual([spent(), wallet.prompts.length], [1, 1]);
    });

    test('is rejected by its user, and nothing moves', async (context) => {
      const { connection, deposit, spent } = await open(context);
      const rejection = Object.assign(new Error('User rejected the request.'), { code: 4001 });
      const wallet = await connectWallet(connection, method, {
        beforeSigning: () => Promise.reject(rejection),
      });
      await assert.rejects(deposit(wallet), { code: 'SignatureRejected', message: /User rejected/ });
      assert.equal(spent(), 0);
    });

    test('is not asked for version 1, which web3.js cannot write', async (context) => {
      const { connection, deposit, spent } = await open(context);
      const wallet = await connectWallet(connection, method);
      await assert.rejects(deposit(wallet, { version: 1 }), {
        code: 'SignatureRejected',
        message: /with version 0/,
      });
      assert.deepEqual([spent(), wallet.prompts.length], [0, 0]);
    });
  });
}

test('a wallet that errs after sending is said to have maybe landed', async (context) => {
  const { connection, deposit, spent } = await open(context);
  const afterSending = () => assert.fail('The session was closed');
  const wallet = await connectWallet(connection, 'signAndSendTransaction', { afterSending });
  await assert.rejects(deposit(wallet), { code: 'OutcomeUnknown' });
  assert.equal(spent(), 1);
});

test('a wallet that cannot sign is refused in words', async (context) => {
  const { connection } = await open(context);
  assert.throws(() => toSigner({ publicKey: null }, connection), /not connected/);
  assert.throws(() => toSigner({ publicKey: new PublicKey(owner.address) }, connection), /neither/);
});
