// The command against Surfpool, directly or through a proxy that can count and interfere.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before } from 'node:test';

import * as kit from '@solana/kit';

import { DEPLOYMENT_TABLE } from '../../src/chain/lookup-table.js';
import { zap } from '../support/command.js';
import { KEYPAIR, owner, ROOT } from '../support/fixtures.js';
import { post, throughProxy } from '../support/proxy.js';
import { startSurfpool } from '../support/surfpool.js';
import { balance } from '../support/wallet.js';

export const { markets, mints, positions } = JSON.parse(
  readFileSync(join(ROOT, 'target/fixtures/manifest.json'), 'utf8'),
);
export const TOKEN = 1_000_000n;

export const amountOf = (amounts, mint) => BigInt(amounts.find((each) => each.mint === mint)?.amount ?? 0);
export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** For a proxy that lets only `landed` transactions through. */
export const refusingAfter =
  (landed) =>
  ({ method, signings }) =>
    method === 'sendTransaction' && signings > landed
      ? { error: { code: -32052, message: 'Refused by the test' } }
      : undefined;

/** Call it in a `describe`, which gets a cluster of its own. */
export function useCluster() {
  const cluster = {
    /** `line` is split at its spaces. */
    run: (line, { url = cluster.url, ...options } = {}) =>
      zap([...line.split(' '), '--url', url, '--keypair', KEYPAIR], options),

    /** The JSON that it prints, with its standard error. */
    async ask(line, options?) {
      const { stdout, stderr } = await cluster.run(`${line} --json`, options);
      assert.ok(stdout, stderr);
      return { ...JSON.parse(stdout), stderr };
    },

    /** Sends, and holds the quote's SOL and the result to the chain's balances. */
    async land(line, options?) {
      const held = await cluster.lamports();
      const done = await cluster.ask(`${line} --yes`, options);
      assert.ifError(done.error);
      const change = (await cluster.lamports()) - held;
      assert.equal(BigInt(done.result.lamports), change);
      for (const { sol, result } of done.parts ?? [done]) {
        if (Object.values(done.tokens).some(({ symbol }) => symbol === 'SOL')) continue;
        const rent = BigInt(sol.returned_rent) - BigInt(sol.refundable_rent) - BigInt(sol.unrefundable_rent);
        assert.ok(BigInt(result.lamports) + BigInt(sol.network_fees) >= rent, JSON.stringify([sol, result]));
      }
      await cluster.nextSlot();
      return done;
    },

    /** What `running` returns, with the wallet's `gain` in `mint`. */
    async gaining(mint, running) {
      const held = (await balance(cluster, mint)) ?? 0n;
      const result = await running();
      return { ...result, gain: ((await balance(cluster, mint)) ?? 0n) - held };
    },

    lamports: async () => (await cluster.rpc.getBalance(owner.address).send()).value,
    exists: async (address) => (await kit.fetchEncodedAccount(cluster.rpc, address)).lamports > 0n,

    /** Writes a changed copy of an account, to its own address or to another. */
    async edit(address, change, to = address) {
      const account = await kit.fetchEncodedAccount(cluster.rpc, address);
      const data = Buffer.from(account.data);
      change(data);
      const written = {
        lamports: Number(account.lamports),
        owner: account.programAddress,
        data: data.toString('hex'),
      };
      await write(to, written);
    },
    /** Deactivates the deployment's lookup table for a while, so that version 0 runs out of room. */
    async withoutSharedTable(running) {
      const setDeactivation = (slot) =>
        cluster.edit(DEPLOYMENT_TABLE, (data) => data.writeBigUInt64LE(slot, 4));
      await setDeactivation(0n);
      await running().finally(() => setDeactivation(2n ** 64n - 1n));
    },
    setLamports: (lamports) => write(owner.address, { lamports }),

    through: (interfere, running) => throughProxy(cluster.url, interfere, running),
  };
  async function write(...params) {
    const request = { jsonrpc: '2.0', id: 1, method: 'surfnet_setAccount', params };
    assert.ifError((await post(cluster.url, request)).error);
  }
  before(async () => Object.assign(cluster, await startSurfpool()));
  after(() => cluster.stop());
  return cluster;
}
