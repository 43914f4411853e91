// The example bot, which sends with the Rust library alone.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { run } from '../support/command.js';
import { KEYPAIR } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { markets, useCluster } from './cluster.js';

describe('the example bot', withSurfpool, () => {
  const chain = useCluster();

  test('moves a position that has left its range, and then leaves it alone', async () => {
    const { position } = await chain.land(`in ${markets.deepDlmm.address} 100 b --bins -30..-20`);
    const moving = await run('bot', [chain.url, KEYPAIR, position]);
    assert.equal(moving.code, 0, moving.stderr);
    const [, moved] = moving.stdout.match(/^Moved to (\w+)$/m);

    const held = (await chain.ask('positions')).positions.find((each) => each.position === moved);
    assert.deepEqual(
      [held.in_range, held.bins[1] - held.bins[0], await chain.exists(position)],
      [true, 10, false],
    );
    assert.ok(held.worth > 99.5e6, held.worth);

    const lamports = await chain.lamports();
    assert.equal((await run('bot', [chain.url, KEYPAIR, moved])).stdout, `${moved} is in range\n`);
    assert.equal(await chain.lamports(), lamports);
  });
});
