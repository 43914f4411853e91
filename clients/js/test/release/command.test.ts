// Holds the command to its first release, commit f518c3f: its flags, and the keys and types of its JSON.
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';

import { ZAP_PROGRAM_ADDRESS } from '../../src/index.js';
import { scratch } from '../support/command.js';
import { DUMPS, KEYPAIR, owner, pools, realOnly } from '../support/fixtures.js';
import { startSurfpool, withSurfpool } from '../support/surfpool.js';
import {
  address,
  bins,
  dammV2,
  dlmm,
  holding,
  pair,
  pool,
  prints,
  receipt,
  sent,
  swap,
  units,
  zapIn,
  zapOut,
} from './shapes.js';

const offline = ['--accounts', DUMPS, '--owner', owner.address, '--program-id', ZAP_PROGRAM_ADDRESS];

test('the released flags and keys work on dumps', async () => {
  await prints(dammV2, `inspect ${pools.dammV2.address}`, offline);
  await prints(dlmm, `inspect ${pools.dlmm.address}`, offline);
  await prints({ no_swaps: /PoolNotActive/ }, `inspect ${pools.dammV2NotActive.address}`, offline);
  await prints({ rate_limiter: /running/ }, `inspect ${pools.dammV2Limited.address}`, offline);
  await prints({ error: /./ }, `in ${pools.dammV2.address} 1 a`, offline);
  for (const name of ['b', 'B', 'y', pools.dammV2.b]) {
    await prints(
      { ...zapIn, amount_in: /^1500250000$/ },
      `in ${pools.dammV2.address} 1500.25 ${name}`,
      offline,
    );
  }
  await prints({ ...zapIn, sent: false }, `in ${pools.dammV2Sol.address} 1 SOL --dry-run`, offline);
  for (const strategy of ['spot', 'curve', 'bid-ask']) {
    const line = `in ${pools.dlmm.address} 10 b --strategy ${strategy} --bins -5..5 --slippage-bps 10`;
    await prints({ ...zapIn, new_bin_arrays: Number, bins }, line, offline);
  }
});

test('a released zap in has no cost limit', async () => {
  await prints(zapIn, `in ${pools.dammV2.address} 9000000 b`, offline);
});

test("DAMM v1's released keys are there", realOnly, async () => {
  const share = { owner: address, lp_tokens: units, share: Number, amounts: pair };
  const dammV1 = { ...pool, pool_amounts: pair, fee: Number, lp_supply: units, virtual_price: Number };
  await prints({ ...dammV1, ...share }, `inspect ${pools.dammV1.address}`, offline);
});

describe('on an RPC server', withSurfpool, () => {
  let chain, long, short, config;
  before(async () => {
    chain = await startSurfpool();
    long = ['--url', chain.url, '--keypair', KEYPAIR];
    short = ['-u', chain.url, '-k', KEYPAIR];
    config = join(scratch({ config: `json_rpc_url: ${chain.url}\nkeypair_path: ${KEYPAIR}\n` }), 'config');
  });
  after(() => chain.stop());

  test('the released flags and keys work through a DAMM v2 round trip', async () => {
    const [at, entered] = [pools.dammV2.address, { ...zapIn, ...sent, result: receipt }];
    const { position } = await prints(entered, `in ${at} 100 b --yes --with-compute-unit-price 5`, long);
    await prints(entered, `in ${at} 50 b -y --position ${position}`, short);
    await prints({ ...zapOut, ...sent, result: swap }, `out ${at} b --position ${position} -y`, [
      '-C',
      config,
    ]);

    const value = { liquidity: /^0$/, locked_share: Number, withdrawable: pair, pending_rewards: [] };
    await prints({ ...dammV2, ...holding, ...value }, `inspect ${position}`, ['--config', config]);
  });

  test('the released flags and keys work through a DLMM round trip', async () => {
    const at = pools.dlmm.address;
    const { position } = await prints({ ...zapIn, ...sent, bins }, `in ${at} 100 b --bins -3..3 --yes`, long);
    await prints({ ...dlmm, ...holding, owner: address, bins }, `inspect ${position}`, long);
    await chain.nextSlot();
    const exit = `out ${at} x --position ${position} --bins 390..410 --slippage-bps 100`;
    await prints({ ...zapOut, sent: false }, `${exit} --percent 12.5% --dry-run`, long);
    await prints({ ...zapOut, ...sent, result: swap }, `${exit} --percent 50 --yes`, long);
  });
});
