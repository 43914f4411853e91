// Claiming, and every position at once.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { getCreateAssociatedTokenIdempotentInstruction } from '@solana-program/token-2022';

import { fetchPool } from '../../src/generated/damm-v2/index.js';
import { owner, realOnly } from '../support/fixtures.js';
import { withSurfpool } from '../support/surfpool.js';
import { tokenAccount } from '../support/wallet.js';
import { amountOf, codesOf, markets, mints, positions, TOKEN, useCluster } from './cluster.js';

const WRAPPED_SOL = 'So11111111111111111111111111111111111111112';
const TOKEN_PROGRAM = 'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA';
const [STATE, FROZEN] = [108, 2];

const find = (listing, address) => listing.positions.find(({ position }) => position === address);
const worth = ({ a, b }) => BigInt(a) + BigInt(b);
const statuses = (batch) => batch.positions.map(({ status }) => status);

describe('zap claim', withSurfpool, () => {
  const chain = useCluster();
  const held = async (address) => find(await chain.ask('positions'), address);

  test('takes the fees into one token or both, and leaves the liquidity', async () => {
    for (const [{ address }, token] of [
      [positions.earningDammV2, 'USDX'],
      [positions.earningDlmm, 'both'],
    ]) {
      const before = await held(address);
      const { gain } = await chain.gaining(mints.usdx, () => chain.land(`claim ${address} ${token}`));
      const after = await held(address);
      const earned = token === 'both' ? BigInt(before.fees.b) : worth(before.fees);
      assert.ok(earned > 0n && Math.abs(Number(gain) / Number(earned) - 1) < 0.02, `${gain} of ${earned}`);
      assert.ok(Math.abs(Number(worth(after.amounts)) / Number(worth(before.amounts)) - 1) < 1e-6);
      assert.ok(worth(after.fees) * 100n < earned);
    }
    assert.match((await chain.ask(`claim ${positions.earningDlmm.address} b --yes`)).code, /^NothingTo/);
  });

  test('takes a reward in a third token, which `inspect` shows', realOnly, async () => {
    for (const { address } of [positions.farmDammV2, positions.farmDlmm]) {
      const shown = amountOf((await chain.ask(`inspect ${address}`)).pending_rewards, mints.prize);
      const { gain } = await chain.gaining(mints.prize, () => chain.land(`claim ${address} both`));
      assert.ok(shown > 0n && gain >= shown);
    }
  });
});

describe('a wallet in an awkward state', withSurfpool, () => {
  const chain = useCluster();
  const solPool = markets.solDlmm.address;

  test('SOL that stays in a wrapped SOL account is said to, and --unwrap takes it out', async () => {
    const { position } = await chain.land(`in ${solPool} 2 SOL`);
    const wrapped = await tokenAccount(chain, WRAPPED_SOL);
    const accounts = {
      payer: owner,
      ata: wrapped,
      owner: owner.address,
      mint: WRAPPED_SOL,
      tokenProgram: TOKEN_PROGRAM,
    };
    await chain.send([getCreateAssociatedTokenIdempotentInstruction(accounts)]);
    const kept = await chain.land(`out ${solPool} SOL --position ${position} --percent 50`);
    assert.match(kept.stderr, /SOL stays wrapped.*--unwrap/);
    const { result } = await chain.land(`close ${position} SOL --unwrap`);
    assert.deepEqual([result.lamports > 2e9, await chain.exists(wrapped)], [true, false]);
  });

  test('a reward whose vault is frozen is named, and can be given up', realOnly, async () => {
    const { address, pool } = positions.farmDammV2;
    const [{ vault }] = (await fetchPool(chain.rpc, pool)).data.rewardInfos;
    await chain.edit(vault, (data) => (data[STATE] = FROZEN));
    const { error } = await chain.ask(`close ${address} both --yes`);
    assert.match(error, new RegExp(`reward in ${mints.prize}.*--forfeit-rewards`));
    const closed = await chain.land(`close ${address} both --forfeit-rewards`);
    assert.deepEqual(
      [codesOf(closed).includes('RewardForfeited'), await chain.exists(address)],
      [true, false],
    );
  });

  test('a deposit that leaves little SOL warns, `all` gives the real shortfall, and the wallet can leave', async () => {
    const line = `in ${markets.deepDammV2.address} 10 b`;
    const { sol } = await chain.ask(`${line} --dry-run`);
    await chain.setLamports(Number(sol.refundable_rent) + 3_000_000);
    assert.match((await chain.ask(`in ${solPool} all SOL --dry-run`)).error, /0\.0[1-9]\d* SOL short/);
    const entered = await chain.land(line);
    assert.ok(codesOf(entered).includes('LowSol'), entered.stderr);
    await chain.land(`close ${entered.position} both`);
  });
});

describe('--all', withSurfpool, () => {
  const chain = useCluster();
  async function open(count, { address }, amount = 100) {
    const opened = [];
    while (opened.length < count)
      opened.push((await chain.land(`in ${address} ${amount} a ${amount} b`)).position);
    return opened;
  }

  test('asks once, with a line for each position and the totals', async () => {
    const declined = await chain.gaining(mints.usdx, () => chain.run('claim --all USDX', { input: 'n\n' }));
    assert.deepEqual([declined.code, declined.gain, declined.stderr.match(/Send\?/g).length], [1, 0n, 1]);
    assert.match(
      declined.stdout,
      new RegExp(`^${positions.earningDlmm.address} +[\\d.]+ .* USDX +-?[\\d.]+%$`, 'm'),
    );
    assert.match(declined.stdout, new RegExp(`^${positions.wideDlmm.address} +skipped: `, 'm'));
    assert.match(declined.stdout, /^You get +[\d.]+ USDX$/m);
  });

  test('compounds those of one pool, and claims the rest', async () => {
    const compounded = await chain.ask(`compound --all --pool ${positions.earningDlmm.pool} --yes`);
    assert.deepEqual(statuses(compounded), ['landed']);

    const claimed = await chain.gaining(mints.usdx, () => chain.ask('claim --all USDX --via none --yes'));
    assert.ifError(claimed.error);
    assert.equal(find(claimed, positions.earningDammV2.address).status, 'landed');
    assert.equal(amountOf(claimed.result.changes, mints.usdx), claimed.gain);
    assert.ok(claimed.gain > 0n && claimed.gain >= amountOf(claimed.totals.minimum, mints.usdx));
    assert.match(claimed.stderr, /^1 of \d: \w+ landed/m);
  });

  test('a position that has earned less than its transaction costs is passed over', async () => {
    const pool = markets.solDlmm.address;
    const { position } = await chain.land(`in ${pool} 0.01 SOL`);
    await chain.land(`in ${pool} 1 SOL --via none`);
    const line = `claim --all --pool ${pool} both --with-compute-unit-price 1000000 --yes`;
    const held = await chain.lamports();
    const { status, code } = find(await chain.ask(line), position);
    assert.deepEqual([status, code, await chain.lamports()], ['skipped', 'NotWorthItsFee', held]);
  });

  test('a position that fails is reported, and does not stop the rest', async () => {
    const opened = await open(3, markets.deepDammV2);
    const refusing = ({ method, signings }) =>
      method === 'sendTransaction' && signings === 1 ? 403 : undefined;
    const line = `close --all --pool ${markets.deepDammV2.address} b --yes --poll-ms 10`;
    const closed = await chain.through(refusing, (proxy) => chain.ask(line, proxy));
    assert.deepEqual([closed.code, statuses(closed)], ['PositionsFailed', ['failed', 'landed', 'landed']]);
    assert.equal(closed.positions[0].code, 'RpcRefused');
    for (const position of opened) {
      assert.equal(await chain.exists(position), find(closed, position).status === 'failed');
    }
  });

  test('a position whose pool an earlier one has moved gets a new quote, and a new question', async () => {
    await open(3, markets.named, 3_000);
    const line = `close --all --pool ${markets.named.address} b`;
    const asked = await chain.ask(line, { input: 'y\ny\nn\n' });
    assert.deepEqual(statuses(asked), ['landed', 'landed', 'failed']);
    assert.deepEqual([codesOf(asked.positions[1]), asked.positions[2].code], [['Requoted'], 'NotConfirmed']);
    const rest = await chain.gaining(mints.usdx, () => chain.ask(`${line} --yes`));
    assert.ok(rest.gain > 5_500n * TOKEN);
  });

  test('closes all but what is locked, in parts where it must', realOnly, async () => {
    const closed = await chain.ask('close --all both', { input: 'y\n' });
    assert.ifError(closed.error);
    assert.equal(find(closed, positions.lockedDammV2.address).code, 'PositionLocked');
    const left = (await chain.ask('positions')).positions.map(({ position }) => position);
    assert.deepEqual(left, [positions.lockedDammV2.address]);
  });

  test('a symbol that two of the listed tokens claim is refused', async () => {
    await open(1, markets.twin);
    assert.equal((await chain.ask('close --all USDX --yes')).code, 'AmbiguousSymbol');
  });

  test('takes the place of the position, and of nothing else', async () => {
    const { address, pool } = positions.earningDlmm;
    for (const line of [
      `close ${address} b --all`,
      `close ${address}`,
      `claim --all`,
      `claim ${address} b --pool ${pool}`,
      `compound ${address} --all`,
      'compound',
    ]) {
      assert.deepEqual([line, (await chain.ask(line)).code], [line, 'InvalidArguments']);
    }
  });
});
