// What a quote shows, from dumps.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { zap } from '../support/command.js';
import { DUMPS, KEYPAIR, pools, realOnly } from '../support/fixtures.js';
import { amountOf, codesOf, markets, mints, positions, TOKEN } from './cluster.js';

const run = (line) => zap([...line.split(' '), '--accounts', DUMPS, '--keypair', KEYPAIR]);
async function ask(line) {
  const { stdout, stderr } = await run(`${line} --json`);
  return { ...JSON.parse(stdout), stderr };
}
const [thin, deep] = [markets.thinDammV2.address, markets.deepDlmm.address];

test('a quote gives the cost and its parts, the SOL, the minimum and the position in tokens', async () => {
  const quote = await ask(`in ${thin} 2000 b --via none`);
  const { swap_fee_bps: fees, price_impact_bps: impact, transfer_fee_bps: transfer } = quote.cost;
  assert.ok(Math.abs(quote.cost_bps - 126) < 2 && Math.abs(fees - 100) < 2 && transfer === 0);
  assert.ok(Math.abs(fees + impact - quote.cost_bps) < 0.02);
  assert.ok(quote.sol.refundable_rent > 5e6 && quote.sol.network_fees === '10000');
  assert.ok(Math.abs(quote.minimum_deposit.b / quote.deposited.b - 0.995) < 1e-4);
  assert.deepEqual([quote.swaps.map(({ venue }) => venue), quote.stderr], [[thin], '']);

  const { stdout } = await run(`in ${thin} 2000 b --via none`);
  for (const row of [
    new RegExp(`^Token +${mints.usdx} \\(USDX\\)$`, 'm'),
    /^You pay +2000 USDX\nYou get +[\d.]+ ALPHA \+ [\d.]+ USDX in the position\nCost /,
    new RegExp(`^Swap +[\\d.]+ USDX for [\\d.]+ ALPHA, through pool ${thin}$`, 'm'),
    /^At least +the value of [\d.]+ ALPHA \+ [\d.]+ USDX$/m,
    /^Cost +1\.2\d%: swap fees/m,
    /^Rent +0\.0\d+ SOL, which comes back/m,
  ]) {
    assert.match(stdout, row);
  }
  assert.doesNotMatch(stdout, /\d{20}| 0 \w/);
});

test("a quote gives the pool's price, and the market's or that it is unchecked", async () => {
  const [searched] = (await ask(`in ${thin} 100 b`)).prices;
  assert.deepEqual([searched.pool, searched.checked, searched.source === thin], [thin, true, false]);
  assert.ok(Math.abs(searched.market_price - 1) < 0.001, searched.market_price);
  const { stdout } = await run(`in ${thin} 100 b`);
  assert.match(stdout, /^Pool price +1 USDX for one ALPHA\nMarket price +[\d.]+, from pool \w+$/m);
  assert.match(
    (await run(`in ${markets.scaled.address} 5 b`)).stdout,
    /^Pool price +0\.1 .*\nMarket price +unchecked/m,
  );
});

test('prices that look inverted are called so', async () => {
  const { warnings } = await ask(`in ${markets.solDlmm.address} 1 SOL --prices 0.0099..0.0101`);
  assert.match(
    warnings.find(({ code }) => code === 'RangeFarFromPrice').message,
    /inverted: --prices counts/,
  );
});

test('the rent of a token account is listed apart from what closing returns', async () => {
  const line = `in ${pools.dammV2.address} 10 b`;
  assert.ok((await ask(line)).sol.token_account_rent > 0, 'it opens one for token a');
  assert.match(
    (await run(line)).stdout,
    /^Rent .* comes back on closing\nRent .* for token accounts, which stay open$/m,
  );
});

test('a DLMM quote gives its range, marks the active bin, and names the dust', async () => {
  const { stdout } = await run(`in ${markets.thinDlmm.address} 100 b --bins -3..5 --via none`);
  assert.match(stdout, /^Range +0\.998003\.\.1\.00602 USDX for one ALPHA, bins -2\.\.6$/m);
  assert.match(stdout, /^█{9}\n {3}\^$/m);
  assert.match(stdout, /^Left over +0\.0000\d+ \w+/m);
  assert.doesNotMatch(stdout, / 0 SOL|one part|^Minimum +$/m);
});

test('an exit names what else arrives, and the parts that follow', realOnly, async () => {
  const farmed = await run(`close ${positions.farmDlmm.address} b --via none`);
  assert.match(
    farmed.stdout,
    /^You get +[\d.]+ USDX \+ ([\d.]+) PRIZE$[^]*^At least +[\d.]+ USDX$[^]*^Fees and rewards .* \1 PRIZE$/m,
  );
  const wide = await run(`close ${positions.wideDlmm.address} b`);
  assert.match(wide.stdout, /^You pay +[\d.]+ WIDE \+ (1999\.\d+|2000) USDX[^]*^Parts +about \d/m);
  assert.doesNotMatch(wide.stdout, /^Fees and rewards/m);
});

test("a DAMM v1 pool's fee and a wallet's share of it are fractions", realOnly, async () => {
  const {
    fee,
    share,
    lp_tokens: held,
    lp_supply: supply,
  } = await ask(`inspect ${positions.earningDammV1.pool}`);
  assert.ok(fee === 0.0025 && Math.abs(share - held / supply) < 1e-12 && share > 0);
});

test('a refusal says which flag helps, and which account is at fault', async () => {
  for (const [line, hint] of [
    [`in ${thin} 90000 b --via none --max-cost-bps 500`, /--jupiter or --via POOL/],
    [`in ${thin} 1 SOL --via none`, /needs its mint, and a pool that trades it or --jupiter/],
  ]) {
    assert.match((await ask(line)).error, hint);
  }
  assert.equal((await ask(`close ${thin} b`)).account, thin);
  assert.equal((await run('in')).stdout, '');
});

test('a dear plan warns, and --max-cost-bps refuses it', async () => {
  const dear = await ask(`in ${thin} 90000 b --via none`);
  assert.ok(dear.cost_bps > 500 && codesOf(dear).includes('HighCost'));
  assert.match(dear.stderr, /^warning: this costs/m);
  assert.equal((await ask(`in ${thin} 90000 b --via none --max-cost-bps 500`)).code, 'CostTooHigh');

  const move = `move ${positions.earningDammV2.address} --to ${thin}`;
  assert.equal((await ask(`${move} --max-cost-bps 1`)).code, 'CostTooHigh');
});

test('a venue lowers the cost, and one that is of no use is skipped with a warning', async () => {
  for (const via of [deep, 'auto', `${deep} --via ${markets.deepDammV2.address}`]) {
    const quote = await ask(`in ${thin} 2000 b --via ${via} --transaction-version 1`);
    assert.ok(quote.cost_bps < 6, `${via}: ${quote.cost_bps}`);
    assert.ok(quote.swaps.some(({ venue }) => venue !== thin));
  }
  assert.deepEqual(codesOf(await ask(`in ${thin} 2000 b --via ${mints.usdx}`)), ['VenueSkipped']);
});

test('a token is named by its symbol, unless both claim it', async () => {
  for (const [name, mint] of [
    ['moon', mints.named],
    ['USDX', mints.usdx],
  ]) {
    assert.equal(amountOf((await ask(`in ${markets.named.address} 5 ${name}`)).spent, mint), 5n * TOKEN);
  }
  assert.equal((await ask(`in ${markets.twin.address} 5 USDX`)).code, 'AmbiguousSymbol');
  assert.doesNotMatch((await run(`in ${markets.twin.address} 5 a`)).stdout, /USDX/);
  for (const line of [`inspect ${markets.hostile.address}`, `in ${markets.hostile.address} 5 a`]) {
    const { stdout } = await run(line);
    assert.match(stdout, /EVIL/);
    assert.doesNotMatch(stdout.replaceAll('\n', ''), /[\p{Cc}\p{Cf}]/u);
  }
});

test('amounts and prices are those that a wallet shows', async () => {
  const scaled = markets.scaled.address;
  assert.equal((await ask(`in ${scaled} 50 a`)).amount_in, '5000000');
  assert.match((await run(`in ${scaled} 50 a`)).stdout, /^You pay +50 TENX$/m);
  assert.ok(Math.abs((await ask(`inspect ${scaled}`)).price - 0.1) < 1e-9);

  const { amount_in: taken, tokens } = await ask(`in ${markets.interest.address} 50 a`);
  assert.ok(Math.abs(taken * tokens[mints.interest].multiplier - 50e6) <= 1);
});

test('an amount may be a share of the balance, and there may be two', async () => {
  const { spent } = await ask(`in ${markets.deepDammV2.address} 0.01% a 250 USDX`);
  assert.deepEqual(
    [amountOf(spent, mints.alpha), amountOf(spent, mints.usdx)],
    [10_000n * TOKEN, 250n * TOKEN],
  );
});

test('--prices chooses the bins that cover them', async () => {
  const { range, bins } = await ask(`in ${markets.thinDlmm.address} 100 b --prices 0.99..1.02`);
  assert.ok(range.prices[0] <= 0.99 && range.prices[0] > 0.988 && Math.abs(range.prices[1] - 1.02) < 0.0011);
  assert.deepEqual([bins[0].id, bins.at(-1).id], range.bins);
});

test('--prices counts percentages from the price', async () => {
  const { range } = await ask(`in ${markets.thinDlmm.address} 100 b --prices -2%..3%`);
  assert.deepEqual(range.bins, [-21, 30]);
});

test('a range that is too wide is refused with the widest that fits, in the same terms', async () => {
  for (const [asked, terms] of [
    ['--bins -3000..1000', /--bins -\d+\.\.\d+$/],
    ['--prices -90%..500%', /--prices -[\d.]+%\.\.[\d.]+%$/],
    ['--prices 0.1..20', /--prices [\d.]+\.\.[\d.]+$/],
  ]) {
    const line = `in ${markets.thinDlmm.address} 1000 b --via none`;
    const { code, error } = await ask(`${line} ${asked}`);
    assert.equal(code, 'RangeTooWide');
    assert.ifError((await ask(`${line} ${error.match(terms)[0]}`)).error);
  }
});

test('a third token that only the default search reaches is held to the default limit', async () => {
  const line = `in ${markets.deepDammV2.address} 900000 ${mints.named}`;
  assert.equal((await ask(line)).code, 'CostTooHigh');
  assert.ok((await ask(`${line} --via auto`)).cost_bps > 500);
});

test('every error has a stable code', async () => {
  const [dlmm, position] = [markets.thinDlmm.address, positions.earningDammV2.address];
  const cases = [
    [`in ${thin} 1,5 b`, 'InvalidAmount'],
    [`in ${thin} 0% b`, 'InvalidAmount'],
    [`in ${thin} 101% b`, 'InvalidAmount'],
    [`in ${thin} 1 DOGE`, 'MintNotInPool'],
    [`in ${thin} 1 ${mints.beta} --via none`, 'MintNotInPool'],
    [`in ${thin} 1 b 2 USDX`, 'InvalidArguments'],
    [`in ${thin} 1 b 2`, 'InvalidArguments'],
    [`in ${thin} 1 b --prices 1..2`, 'InvalidArguments'],
    [`in ${dlmm} 1 b --prices 2..1`, 'InvalidArguments'],
    [`in ${dlmm} 1 b --prices -5..5%`, 'InvalidArguments'],
    [`in ${dlmm} 1 b --prices -100%..5%`, 'InvalidArguments'],
    [`in ${thin} 1 b --no-swap`, 'InvalidAmount'],
    [`in ${dlmm} 1 b --prices NaN..1`, 'InvalidArguments'],
    [`in ${thin} 1 b --jupiter nowhere`, 'InvalidArguments'],
    [`in ${thin} 1 b --lookup-table ${thin}`, 'WrongAccount'],
    [`in ${thin} 1 b --from ${thin}`, 'WrongAccount'],
    [`in ${pools.dammV2.address} 1 a`, 'InsufficientFunds'],
    [`in ${pools.dammV2Sol.address} 1000 SOL`, 'InsufficientFunds'],
    [`in ${pools.dammV2NotActive.address} 1 b`, 'PoolNotActive'],
    [`out ${thin} b`, 'PositionRequired'],
    [`out ${thin} b --position ${position}`, 'ForeignPosition'],
    [`close ${thin} b`, 'WrongAccount'],
    [`close ${'7'.repeat(43)} b`, 'AccountNotFound'],
    [`move ${position}`, 'InvalidArguments'],
    [`compound ${position} --strategy curve`, 'InvalidArguments'],
    [`move ${position} --to ${markets.twin.address} --strategy curve`, 'InvalidArguments'],
  ];
  for (const [line, code] of cases) {
    const refusal = await ask(line);
    assert.deepEqual([line, refusal.code], [line, code]);
    assert.match(refusal.stderr, /^error: /m);
  }
});
