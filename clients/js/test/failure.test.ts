import assert from 'node:assert/strict';
import { test } from 'node:test';

import { explainFailure, planDeposit, planWithdrawal, sendPlan, ZAP_PROGRAM_ADDRESS } from '../src/index.js';
import { mints, owner, pools, positions } from './support/fixtures.js';
import { startLiteSvm } from './support/litesvm.js';
import { tokenAccount } from './support/wallet.js';

test('without any logs, a token account that was frozen after the quote is named', async () => {
  const chain = Object.assign(startLiteSvm(), { keepsLogs: false });
  const plan = await planWithdrawal({
    rpc: chain.rpc,
    owner,
    position: positions.earningDammV2.address,
    shareBps: 100,
    into: mints.usdx,
  });
  const account = chain.svm.getAccount(await tokenAccount(chain, mints.usdx));
  chain.write({ ...account, data: Buffer.from(account.data).fill(2, 108, 109) });
  await assert.rejects(sendPlan(plan, chain), {
    code: 'AccountFrozen',
    message: new RegExp(`The account is ${account.address}. Ask the issuer`),
  });
});

test('a wallet that was emptied after the quote lacks SOL, with or without logs', async () => {
  for (const [lamports, keepsLogs] of [
    [1n, false],

    [3_000_000n, true],
  ]) {
    const chain = Object.assign(startLiteSvm(), { keepsLogs });
    const plan = await planDeposit({
      rpc: chain.rpc,
      owner,
      pool: pools.dlmm.address,
      funds: [{ mint: pools.dlmm.b, amount: 10n ** 9n }],
    });
    chain.write({ ...chain.svm.getAccount(owner.address), lamports });
    await assert.rejects(sendPlan(plan, chain), {
      code: 'InsufficientFunds',
      message: new RegExp(`SOL.*${owner.address}`),
    });
  }
});

test('a number that cut logs leave ambiguous gets every name that it could have', async () => {
  const dlmm = 'LBUZKhRxPF3XUpBCjp4YzTKgLccjZhTSDM9YuVaPwxo';
  const instructions = [{ programAddress: ZAP_PROGRAM_ADDRESS, accounts: [{ address: dlmm, role: 0 }] }];
  const explain = (error, logs = []) =>
    explainFailure(startLiteSvm([]).rpc, { error, logs, instructions, payer: owner.address });
  const custom = (number) => ({ InstructionError: [0n, { Custom: number }] });

  assert.match(
    (await explain(custom(6_003n), ['Log truncated'])).message,
    /logs were cut.*ExceededAmountSlippageTolerance in DLMM/,
  );
  const logged = await explain(custom(6_003n), [`Program ${dlmm} failed: custom program error: 0x1773`]);
  assert.deepEqual([logged.code, logged.program], ['ExceededAmountSlippageTolerance', dlmm]);
  assert.match((await explain(custom(77_777n))).message, /error 77777, for which it gives no name/);
  assert.match((await explain('BlockhashNotFound')).message, /expired.*Send it again/);
});
