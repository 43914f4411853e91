// The keys and types of the command's JSON, as released.
import assert from 'node:assert/strict';

import { zap } from '../support/command.js';

// A pattern stands for a string, `Number` for a number, and an array for each of its items.
export const [address, units] = [/^\w{32,44}$/, /^\d+$/];
export const pair = { a: units, b: units };
export const token = { mint: address, decimals: Number };
export const bins = [{ id: Number, ...pair }];
export const pool = { kind: /^(DAMM v[12]|DLMM)$/, pool: address, token_a: token, token_b: token };
export const receipt = { swapped: pair, received: pair, left_over: pair, liquidity: units };
export const swap = { swapped: units, received: units };
export const plan = { kind: pool.kind, transactions: Number };
export const zapIn = {
  ...plan,
  position: address,
  amount_in: units,
  quote: receipt,
  minimum_liquidity: units,
};
export const zapOut = { ...plan, withdrawn: pair, fees: pair, quote: swap, amount_out: units };
export const sent = { sent: true, signatures: [/^\w{64,88}$/] };
export const holding = { position: address, amounts: pair, pending_fees: pair };
export const dammV2 = { ...pool, price: Number, pool_amounts: pair, fee: Number };
export const dlmm = { ...pool, price: Number, active_bin: Number, bin_step: Number };

function assertShape(value, shape, path = '') {
  if (shape instanceof RegExp) assert.ok(typeof value === 'string' && shape.test(value), `${path}: ${value}`);
  else if (shape === Number) assert.equal(typeof value, 'number', path);
  else if (typeof shape !== 'object') assert.equal(value, shape, path);
  else if (!Array.isArray(shape)) {
    for (const key of Object.keys(shape)) assertShape(value?.[key], shape[key], `${path}.${key}`);
  } else {
    assert.ok(Array.isArray(value) && value.length >= shape.length, path);
    for (const item of shape.length > 0 ? value : []) assertShape(item, shape[0], `${path}[]`);
  }
}

export async function prints(shape, line, connection) {
  const { stdout, stderr } = await zap([...line.split(' '), ...connection, '--json']);
  const printed = JSON.parse(stdout);
  assertShape(printed, shape, `${stderr}zap ${line}: `);
  return printed;
}
