// Holds the client to its releases, commits f518c3f and 4b5756a. When a test fails, fix the client, not the test.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';

import ts from 'typescript';

import * as zap from '../../src/index.js';
import { owner, pools } from '../support/fixtures.js';
import { startLiteSvm } from '../support/litesvm.js';
import { balance } from '../support/wallet.js';
import { describe, planErrors, roundTrip, simulationError } from './consumer.js';
import { CONSTANTS, FUNCTIONS, TYPES } from './exports.js';

test('every released function and constant is exported, and no constant has changed', () => {
  for (const name of FUNCTIONS) assert.equal(typeof zap[name], 'function', name);
  for (const [name, released] of Object.entries(CONSTANTS)) {
    if (Array.isArray(released)) assert.deepEqual([...zap[name]], released, name);
    else if (typeof released !== 'object') assert.equal(zap[name], released, name);
    else
      for (const key of Object.keys(released)) assert.equal(zap[name][key], released[key], `${name}.${key}`);
  }
});

test('every released type is exported, and code written against the release compiles', () => {
  const [index, ...consumers] = ['../../src/index.ts', 'consumer.ts', 'journeys.ts'].map((path) =>
    join(import.meta.dirname, path),
  );
  const program = ts.createProgram(consumers, {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  });
  const errors = consumers.flatMap((path) => program.getSemanticDiagnostics(program.getSourceFile(path)));
  assert.equal(ts.formatDiagnostics(errors, ts.createCompilerHost({})), '');

  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)));
  assert.deepEqual(
    TYPES.filter((type) => !exported.some(({ name }) => name === type)),
    [],
  );
});

/** Offers the planners only the three methods that the release asked for. */
function released({ rpc }) {
  const { getAccountInfo, getMultipleAccounts, simulateTransaction } = rpc;
  return { getAccountInfo, getMultipleAccounts, simulateTransaction };
}

test('that code makes a round trip, and the position stays open', async () => {
  for (const pool of [pools.dammV2, pools.dlmm]) {
    const chain = startLiteSvm();
    const before = await balance(chain, pool.b);
    const base = { rpc: released(chain), owner, pool: pool.address };
    const { entry, exit, events } = await roundTrip(base, pool.b, chain.send);

    const [[zappedIn], [zappedOut]] = events;
    assert.ok(zappedIn.position === entry.position && zappedIn.receipt.liquidity >= entry.minLiquidity);
    assert.deepEqual([exit.swaps[0].inputMint, exit.swaps[0].receipt], [pool.a, zappedOut.receipt]);
    const spent = 10n ** 9n - zappedIn.receipt.leftOver.b;
    assert.equal(await balance(chain, pool.b), before - spent + exit.amountOut);
    assert.ok(chain.svm.getAccount(entry.position).lamports > 0n);
  }
});

test('refusals keep their classes and codes', async () => {
  const chain = startLiteSvm();
  const refusal = ({ address }, mint) =>
    roundTrip({ rpc: released(chain), owner, pool: address }, mint, chain.send).catch(describe);
  assert.equal(await refusal(pools.dammV2, pools.dammV2.a), 'PlanError InsufficientFunds');
  assert.equal(await refusal(pools.dammV2, pools.dlmm.b), 'PlanError MintNotInPool');
  assert.match(
    await refusal(pools.dammV2NotActive, pools.dammV2NotActive.b),
    /^SimulationError PoolNotActive/,
  );
  assert.deepEqual([planErrors[0].code, simulationError.logs], ['AccountNotFound', ['log']]);
});
