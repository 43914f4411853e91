import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { after, before, test } from 'node:test';

import { NO_SURFPOOL } from '../localnet/cluster.js';
import { startLocalnet, suite, world } from './support.js';

suite('the local cluster', NO_SURFPOOL, () => {
  let localnet;
  before(async () => (localnet = await startLocalnet()));
  after(() => localnet.stop());

  test('serves the page and its RPC on loopback, and says which AMMs it runs', async () => {
    for (const url of [localnet.pageUrl, localnet.rpcUrl]) assert.equal(new URL(url).hostname, '127.0.0.1');
    assert.match(await (await fetch(localnet.pageUrl)).text(), /<title>Zap/);
    const binary = process.env.ZAP_STAND_INS ? 'a stand-in' : '(a stand-in|the real binary)';
    assert.match(localnet.guide, new RegExp(`DAMM v2 +${binary}\nDLMM +${binary}`));
  });

  test('prints commands that run as they are pasted', async () => {
    const [before, outputs] = [await localnet.wallet(), []];
    for (const line of localnet.guide.match(/^zap .*/gm)) outputs.push(await localnet.paste(line));

    const [listing, pools, alone, routed] = outputs;
    assert.match(pools, new RegExp(`${world.pools.deep}.*${world.pools.thin}`, 's'));
    for (const expected of [...Object.values(world.positions), 'DUSD', 'MOON']) {
      assert.ok(listing.includes(expected), expected);
    }
    const cost = (output) => Number(/^Cost +(-?[\d.]+)%/m.exec(output)[1]);
    assert.ok(cost(routed) < cost(alone) / 5, `${cost(routed)}% against ${cost(alone)}%`);
    const now = await localnet.wallet();
    assert.ok(now.SOL < before.SOL - 1_900_000_000n && now.DUSD > before.DUSD + 3_000_000_000n);
    assert.equal(await localnet.exists(world.positions.meme), false);
  });

  test('stops on Ctrl-C, and leaves no port, key or Solana config behind', async () => {
    assert.ok(existsSync(localnet.config));
    assert.equal(await localnet.stop(), 0);
    for (const url of [localnet.pageUrl, localnet.rpcUrl]) await assert.rejects(fetch(url));
    assert.equal(existsSync(localnet.config), false);
    assert.deepEqual(readdirSync(localnet.home), []);
  });
});
