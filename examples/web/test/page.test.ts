import assert from 'node:assert/strict';
import { after, afterEach, before, test } from 'node:test';

import { DEPLOYMENT_TABLE, WRAPPED_SOL } from 'zap-client';

import { NO_SURFPOOL } from '../localnet/cluster.js';
import { launch, openPage, outcomeOf, quoteOf, unitsIn } from './browser.js';
import { findChromium, startLocalnet, suite, world } from './support.js';

const skip = NO_SURFPOOL || (!findChromium() && 'Chromium is not installed');
const { pools, positions } = world;

function assertNear(actual, expected, margin) {
  assert.ok(expected - margin <= actual && actual <= expected + margin, `${actual} is not ${expected}`);
}

/** What a quote says that rent and fees do to the wallet's SOL. */
function quotedSol(quote) {
  const [returned, ...paid] = [
    'Rent returned now',
    'Rent, refunded on closing',
    'Rent of token accounts',
    'Rent, never refunded',
    'Network fees',
  ].map((label) => unitsIn(quote[label], 'SOL'));
  return paid.reduce((left, each) => left - each, returned);
}

suite('the page', skip, () => {
  let localnet, browser, page, user, problems, deposit, dialog;
  before(async () => ([localnet, browser] = [await startLocalnet(), await launch()]));
  after(() => Promise.all([browser?.close(), localnet?.stop()]));
  afterEach(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });

  async function open(options?) {
    ({ page, user, problems } = await openPage(browser, localnet.pageUrl, options));
    [deposit, dialog] = [page.locator('#deposit'), page.getByRole('dialog')];
  }

  async function ask(pool, amount, token = world.mints.DUSD) {
    await page.locator('#pool').selectOption(pool);
    await page.locator('#token').selectOption(token);
    await page.getByLabel('Amount').fill(amount);
    return quoteOf(deposit);
  }

  async function askRange(lowest, highest) {
    await page.getByLabel('Lowest price').fill(lowest);
    await page.getByLabel('Highest price').fill(highest);
    return quoteOf(deposit);
  }

  const choose = (action, position) =>
    page
      .getByRole('button', { name: `${action} ${position.slice(0, 4)}…${position.slice(-4)}` })
      .press('Enter');

  /** Sends the form's quote, and returns how the wallet changed on chain. */
  async function send(form, expected = /^Confirmed/) {
    const before = await localnet.wallet();
    await form.locator('.primary').press('Enter');
    assert.match(await outcomeOf(form), expected);
    const now = await localnet.wallet();
    return Object.fromEntries(Object.keys(now).map((token) => [token, now[token] - before[token]]));
  }

  test('zaps into DLMM by keyboard, with the throwaway wallet, for what it quoted', async () => {
    await open({ wallet: 'Throwaway wallet' });
    const held = await page.locator('#positions li').count();
    await page.keyboard.type('500');
    // The token, then past "Use all" to the shape, then past the prices to the lowest bin.
    for (const key of ['Tab', 'ArrowDown', 'Tab', 'Tab', 'ArrowRight', 'Tab', 'Tab', 'Tab', 'ArrowRight']) {
      await page.keyboard.press(key);
    }
    const quote = await quoteOf(deposit);
    assert.equal(unitsIn(quote['You pay'], 'DUSD'), 500_000_000n);
    const heights = await page
      .locator('.plot .planned')
      .evaluateAll((bars) => bars.map((bar) => bar.offsetHeight));
    assert.ok(heights.length === 40 && heights[19] > 4 * heights[0], `${heights} is not a curve`);

    const change = await send(deposit);
    assertNear(change.DUSD, -500_000_000n, 10_000n);
    assertNear(change.SOL, quotedSol(quote) + unitsIn(quote['Left in your wallet'], 'SOL'), 1_000n);
    await page.locator('#positions li').nth(held).waitFor();
  });

  test('moves a position to another pool, and takes nothing from the wallet but rent and fees', async () => {
    await open();
    await choose('Move', positions.outOfRange);
    await dialog.getByLabel('Move to').selectOption(pools.thin);
    const quote = await quoteOf(dialog);
    assert.match(Object.keys(quote).join(), /Route: SOL.DUSD · DLMM/);
    const reserves = () => localnet.paste(`zap inspect ${pools.thin} --json -C ${localnet.config}`);
    const before = JSON.parse(await reserves()).pool_amounts;

    let tables;
    user.decide = async ({ addressTableLookups = [] }) => void (tables = addressTableLookups);
    const change = await send(dialog);
    assert.deepEqual(user.versions, Array(Number(quote['Transactions to sign'])).fill(0));
    assert.equal(tables[0]?.lookupTableAddress, DEPLOYMENT_TABLE);
    assert.ok(change.DUSD >= 0n && change.DUSD < 10_000n);
    assertNear(change.SOL, quotedSol(quote) + unitsIn(quote['Left in your wallet'], 'SOL'), 10_000n);
    assert.equal(await localnet.exists(positions.outOfRange), false);
    const gained = BigInt(JSON.parse(await reserves()).pool_amounts.b) - BigInt(before.b);
    assertNear(gained, unitsIn(quote['Position gains'], 'DUSD'), 1_000_000n);
  });

  test('claims the fees into one token, and leaves the liquidity', async () => {
    await open();
    const held = async () =>
      JSON.parse(await localnet.paste(`zap inspect ${positions.meme} --json -C ${localnet.config}`));
    const before = await held();
    await choose('Claim', positions.meme);
    const quote = await quoteOf(dialog);
    assert.ok(unitsIn(quote['Fees claimed'], 'DUSD') > 1_000_000n);

    const change = await send(dialog);
    assertNear(change.DUSD, unitsIn(quote['You receive'], 'DUSD'), 1_000n);
    assert.deepEqual([change.MOON, change.SOL], [0n, quotedSol(quote)]);
    assert.equal((await held()).liquidity, before.liquidity);
  });

  test("closes a position into one token, at a phone's width", async () => {
    await open({ viewport: { width: 360, height: 740 } });
    await ask(pools.deep, '100');
    await choose('Close', positions.meme);
    await dialog.getByLabel('Receive').selectOption(world.mints.DUSD);
    const quote = await quoteOf(dialog);
    for (const box of [page.locator('html'), dialog]) {
      assert.equal(await box.evaluate((each) => each.scrollWidth - each.clientWidth), 0);
    }

    const change = await send(dialog);
    assertNear(change.DUSD, unitsIn(quote['You receive'], 'DUSD'), 1_000n);
    assert.equal(change.MOON, 0n);
    assert.ok(change.DUSD > unitsIn(quote.Minimum, 'DUSD'));
    assert.equal(change.SOL, quotedSol(quote));
    assert.equal(await localnet.exists(positions.meme), false);
  });

  test('compounds the fees, and takes nothing from the wallet but the network fee', async () => {
    await open();
    const card = page.locator('#positions li', { hasText: positions.earning.slice(-4) });
    await choose('Compound', positions.earning);
    const quote = await quoteOf(dialog);
    assert.ok(unitsIn(quote['Fees claimed'], 'DUSD') > 1_000_000n);

    const change = await send(dialog);
    assert.ok(change.DUSD >= 0n && change.DUSD < 10_000n && change.SOL >= quotedSol(quote));
    await page.keyboard.press('Escape');
    await page.locator('#positions-title:focus').waitFor();
    await card.filter({ hasNotText: quote['Fees claimed'] }).waitFor();
  });

  test('refuses a zap that costs too much, in words, and asks for no signature', async () => {
    await open();
    await page.getByLabel('Swap where it is cheapest').uncheck();
    assert.match((await ask(pools.thin, '8000')).error, /would cost [\d.]+.*limit/);
    assert.ok(await deposit.getByRole('button', { name: 'Zap in' }).isDisabled());
    await page.keyboard.press('Enter');

    await page.getByLabel('Swap where it is cheapest').check();
    assert.ok(parseFloat((await quoteOf(deposit)).Cost) < 5);
    assert.equal(user.prompts, 0);
  });

  test('never lets a slow answer replace a newer one', async () => {
    await open();
    await ask(pools.thin, '1');
    // The next simulation is held back, and still answers after the page has aborted it.
    await page.evaluate(`{
      const send = fetch;
      window.fetch = async (url, { signal, ...request }) => {
        const isHeld = !window.release && request.body.includes('simulateTransaction');
        if (isHeld) await new Promise((resolve) => (window.release = resolve));
        const response = await send(url, request);
        window.isAnswered ||= isHeld;
        return response;
      };
    }`);
    await page.getByLabel('Amount').fill('11');
    await page.waitForFunction('Boolean(window.release)');
    assert.ok(await deposit.getByRole('button', { name: 'Zap in' }).isDisabled());
    await page.getByLabel('Amount').fill('22');
    const newer = await quoteOf(deposit);
    assert.equal(unitsIn(newer['You pay'], 'DUSD'), 22_000_000n);

    await page.evaluate('release()');
    await page.waitForFunction('window.isAnswered');
    await page.waitForTimeout(1_000);
    assert.deepEqual(await quoteOf(deposit), newer);
    assertNear((await send(deposit)).DUSD, -22_000_000n, 10_000n);
  });

  test('takes a range as typed prices, and refuses one that it cannot read', async () => {
    await open();
    await ask(pools.deep, '50');
    assert.match((await askRange('1,5', '+1%')).error, /lowest price must be/);
    assert.match((await askRange('900', '+1%')).error, /lowest price is above the highest/);
    await askRange('0.0066', '0.0068');
    assert.match(await deposit.locator('.quote').textContent(), /look inverted/);

    assert.match((await askRange('1', '9000')).error, /widest that fits is [\d.]{3,6} to [\d.]{3,6}\.$/);

    const now = Number(/= ([\d.]+)/.exec(await page.locator('#pool-facts').textContent())[1]);
    const range = (await askRange((now * 0.97).toFixed(2), '+1%'))['Price range'];
    const [low, high] = range.match(/[\d.]+/g).map(Number);
    assertNear(low / now, 0.97, 0.003);
    assertNear(high / now, 1.01, 0.003);
    assertNear((await send(deposit)).DUSD, -50_000_000n, 10_000n);
    await page.locator('#positions li', { hasText: range }).waitFor();
  });

  test('offers a wallet that only signs and sends, and believes none of its errors', async () => {
    await open({ sendsTo: localnet.rpc });
    await ask(pools.meme, '10');
    assertNear((await send(deposit)).DUSD, -10_000_000n, 10_000n);

    await ask(pools.meme, '10');
    user.afterSending = () => assert.fail('The connection was lost');
    assertNear((await send(deposit, /may .*land/)).DUSD, -10_000_000n, 10_000n);
    assert.equal(await page.getByLabel('Amount').inputValue(), '');
    assert.deepEqual(user.versions, [0, 0]);
  });

  test('goes by the blockhash that the wallet signed', async () => {
    await open();
    await ask(pools.meme, '10');
    // The page is given a blockhash that no node knows, with a lifetime that is already over.
    await page.route(localnet.rpcUrl, async (route) => {
      const response = await route.fetch();
      const json = await response.json();
      if (user.prompts === 0 && json.result?.value?.blockhash)
        json.result.value = { blockhash: pools.meme, lastValidBlockHeight: 0 };
      await route.fulfill({ response, json });
    });
    user.decide = async (message) => ({
      ...message,
      lifetimeToken: (await localnet.rpc.getLatestBlockhash().send()).value.blockhash,
    });
    assertNear((await send(deposit)).DUSD, -10_000_000n, 10_000n);
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  test('stays usable after a rejected signature', async () => {
    await open();
    await ask(pools.thin, '10');
    user.decide = () => Promise.reject(new Error('User rejected the request'));
    assert.deepEqual(await send(deposit, /rejected/i), { SOL: 0n, DUSD: 0n, MOON: 0n });

    user.decide = async () => {};
    await quoteOf(deposit);
    assertNear((await send(deposit)).DUSD, -10_000_000n, 10_000n);
  });

  test('asks for version 1 only where it saves something, and offers version 0 if that is refused', async () => {
    const opening = `zap in ${pools.meme} 3000 DUSD --yes --json -C ${localnet.config}`;
    const { position } = JSON.parse(await localnet.paste(opening));
    await open();
    // As a hardware wallet does, behind an app that lists version 1.
    user.decide = async ({ version }) => assert.equal(version, 0, 'Ledger: invalid data (0x6a80)');
    await page.getByLabel('Refuse a cost above').fill('30');
    await choose('Move', position);
    await dialog.getByLabel('Move to').selectOption(pools.thin);
    const roomy = await quoteOf(dialog);
    assert.match(roomy['Transaction version'], /^1/);
    assert.deepEqual(await send(dialog, /0x6a80/), { SOL: 0n, DUSD: 0n, MOON: 0n });

    await dialog.getByRole('button', { name: 'Quote it as version 0' }).click();
    const compact = await quoteOf(dialog);
    assert.equal(compact['Transaction version'], undefined);
    assert.ok(parseFloat(compact.Cost) > parseFloat(roomy.Cost), `${compact.Cost} against ${roomy.Cost}`);
    await send(dialog);
    assert.equal(await localnet.exists(position), false);
  });

  test('names the set-up that a rejection leaves behind, and pays for it only once', async () => {
    await open({ versions: [0] });
    await ask(pools.deep, '2', WRAPPED_SOL);
    // A position this wide is opened in a transaction of its own.
    const quote = await askRange('-8%', '+8%');
    const count = Number(quote['Transactions to sign']);
    const progress = [];
    user.decide = async () => {
      progress.push(await deposit.getByRole('status').textContent());
      if (user.prompts === count) throw new Error('User rejected the request');
    };
    const setup = await send(deposit, /rejected.*set-up took [\d.]+\sSOL of rent/is);
    assert.deepEqual(
      [progress[0], setup.DUSD],
      [`Approve set-up transaction 1 of ${count} in your wallet.`, 0n],
    );

    assert.equal((await quoteOf(deposit))['Transactions to sign'], '1');
    assertNear(setup.SOL + (await send(deposit)).SOL, quotedSol(quote) - 2_000_000_000n, 20_000n);
  });

  test('quotes a wide range once for all its parts, and goes on after a rejection without spending twice', async () => {
    await open();
    await ask(pools.deep, '1000');
    const whole = await askRange('-25%', '+25%');
    assert.equal(unitsIn(whole['You pay'], 'DUSD'), 1_000_000_000n);
    assert.match(whole.Parts, /^About [3-9]/);
    const before = await localnet.wallet();
    // The first part that has put tokens into the position is the last to be approved.
    user.decide = async () => {
      if (before.DUSD - (await localnet.wallet()).DUSD > 600_000_000n)
        throw new Error('User rejected the request');
    };
    await send(deposit, /rejected.*Earlier parts landed/s);

    user.decide = async () => {};
    for (let isLast = false; !isLast;) {
      const part = await quoteOf(deposit);
      isLast = !part['Parts to follow'];
      assertNear((await send(deposit)).DUSD, -unitsIn(part['You pay'], 'DUSD'), 100_000n);
    }
    const now = await localnet.wallet();
    assertNear(now.DUSD - before.DUSD, -1_000_000_000n, 1_000_000n);
    assertNear(now.SOL - before.SOL, quotedSol(whole), 3_000_000n);
    await page.locator('#positions li', { hasText: whole['Price range'] }).waitFor();
  });

  test('closes a wide position in parts with one press, and says what they cost in all', async () => {
    const opening = `zap in ${pools.deep} 400 DUSD --bins -200..200 --yes --json -C ${localnet.config}`;
    const { position } = JSON.parse(await localnet.paste(opening));
    await open({ versions: [0] });
    await choose('Close', position);
    const whole = await quoteOf(dialog);

    const change = await send(dialog, /^Confirmed.*took \d parts, and cost -?[\d.]+% in all/s);
    assertNear(change.DUSD, unitsIn(whole['You receive'], 'DUSD'), 100_000n);
    assertNear(change.SOL, quotedSol(whole), 100_000n);
    assert.equal(await localnet.exists(position), false);
  });

  test('stays usable after the price moves past the slippage', async () => {
    await open();
    const stale = await ask(pools.meme, '100');
    user.decide = () => localnet.paste(`zap in ${pools.meme} 90000 MOON --yes -C ${localnet.config}`);
    assert.ok((await send(deposit, /slippage/)).DUSD >= 0n);

    user.decide = async () => {};
    assert.notEqual((await quoteOf(deposit))['Position gains'], stale['Position gains']);
    assertNear((await send(deposit)).DUSD, -100_000_000n, 10_000n);
  });

  test("shows a pool's price beside the market's, and counts the loss to a stale one", async () => {
    await open();
    assert.match((await ask(pools.meme, '10'))['Market price'], /^Unchecked/);

    await localnet.paste(
      `zap in ${pools.thin} 3000 DUSD --via none --max-cost-bps 5000 --yes -C ${localnet.config}`,
    );
    const quote = await ask(pools.thin, '1', WRAPPED_SOL);
    const figure = (label) => parseFloat(quote[label] ?? '0');
    assert.match(quote['Market price'], /from SOL.DUSD · DLMM/);
    assert.ok(figure('Pool price') > 1.05 * figure('Market price'), JSON.stringify(quote));
    assert.notEqual(figure('Pool off the market'), 0);
    assertNear(
      figure('Swap fees') + figure('Price impact') + figure('Pool off the market'),
      figure('Cost'),
      0.02,
    );
    assert.match(await deposit.locator('.quote .warning').first().textContent(), /price is [\d.]+% from/);
  });

  test("shows a token's name as text, whatever it holds", async () => {
    const name = '<s>x</s>';
    const { address, data } = world.accounts.find(({ data }) => Buffer.from(data, 'base64').includes('DUSD'));
    const renamed = Buffer.from(data, 'base64');
    renamed.write(name, renamed.lastIndexOf('DUSD'));
    await localnet.rpc.surfnet_setAccount(address, { data: renamed.toString('hex') }).send();

    await open();
    assert.ok((await ask(pools.deep, '5'))['You pay'].endsWith(name));
    await choose('Close', positions.earning);
    assert.ok((await quoteOf(dialog)).Withdrawn.includes(name));
    assert.ok((await page.locator('#positions h3').first().textContent()).includes(name));
    assert.equal(await page.locator('s').count(), 0);
  });
});
