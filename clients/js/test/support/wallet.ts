// What a wallet does with a plan, on either back end.
import assert from 'node:assert/strict';

import * as kit from '@solana/kit';
import { findAssociatedTokenPda, getTokenDecoder } from '@solana-program/token-2022';

import { owner } from './fixtures.js';

export async function sign(instructions, lifetime, lookupTables = {}) {
  const transaction = await kit.pipe(
    kit.createTransactionMessage({ version: 0 }),
    (message) => kit.setTransactionMessageFeePayerSigner(owner, message),
    (message) => kit.setTransactionMessageLifetimeUsingBlockhash(lifetime, message),
    (message) => kit.appendTransactionMessageInstructions(instructions, message),
    (message) => kit.compressTransactionMessageUsingAddressLookupTables(message, lookupTables),
    kit.signTransactionMessageWithSigners,
  );
  assert.ok(kit.getTransactionSize(transaction) <= 1232);
  return transaction;
}

/** Sends any set-up, then the zap. */
export async function execute(chain, planning) {
  let plan = await planning;
  let transactions = 1;
  for (; plan.kind === 'setup'; transactions++) {
    await chain.send(plan.instructions);
    plan = await plan.next();
  }
  return { quote: plan.quote, logs: await chain.send(plan.instructions), transactions };
}

export async function tokenAccount({ rpc }, mint) {
  const tokenProgram = (await kit.fetchEncodedAccount(rpc, mint)).programAddress;
  return (await findAssociatedTokenPda({ owner: owner.address, mint, tokenProgram }))[0];
}

/** Undefined without an account. */
export async function balance(chain, mint) {
  const account = await kit.fetchEncodedAccount(chain.rpc, await tokenAccount(chain, mint));
  return account.exists ? getTokenDecoder().decode(account.data).amount : undefined;
}
