// Amounts, prices and names, as text.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { WRAPPED_SOL } from '../src/chain/addresses.js';
import {
  basePrice,
  findMint,
  formatAmount,
  parseAmount,
  parseQuantity,
  SOL,
  toldApart,
  uiPrice,
} from '../src/chain/display.js';

const token = (mint, symbol) => ({ mint, symbol, label: symbol ?? mint });

test('text and base units convert exactly', () => {
  for (const [text, amount] of [
    ['0', 0n],
    ['1.5', 1_500_000_000n],
    ['0.000000001', 1n],
    ['18446744073.709551615', 2n ** 64n - 1n],
  ])
    assert.deepEqual([parseAmount(SOL, text), formatAmount(SOL, amount)], [amount, text]);
  assert.deepEqual([formatAmount(SOL, -1_999_000_000n, 2), formatAmount(SOL, -1n, 2)], ['-1.99', '0']);
  assert.deepEqual(
    [' ALL ', '100%', '12.5% ', ' .5 ', '2.', '1.010000000000'].map((text) => parseQuantity(SOL, text)),
    [
      { shareBps: 10_000 },
      { shareBps: 10_000 },
      { shareBps: 1_250 },
      500_000_000n,
      2_000_000_000n,
      1_010_000_000n,
    ],
  );
});

test("an amount's fault is named", () => {
  for (const [message, ...texts] of [
    [/^"1,500" is ambiguous/, '1,500'],
    [/has 10 decimals, and at most 9/, '1.0000000001'],
    [/too large/, '18446744073.709551616'],
    [/not an amount/, '1e3', '-1', '.', '', 'ball', 'allo', '%', '5%5', '1\n5%'],
    [/more than everything/, '100.01%'],
  ])
    for (const text of texts)
      assert.throws(() => parseQuantity(SOL, text), { code: 'InvalidAmount', message });
});

test('a scaled amount is never more than was written', () => {
  const scaled = (multiplier) => ({ decimals: 0, multiplier });
  assert.deepEqual(
    ['9', '10', '11', '12'].map((text) => parseAmount(scaled(3), text)),
    [3n, 3n, 3n, 4n],
  );
  assert.deepEqual([parseAmount(scaled(0.5), '3'), formatAmount(scaled(0.5), 7n)], [6n, '3']);
  assert.throws(() => parseAmount(scaled(0.5), '9'.repeat(400)), { code: 'InvalidAmount' });
  assert.equal(formatAmount(scaled(1e308), 1_000n), String(2n ** 128n));
});

test('a price allows for decimals and multipliers', () => {
  const tokens = { a: { decimals: 9, multiplier: 4 }, b: { decimals: 6, multiplier: 2 } };
  assert.deepEqual([uiPrice(tokens, 0.25), basePrice(tokens, 125)], [125, 0.25]);
});

test('a name stands for one mint, or is refused with the choices', () => {
  const tokens = { a: token('first', 'Moon'), b: token('second', undefined) };
  assert.deepEqual(
    ['A', 'x', 'mOON', 'b', 'Y', 'Sol', WRAPPED_SOL].map((name) => findMint(tokens, name)),
    ['first', 'first', 'first', 'second', 'second', WRAPPED_SOL, WRAPPED_SOL],
  );
  const message = /^"constructor" is not in this pool. Write a for first, or b for second$/;
  assert.throws(() => findMint(tokens, 'constructor'), { code: 'MintNotInPool', message });
  assert.deepEqual(toldApart(tokens), tokens);

  const twins = { ...tokens, b: token('second', 'MOON') };
  assert.throws(() => findMint(twins, 'moon'), {
    code: 'AmbiguousSymbol',
    message: /"moon". Write a for first/,
  });
  assert.deepEqual(
    Object.values(toldApart(twins)).map(({ label }) => label),
    ['first', 'second'],
  );
});
