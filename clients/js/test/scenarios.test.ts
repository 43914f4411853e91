// Holds the planner to the Rust planner's figures on every row of tests/scenarios, and each plan to its quote.
// `ZAP_SCENARIO=text` runs only the rows whose names contain it.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { planJourney, sendPlan, solPaid, WRAPPED_SOL } from '../src/index.js';
import { arraysCovering, BinArrays } from '../src/amm/dlmm/bin-arrays.js';
import { amountsIn, loadPosition } from '../src/amm/dlmm/position.js';
import { loadPool } from '../src/amm/index.js';
import { Reader } from '../src/chain/reader.js';
import { CLOCK, owner } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { accountsOf, journeyOf, rows, worldOf } from './support/scenarios.js';

const chain = Object.assign(startLiteSvm([]), { ticks: false });
const amountOf = (amounts, mint) => amounts.find((each) => each.mint === mint)?.amount ?? 0n;

function assertNear(actual, expected, tolerance, what) {
  assert.ok(
    Math.abs(Number(actual) - Number(expected)) <= tolerance,
    `${what} is ${actual}, not ${expected}`,
  );
}

function assertFigures({ transactions, quote }, expected, usesJupiter) {
  const {
    costBps,
    swapFeeBps,
    transferFeeBps,
    mispricingBps,
    minLiquidity,
    computeUnits,
    minimum,
    ...exact
  } = expected;
  const figures = {
    swaps: quote.swaps.length,
    headroomUnits: transactions.at(-1).headroomUnits,
    refundableRent: String(quote.sol.refundableRent),
    unrefundableRent: String(quote.sol.unrefundableRent),
    returnedRent: String(quote.sol.returnedRent),

    transactions: transactions.length,
    partsLeft: quote.partsLeft,
    warnings: quote.warnings.map(({ code }) => code).sort(),
  };
  assert.deepEqual(figures, exact);
  // The swap of a divided deposit follows from a predicted receipt.
  assert.equal(quote.minimum.length, minimum.length);
  for (const [index, { amount }] of quote.minimum.entries())
    assertNear(amount, minimum[index], quote.whole?.deposited ? Number(amount) * 1e-7 : 0, 'the minimum');
  // Rust quotes a deposit from Jupiter's word and with the program's solver. Here it is simulated, or else predicted.
  const isExact = !(quote.whole ?? quote).deposited || !(usesJupiter || quote.isEstimate || quote.whole);
  for (const [part, bps] of Object.entries({ bps: costBps, swapFeeBps, transferFeeBps, mispricingBps }))
    assertNear(quote.cost[part], bps, isExact ? 0.011 : usesJupiter ? 1 : 0.1, `the cost's ${part}`);
  // Only the first transaction is simulated, and has its limit fitted.
  if (transactions.length > 1) assert.equal(transactions.at(-1).computeUnits, computeUnits);
  assertNear(
    quote.deposited?.minLiquidity ?? 0,
    minLiquidity,
    isExact ? 10 : minLiquidity * (usesJupiter ? 1e-4 : 1e-5),
    'the least liquidity',
  );
}

function assertKept({ changes, lamports, quote }, isAsQuoted) {
  const { sol, spent, received, minimum } = quote;
  const gained = (mint) =>
    amountOf(changes, mint) + (mint === WRAPPED_SOL ? lamports + solPaid(sol) - sol.returnedRent : 0n);
  for (const { mint, amount } of minimum) assert.ok(gained(mint) >= amount);
  const quoted = new Set([WRAPPED_SOL, ...[...spent, ...received].map(({ mint }) => mint)]);
  for (const mint of quoted) {
    assert.ok(gained(mint) >= -amountOf(spent, mint), `more of ${mint} left the wallet than was quoted`);
    if (isAsQuoted) assertNear(gained(mint), amountOf(received, mint) - amountOf(spent, mint), 10, mint);
  }
  for (const { mint, amount } of changes) assert.ok(amount > 0n || quoted.has(mint), `${mint} left unquoted`);
}

/** The parts together do what the first quote said of the whole. */
function assertWholeKept({ changes, total, quote }, whole) {
  if (!whole || quote.costSoFarBps === undefined) return;
  assertNear(total.costBps, whole.cost.bps, Math.max(Math.abs(whole.cost.bps) / 20, 2), "the parts' cost");
  const outlay = ({ sol }) => solPaid(sol) - sol.returnedRent;
  assert.ok(outlay(total) <= outlay(whole), 'the parts took more SOL than the whole');
  for (const { mint, amount } of changes)
    assert.ok(amount >= -amountOf(whole.spent, mint), `more of ${mint} left than was quoted`);
  for (const { mint, amount } of whole.minimum.filter(({ mint }) => mint !== WRAPPED_SOL))
    assert.ok(amountOf(changes, mint) >= amount, `less of ${mint} came than the minimum`);
}

/** A new position's bins hold what the quote drew. The active one mixes its tokens. */
async function assertBins({ pool, position, bins, receipt }) {
  const reader = new Reader(chain.rpc);
  const held = await reader.run(() => {
    const stored = loadPosition(loadPool(reader, pool), owner.address, position);
    return amountsIn(BinArrays.load(reader, pool, arraysCovering(stored)), stored.occupied, 10_000);
  });
  for (const { id, amounts } of bins.filter(({ id }) => id !== receipt.price.activeId)) {
    const { a, b } = held.find((bin) => bin.id === id)?.amounts ?? { a: 0n, b: 0n };
    assertNear(a + b, amounts.a + amounts.b, Number(a + b) / 1_000 + bins.length, `bin ${id}`);
  }
}

async function run(row) {
  chain.reset(worldOf(row));
  // Rust cannot simulate, and so cannot lower what a route may take.
  chain.keepsLogs = !row.figures.warnings?.includes('RouteOpensAccounts');
  const planning = planJourney(journeyOf(row, chain));
  // Rust cannot simulate, so what fails on unchanged accounts is refused here before it is sent.
  const code = row.figures.error ?? (row.between.every(({ address }) => address === CLOCK) && row.fails);
  if (code) return assert.rejects(planning, { code });
  const plan = await planning;
  assertFigures(plan, row.figures, Boolean(row.jupiter));

  const between = accountsOf(row.between);
  const onProgress = ({ step, purpose }) =>
    step === 'signing' && purpose === 'journey' && between.splice(0).forEach(chain.write);
  const sending = sendPlan(plan, { rpc: chain.rpc, onProgress, approvePart: () => true });
  if (row.fails) {
    await assert.rejects(sending, { code: row.fails });
    const { preTokenBalances, postTokenBalances } = [...chain.landed.values()].at(-1);
    return assert.deepEqual(postTokenBalances, preTokenBalances);
  }
  const result = await sending;
  assert.equal(result.partsLeft, 0);
  assert.ok(result.quote.sol.networkFees <= plan.quote.sol.networkFees || plan.quote.partsLeft > 0);
  if (plan.quote.partsLeft > 0) return assertWholeKept(result, plan.quote.whole);
  const isUndisturbed = row.between.length === 0 && !row.jupiter;
  assertKept(result, isUndisturbed && !plan.quote.isEstimate);
  const { deposited } = plan.quote;
  if (isUndisturbed && deposited?.bins.length && row.journey.sink.position.position.new)
    await assertBins(deposited);
}

for (const row of rows.filter(({ name }) => name.includes(process.env.ZAP_SCENARIO ?? ''))) {
  test(row.name, { skip: row.skip ?? false }, () => run(row));
}
