// Follows docs/deployment.md with the real Solana and Anchor CLIs. Each test goes on from the one before it.
// Its name keeps it out of `npm test`.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';

import { getSetComputeUnitPriceInstruction } from '@solana-program/compute-budget';
import { getBase58Decoder } from '@solana/kit';

import { DEPLOYMENT_TABLE } from '../../src/chain/lookup-table.js';
import { scratch } from '../support/command.js';
import { examples } from '../support/docs.js';
import { accounts, KEYPAIR, pools } from '../support/fixtures.js';
import { addressOf, edit, exported, fails, read, start, succeeds } from './checkout.js';
import { startCluster } from './cluster.js';
import { startRelay } from './relay.js';

const [TAKE_ID, DEPLOY, INSTALL, CHECK, UPGRADE, RENT] = examples('deployment.md', 'sh');
/** Surfpool profiles each instruction, so the fee's two make a long upload three times as slow. */
const withoutFee = (script) => script.replace(/--with-compute-unit-price \d+/, '');
const BINARY = 'target/deploy/zap.so';
const ANCHOR_KEYPAIR = 'target/deploy/zap-keypair.json';
const BUFFER_KEYPAIR = 'target/deploy/zap-buffer-keypair.json';
const CONNECTION = '--url "$URL" --keypair "$AUTHORITY_KEYPAIR"';
/** Where the content of each kind of account starts. */
const HEADER = { buffer: 37, programData: 45 };

let cluster, relay, env, id, table, position, firstBalance;
before(async () => {
  cluster = await startCluster();
  relay = await startRelay(cluster.url);
  env = { URL: relay.url, AUTHORITY_KEYPAIR: KEYPAIR, POOL: pools.dammV2.address };
  firstBalance = await cluster.balance();
});
after(() => {
  relay.stop();
  cluster.stop();
});

async function assertClientsCall(expected) {
  assert.equal(JSON.parse(read('idls/zap.json').toString()).address, expected);
  assert.equal(await exported('index.ts', 'ZAP_PROGRAM_ADDRESS'), expected);
}

async function assertBinaryIsOnChain() {
  const [binary, { data }] = [read(BINARY), await cluster.programData(id)];
  assert.ok(data.subarray(HEADER.programData, HEADER.programData + binary.length).equals(binary));
  assert.equal(await cluster.account(await addressOf(BUFFER_KEYPAIR)), undefined);
}

/** Kills a deployment once that many more of its transactions have reached the cluster. Returns what it said. */
async function killAfter(running, transactions) {
  await Promise.race([relay.cutAfter(transactions), running.ended]);
  assert.equal(running.code, undefined, `the deployment ended by itself:\n${running.stderr}`);
  running.kill();
  await running.ended;
  await cluster.passSlots(2);
  relay.mend();
  return running.stderr;
}

/** Sends with the installed command, and checks on chain that it used this deployment. */
async function zap(line) {
  await cluster.passSlots(2);
  const script = `zap ${line} --transaction-version 0 --yes --json ${CONNECTION}`;
  const printed = JSON.parse((await succeeds(script, env)).stdout);
  const { meta, transaction } = await cluster.transaction(printed.signatures.at(-1));
  assert.ok(meta.logMessages.includes(`Program ${id} success`) && meta.err === null);
  const tables = transaction.message.addressTableLookups.map(({ accountKey }) => accountKey);
  return { ...printed, tables };
}

test('whoever starts with Anchor gets clients for the id that it deploys', async () => {
  // `anchor build` insists on this subcommand, and Solana's compiler does not come from a registry.
  const compiler = 'cd "$ZAP_CHECKOUT" && exec bash xtask/sbf-toolchain/build-sbf zap';
  const fallback = scratch({ 'cargo-build-sbf': `#!/usr/bin/env bash\n${compiler}\n` });
  const build = `PATH="$PATH:${fallback}" anchor build --no-idl`;

  assert.match((await succeeds(build)).stderr, /anchor keys sync/);
  const deploy = 'anchor deploy --provider.cluster "$URL" --provider.wallet "$AUTHORITY_KEYPAIR"';
  await fails(deploy, env, /but the program declares/);
  await succeeds('anchor keys sync');
  await fails(deploy, env, /names another id/);
  await succeeds(`${build}; cargo xtask check-id ${ANCHOR_KEYPAIR}`);
  await assertClientsCall(await addressOf(ANCHOR_KEYPAIR));
  assert.equal(await cluster.balance(), firstBalance);
});

test("Anchor's IDL equals ours", async () => {
  const shared = '--lib --target-dir "$PWD/target/idl-build"';
  await succeeds(`anchor idl build --out "$PWD/target/anchor-idl.json" -- ${shared}`);
  const [anchors, ours] = ['target/anchor-idl.json', 'idls/zap.json'].map((file) => read(file).toString());
  assert.deepEqual(JSON.parse(anchors), JSON.parse(ours));
});

test('a new id reaches the clients, and nothing made for another id is deployed', async () => {
  await succeeds(`cp ${BINARY} target/deploy/old.so`);
  await succeeds(TAKE_ID);
  id = await addressOf('zap-keypair.json');
  await assertClientsCall(id);
  await fails(DEPLOY.replace('zap-keypair.json', ANCHOR_KEYPAIR), env, /but the program declares/);
  await succeeds('cd target/deploy; mv zap.so new.so; mv old.so zap.so');
  await fails(DEPLOY, env, /was built for another id/);
  await succeeds('cd target/deploy; mv new.so zap.so');
  assert.equal(await cluster.balance(), firstBalance);
});

test('a killed upload has set the priority fee and named its buffer, and resumes in it', async (t) => {
  const said = await killAfter(start(DEPLOY, env), 30);
  const buffer = await addressOf(BUFFER_KEYPAIR);
  const { data, lamports } = await cluster.account(buffer);
  assert.ok(said.includes(`${Number(lamports) / 1e9} SOL`), said);
  assert.ok(said.includes(`solana program close ${buffer}`), said);
  const uploaded = data.subarray(HEADER.buffer);
  assert.ok(uploaded.some(Boolean) && !uploaded.equals(read(BINARY)));
  const [{ signature }] = await cluster.rpc.getSignaturesForAddress(buffer).send();
  const { instructions } = (await cluster.transaction(signature)).transaction.message;
  const price = getSetComputeUnitPriceInstruction({ microLamports: 10_000 }).data;
  assert.ok(instructions.some(({ data }) => data === getBase58Decoder().decode(price)));

  // This run is killed too: after the program and the table's first addresses, before the rest.
  const running = start(withoutFee(DEPLOY), env);
  while (running.code === undefined && !running.stderr.includes('Comparing')) await sleep(5);
  await killAfter(running, 2);
  assert.match(running.stderr, /Resuming an earlier upload[^]*Filling/);
  await assertBinaryIsOnChain();
  t.diagnostic(`${read(BINARY).length} bytes: ${(await succeeds(RENT, env)).stdout.trim()}`);
});

test('the next run finishes and freezes that table', async () => {
  table = await exported('chain/lookup-table.ts', 'DEPLOYMENT_TABLE');
  assert.doesNotMatch((await succeeds(DEPLOY, env)).stderr, /Uploading|Creating/);
  const { data } = await cluster.account(table);
  const hasAuthority = data[21] === 1;
  assert.ok(!hasAuthority);
  assert.equal(data.length, accounts.find(({ address }) => address === DEPLOYMENT_TABLE).data.length);
});

test('all the SOL that left is rent, but for fees', async (t) => {
  const made = [await cluster.programData(id), await cluster.account(id), await cluster.account(table)];
  const rent = made.reduce((sum, { lamports }) => sum + lamports, 0n);
  const fees = firstBalance - (await cluster.balance()) - rent;
  t.diagnostic(`rent ${made.map(({ lamports }) => lamports).join(' + ')}, fees ${fees} lamports`);
  // A write carries at least 900 bytes.
  assert.ok(fees > 0n && fees < (read(BINARY).length / 900) * 5_000 * 1.1);
});

test('a second run sends nothing', async () => {
  const balance = await cluster.balance();
  await succeeds(DEPLOY, env);
  assert.equal(await cluster.balance(), balance);
});

test('the installed command zaps through the deployment and its table', async () => {
  // An optimized build would take ten minutes longer, and show nothing more.
  await succeeds(INSTALL.replace('cargo install', 'cargo install --debug'));
  await succeeds(CHECK, env);
  const entered = await zap('in "$POOL" 100 b');
  assert.deepEqual(entered.tables, [table]);
  position = entered.position;
});

test('an upgrade to a larger binary takes back an abandoned buffer, and names any other', async (t) => {
  const grow = (name) => (source) =>
    source.replace(
      /pub mod zap \{\s+use super::\*;/,
      `$&\n pub fn ${name}(_context: Context<RecordBalance>) -> Result<()> { msg!("${name.repeat(3_000)}"); Ok(()) }`,
    );
  const [before, balance] = [await cluster.programData(id), await cluster.balance()];
  edit('programs/zap/src/lib.rs', grow('first'));
  await killAfter(start(UPGRADE, env), 3);

  // The same upload, as if another tool had left it.
  await succeeds(`mv ${BUFFER_KEYPAIR} target/deploy/other-keypair.json`);
  const other = await addressOf('target/deploy/other-keypair.json');
  await killAfter(start(DEPLOY, env), 3);

  edit('programs/zap/src/lib.rs', grow('second'));
  const { stderr } = await succeeds(withoutFee(UPGRADE), env);
  assert.match(stderr, /back from the upload of another binary/);
  assert.ok(stderr.includes(`solana program close ${other}`), stderr);
  await succeeds(`solana program close ${other} ${CONNECTION}`, env);

  await assertBinaryIsOnChain();
  const after = await cluster.programData(id);
  assert.ok(after.data.length > before.data.length);
  const fees = balance - (await cluster.balance()) - (after.lamports - before.lamports);
  t.diagnostic(`grew by ${after.data.length - before.data.length} bytes, fees ${fees} lamports`);
  assert.ok(fees > 0n && fees < 10_000_000n);
  assert.equal(await exported('chain/lookup-table.ts', 'DEPLOYMENT_TABLE'), table);
});

test('the same command closes its position through the upgraded program', async () => {
  await zap(`close ${position} b`);
  assert.equal(await cluster.account(position), undefined);
});
