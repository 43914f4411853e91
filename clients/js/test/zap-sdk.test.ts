// Transactions from Meteora's SDK, with only the program id and the ledger's address replaced.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { after, before, describe, test } from 'node:test';

import { generateKeyPairSigner } from '@solana/kit';

import { fetchPosition } from '../src/generated/damm-v2/index.js';
import { fetchLbPair, fetchPositionV2 } from '../src/generated/dlmm/index.js';
import { findLedgerPda, planZapIn, planZapOut, ZAP_PROGRAM_ADDRESS } from '../src/index.js';
import { owner, pools, realOnly } from './support/fixtures.js';
import { startSurfpool, withSurfpool } from './support/surfpool.js';
import { balance, execute } from './support/wallet.js';

const require = createRequire(import.meta.url);
const sdk = require('@meteora-ag/zap-sdk');
const requireAsSdk = createRequire(require.resolve('@meteora-ag/zap-sdk'));
const [{ Connection, PublicKey }, BN] = [requireAsSdk('@solana/web3.js'), requireAsSdk('bn.js')];
const { deriveBinArray } = requireAsSdk('@meteora-ag/dlmm');
const { TOKEN_PROGRAM_ID } = requireAsSdk('@solana/spl-token');

const AMOUNT = 1_000_000_000n;
const user = new PublicKey(owner.address);
const replacements = {
  [sdk.ZAP_PROGRAM_ID]: ZAP_PROGRAM_ADDRESS,
  [sdk.deriveLedgerAccount(user)]: (await findLedgerPda({ owner: owner.address }))[0],
};

function retarget(transaction, signers = []) {
  const replaced = (key) => replacements[key] ?? key.toString();
  return transaction.instructions.map(({ programId, keys, data }) => ({
    programAddress: replaced(programId),
    accounts: keys.map(({ pubkey, isSigner, isWritable }) => {
      const signer = signers.find(({ address }) => address === pubkey.toString());
      return { address: replaced(pubkey), role: 2 * isSigner + isWritable, ...(signer && { signer }) };
    }),
    data,
  }));
}

describe('@meteora-ag/zap-sdk', withSurfpool, () => {
  let chain, zap;
  before(async () => {
    chain = await startSurfpool();
    zap = new sdk.Zap(new Connection(chain.url, 'confirmed'));
  });
  after(() => chain.stop());

  const request = (pool) => ({ rpc: chain.rpc, owner, pool: pool.address, slippageBps: 50 });
  const openPosition = async (pool) =>
    (await execute(chain, planZapIn({ ...request(pool), inputMint: pool.b, amount: AMOUNT }))).quote.position;

  async function sendAll(
    { setupTransaction, ledgerTransaction, zapInTransaction, cleanUpTransaction },
    signers,
  ) {
    const transactions = [setupTransaction, ledgerTransaction, zapInTransaction, cleanUpTransaction];
    for (const transaction of transactions.filter(Boolean)) await chain.send(retarget(transaction, signers));
  }

  test('zaps into DAMM v2', async () => {
    const pool = pools.dammV2;
    const position = await openPosition(pool);
    const [{ data }, held] = [await fetchPosition(chain.rpc, position), await balance(chain, pool.b)];
    const params = await zap.getZapInDammV2DirectPoolParams({
      user,
      pool: new PublicKey(pool.address),
      inputTokenMint: new PublicKey(pool.b),
      amountIn: new BN(AMOUNT),
      positionNftMint: new PublicKey(data.nftMint),
      maxSqrtPriceChangeBps: 100,
      maxTransferAmountExtendPercentage: 20,
      maxAccounts: 30,
      slippageBps: 50,
      dammV2Quote: { swapOutAmount: new BN(250_000) },
      jupiterQuote: null,
    });
    await sendAll(await zap.buildZapInDammV2Transaction(params));
    assert.ok((await balance(chain, pool.b)) - (held - AMOUNT) <= 100n);
    assert.ok((await fetchPosition(chain.rpc, position)).data.unlockedLiquidity > data.unlockedLiquidity);
  });

  test('zaps into a new DLMM position', async () => {
    const [pool, position] = [pools.dlmm, await generateKeyPairSigner()];
    const [lbPair, held] = [new PublicKey(pool.address), await balance(chain, pool.b)];
    const { activeId } = (await fetchLbPair(chain.rpc, pool.address)).data;
    const [pubkey] = deriveBinArray(lbPair, new BN(Math.floor(activeId / 70)), sdk.DLMM_PROGRAM_ID);
    const built = await zap.buildZapInDlmmTransaction({
      ...{ user, lbPair, activeId, position: new PublicKey(position.address) },
      ...{ tokenXMint: new PublicKey(pool.a), tokenYMint: new PublicKey(pool.b) },
      ...{ tokenXProgram: TOKEN_PROGRAM_ID, tokenYProgram: TOKEN_PROGRAM_ID },
      ...{ minDeltaId: -10, maxDeltaId: -1, maxActiveBinSlippage: 2, favorXInActiveId: false, strategy: 0 },
      ...{ preInstructions: [], swapTransactions: [], cleanUpInstructions: [] },
      ...{ isDirectRoute: true, isTokenX: false, amount: new BN(AMOUNT) },
      binArrays: [{ pubkey, isSigner: false, isWritable: true }],
    });
    await sendAll(built, [position]);
    assert.ok((await balance(chain, pool.b)) - (held - AMOUNT) <= 20n);
    assert.equal(
      (await fetchPositionV2(chain.rpc, position.address)).data.liquidityShares.filter(Boolean).length,
      10,
    );
  });

  for (const [name, method] of [
    ['dammV2', 'zapOutThroughDammV2'],
    ['dlmm', 'zapOutThroughDlmm'],
  ]) {
    // The SDK finds bin arrays through the pair's bitmap, which the stand-in does not keep.
    test(`zaps out with ${method}`, name === 'dlmm' ? realOnly : {}, async () => {
      const pool = pools[name];
      const position = await openPosition(pool);
      await chain.nextSlot();
      const [a, b] = [await balance(chain, pool.a), await balance(chain, pool.b)];
      const transaction = await zap[method]({
        ...{ user, poolAddress: new PublicKey(pool.address), lbPairAddress: new PublicKey(pool.address) },
        ...{ inputMint: new PublicKey(pool.a), outputMint: new PublicKey(pool.b) },
        ...{ inputTokenProgram: TOKEN_PROGRAM_ID, outputTokenProgram: TOKEN_PROGRAM_ID },
        ...{ amountIn: new BN(1), minimumSwapAmountOut: new BN(1), maxSwapAmount: new BN(AMOUNT) },
        percentageToZapOut: 100,
      });
      await execute(chain, planZapOut({ ...request(pool), position, outputMint: pool.a, shareBps: 10_000 }));
      await chain.send(retarget(transaction));
      assert.equal(await balance(chain, pool.a), a);
      assert.ok((await balance(chain, pool.b)) - b > (AMOUNT * 9n) / 10n);
    });
  }
});
