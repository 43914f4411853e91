import assert from 'node:assert/strict';
import { test } from 'node:test';

import * as kit from '@solana/kit';

import * as zap from '../src/index.js';
import { markets, mints, owner, pools, positions } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { startSurfpool, withSurfpool } from './support/surfpool.js';
import { balance, tokenAccount } from './support/wallet.js';

const AMOUNT = 1_000_000_000n;
/** Where a DLMM pair stores the power of ten of its base fee. */
const FEE_POWER = 34;
/** No one transaction can open so wide a position and fill it. */
const WIDE = { bins: { kind: 'relative', lowest: -139, highest: 140 } };

const enter = ({ rpc }, { address: pool, b: mint }, more = {}) =>
  zap.planDeposit({ rpc, owner, pool, funds: [{ mint, amount: AMOUNT }], ...more });
const gainOf = ({ changes }, of) => changes.find(({ mint }) => mint === of)?.amount ?? 0n;
const refusalOf = (sending) => sending.then(assert.fail, (error) => error);
const lamportsOf = async ({ rpc }) =>
  (await rpc.getAccountInfo(owner.address, { encoding: 'base64' }).send()).value.lamports;

/** As a Wallet Standard account signs: the whole transaction goes out and comes back. */
const walletSigner = (onSign = () => {}) => ({
  address: owner.address,
  modifyAndSignTransactions: async ([transaction]) => (
    onSign(),
    [await kit.partiallySignTransaction([owner.keyPair], transaction)]
  ),
});

async function pushPrice(chain, { address: pool, b: mint }) {
  const bins = { kind: 'relative', lowest: 1, highest: 1 };
  await zap.sendPlan(
    await enter(
      chain,
      { address: pool, b: mint },
      { bins, funds: [{ mint, amount: 400n * AMOUNT }], maxCostBps: Infinity },
    ),
    chain,
  );
}

test(
  'on an RPC server, journeys land as quoted, in both versions and with set-up',
  withSurfpool,
  async (context) => {
    const chain = await startSurfpool();
    context.after(chain.stop);
    const venues = [{ kind: 'pool', address: markets.deepDlmm.address }];
    const cases = [
      [markets.thinDammV2, { version: 1, venues, computeUnitPrice: 1_000n }],
      [markets.thinDlmm, { ...WIDE, owner: walletSigner(), computeUnitPrice: { cap: 1_000n } }],
    ];
    for (const [market, more] of cases) {
      const [lamports, held, steps] = [await lamportsOf(chain), await balance(chain, market.b), []];
      const plan = await enter(chain, market, more);
      const result = await zap.sendPlan(plan, {
        rpc: chain.rpc,
        onProgress: (progress) => steps.push(progress),
      });
      assert.equal(result.lamports, (await lamportsOf(chain)) - lamports);
      assert.ok(-result.lamports <= zap.solPaid(plan.quote.sol));
      assert.equal(
        result.changes.find(({ mint }) => mint === market.b).amount,
        (await balance(chain, market.b)) - held,
      );
      const { length } = plan.transactions;
      assert.deepEqual(steps.at(-1), {
        step: 'confirmed',
        purpose: 'journey',
        index: length - 1,
        count: length,
        signature: result.signatures.at(-1),
        agreement: undefined,
      });
      assert.equal(steps.length, 3 * length);

      await chain.nextSlot();
      const exit = await zap.planClose({
        rpc: chain.rpc,
        owner,
        position: result.position,
        into: market.b,
        maxCostBps: Infinity,
      });
      const { changes, partsLeft } = await zap.sendPlan(exit, chain);
      assert.ok(partsLeft === 0 && changes[0].amount > (AMOUNT * 95n) / 100n);
    }

    // The price moves while the wallet is open, so the RPC's preflight refuses the transaction and no fee is paid.
    let lamports;
    const slow = walletSigner();
    const modifyAndSignTransactions = async (transactions) => {
      await pushPrice(chain, pools.dlmm);
      lamports = await lamportsOf(chain);
      return slow.modifyAndSignTransactions(transactions);
    };
    const stale = await enter(chain, pools.dlmm, { owner: { ...slow, modifyAndSignTransactions } });
    const error = await refusalOf(zap.sendPlan(stale, chain));
    assert.deepEqual([error.code, await lamportsOf(chain)], ['ExceededBinDrift', lamports]);
  },
);

test('when the price moves during the set-up, the error names the position, and both ways on work', async () => {
  for (const way of ['go on', 'close']) {
    const chain = startLiteSvm();
    const plan = await enter(chain, pools.dlmm, WIDE);
    const { position } = plan.quote.deposited;
    assert.ok(plan.quote.isEstimate && plan.quote.cost.bps > 0 && plan.quote.sol.refundableRent > 0n);
    let signatures = 0;
    const pushAtTheEnd = async (transactions) => {
      if (++signatures === plan.transactions.length - 1) await pushPrice(chain, pools.dlmm);
      return walletSigner().modifyAndSignTransactions(transactions);
    };
    const slow = { address: owner.address, modifyAndSignTransactions: pushAtTheEnd };
    const error = await refusalOf(
      zap.sendPlan(await zap.planJourney({ ...plan.journey, owner: slow }), chain),
    );
    assert.deepEqual(
      [error.name, error.code, signatures],
      ['SendError', 'ExceededBinDrift', plan.transactions.length - 1],
    );
    assert.ok(error.opened.some(({ address }) => address === position) && !error.reason.includes(position));
    assert.match(error.message, new RegExp(`planJourney.*planClose for ${position}`));

    const next =
      way === 'close'
        ? zap.planClose({ rpc: chain.rpc, owner, position, into: 'both' })
        : zap.planJourney(plan.journey);
    const result = await zap.sendPlan(await next, chain);
    // The empty position is opened again around the new price, and its rent pays for that.
    if (way === 'close') assert.ok(result.lamports > 50_000_000n, String(result.lamports));
    else assert.deepEqual([result.position, -result.lamports < 50_000_000n], [position, true]);
  }
});

test("planZapIn's set-up has an estimate, and what follows keeps it, quotes anew or names what was opened", async () => {
  const [chain, pool] = [startLiteSvm(), pools.dlmm];
  const range = { strategy: zap.StrategyType.Spot, minDelta: -139, maxDelta: 140 };
  let plan = await zap.planZapIn({
    rpc: chain.releasedRpc,
    owner,
    pool: pool.address,
    inputMint: pool.b,
    amount: AMOUNT,
    slippageBps: 0,
    range,
  });
  const { estimate } = plan;
  let last;
  for (; plan.kind === 'setup'; plan = await plan.next()) await chain.send((last = plan).instructions);
  assert.ok(
    estimate.cost.bps > 0 &&
      plan.quote.minLiquidity === estimate.minLiquidity &&
      zap.solPaid(plan.quote.sol) <= zap.solPaid(estimate.sol),
  );
  assert.ok(
    plan.quote.receipt.liquidity - estimate.receipt.liquidity < estimate.receipt.liquidity / 100_000n,
  );
  await pushPrice(chain, pool);
  const again = await last.next();
  const requoted = again.quote ?? again.estimate;
  assert.ok(requoted.position === estimate.position && requoted.minLiquidity !== estimate.minLiquidity);

  const account = chain.svm.getAccount(await tokenAccount(chain, pool.b));
  chain.write({ ...account, data: Buffer.from(account.data).fill(0, 64, 72) });
  await assert.rejects(last.next(), { code: 'InsufficientFunds', message: new RegExp(estimate.position) });
});

test('a rejected signature sends nothing, and leaves the plan usable', async () => {
  const chain = startLiteSvm();
  let isWilling = false;
  const plan = await enter(chain, pools.dammV2, {
    owner: walletSigner(() => assert.ok(isWilling, 'User rejected')),
  });
  const error = await refusalOf(zap.sendPlan(plan, chain));
  assert.deepEqual(
    [error.code, error.cause.message, chain.landed.size],
    ['SignatureRejected', 'User rejected', 0],
  );
  isWilling = true;
  assert.equal((await zap.sendPlan(plan, chain)).signatures.length, 1);
});

test('a wallet that sends for itself works', async () => {
  const chain = startLiteSvm();
  const signAndSendTransactions = async ([transaction]) => {
    const signed = await kit.signTransaction([owner.keyPair], transaction);
    chain.methods.sendTransaction(kit.getBase64EncodedWireTransaction(signed));
    return [signed.signatures[owner.address]];
  };
  const plan = await enter(chain, pools.dammV2, {
    owner: { address: owner.address, signAndSendTransactions },
  });
  assert.equal((await zap.sendPlan(plan, chain)).lamports, -zap.solPaid(plan.quote.sol));
});

test('a stop before signing sends nothing, and one after it names the signature', async () => {
  for (const [step, code, sent] of [
    ['signing', 'Aborted', 0],
    ['confirming', 'OutcomeUnknown', 1],
  ]) {
    const [chain, controller] = [startLiteSvm(), new AbortController()];
    const onProgress = (progress) => progress.step === step && controller.abort();
    const error = await refusalOf(
      zap.sendPlan(await enter(chain, pools.dammV2), {
        rpc: chain.rpc,
        onProgress,
        abortSignal: controller.signal,
      }),
    );
    assert.deepEqual([error.code, chain.landed.size], [code, sent]);
    for (const signature of chain.landed.keys()) assert.ok(error.message.includes(signature));
  }
});

test('a priority fee follows recent fees up to its cap, and is in the quote', async () => {
  const chain = startLiteSvm();
  chain.methods.getRecentPrioritizationFees = () =>
    [...Array(146).fill(0), 15_000, 9_000_000, 20_000, 50_000].map((prioritizationFee) => ({
      prioritizationFee,
    }));
  for (const [cap, price] of [
    [1_000_000n, 50_000n],
    [7_000n, 7_000n],
  ]) {
    const plan = await enter(chain, pools.dammV2, { computeUnitPrice: { cap } });
    const [{ computeUnitPrice, computeUnits }] = plan.transactions;
    const { lamports, signatures, quote } = await zap.sendPlan(plan, chain);
    assert.deepEqual([computeUnitPrice, -lamports], [price, zap.solPaid(quote.sol)]);
    assert.ok(quote.sol.networkFees > 10_000n && quote.sol.networkFees <= plan.quote.sol.networkFees);
    assert.ok(computeUnits < Number(chain.landed.get(signatures[0]).computeUnitsConsumed) + 20_000);
  }
});

test('where no slot had a price, or the RPC does not say, the priority fee is still one that helps', async () => {
  const chain = startLiteSvm();
  for (const rpc of [chain.rpc, chain.releasedRpc]) {
    const plan = await enter({ rpc }, pools.dammV2, { computeUnitPrice: { cap: 500_000n } });
    assert.equal(plan.transactions[0].computeUnitPrice, 10_000n);
  }
});

test('a wide position closes in parts, and one that is declined is left for later', async () => {
  const chain = startLiteSvm();
  const plan = await zap.planClose({
    rpc: chain.rpc,
    owner,
    position: positions.wideDlmm.address,
    into: mints.usdx,
  });
  const first = await zap.sendPlan(plan, { rpc: chain.rpc, approvePart: () => false });
  const rest = await zap.sendPlan(await zap.planJourney(plan.journey), chain);
  assert.deepEqual([first.partsLeft > 0, rest.partsLeft], [true, 0]);
  assert.equal(chain.svm.getAccount(positions.wideDlmm.address).exists, false);
  const gained = gainOf(first, mints.usdx) + gainOf(rest, mints.usdx);
  assert.ok(gained > 3_900_000_000n, String(gained));
  assert.ok(Math.abs(rest.total.costBps - plan.quote.cost.bps) < 1, String(rest.total.costBps));
});

/** Closes the wide position, whose pair takes ten times the fee once the first part has landed. */
async function closeWhileFeeRises(options = {}) {
  const chain = startLiteSvm();
  const { address: position, pool } = positions.wideDlmm;
  const before = await balance(chain, mints.usdx);
  const plan = await zap.planClose({ rpc: chain.rpc, owner, pool, position, into: mints.usdx });
  const setFeePower = (power) => {
    const pair = chain.svm.getAccount(pool);
    chain.write({ ...pair, data: Buffer.from(pair.data).fill(power, FEE_POWER, FEE_POWER + 1) });
  };
  const onProgress = ({ step, index }) => step === 'confirmed' && index === 0 && setFeePower(1);
  const outcome = await zap
    .sendPlan(plan, { rpc: chain.rpc, onProgress, ...options })
    .catch((error) => error);
  const gain = async () => (await balance(chain, mints.usdx)) - before;
  return { chain, plan, outcome, gain, restore: () => setFeePower(0) };
}

test('a part that would break the first quote is not sent, and goes once the fee is back', async () => {
  const { chain, plan, outcome, gain, restore } = await closeWhileFeeRises();
  assert.equal(outcome.code, 'QuoteBroken');
  assert.match(outcome.message, /reopened\(plan\.journey\)/);
  restore();
  // As after a page is loaded again.
  const agreement = structuredClone(plan.journey.agreement);
  const rest = await zap.sendPlan(await zap.planJourney({ ...plan.journey, agreement }), chain);
  const [[{ amount: promised }], gained] = [plan.quote.whole.minimum, await gain()];
  assert.ok(rest.partsLeft === 0 && gained >= promised, `${gained} of ${promised}`);
});

test('a new quote is shown before it is taken, and a finished journey is not made again', async () => {
  const shown = [];
  const { chain, plan, outcome } = await closeWhileFeeRises({ approveNewQuote: (next) => shown.push(next) });
  assert.deepEqual([shown.length, outcome.partsLeft], [1, 0]);
  assert.ok(outcome.total.parts > 1, String(outcome.total.parts));
  const { size } = chain.landed;
  assert.deepEqual(
    [(await refusalOf(zap.sendPlan(plan, chain))).code, chain.landed.size],
    ['JourneyFinished', size],
  );
});
