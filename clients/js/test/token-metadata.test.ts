// Symbols and multipliers, from accounts written by hand.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { getAddressDecoder, getAddressEncoder, getProgramDerivedAddress } from '@solana/kit';

import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL } from '../src/chain/addresses.js';
import { CLOCK } from '../src/chain/reader.js';
import { printable, reasonOf } from '../src/chain/text.js';
import { loadTokenInfo } from '../src/chain/metadata.js';
import { withAccounts } from './support/accounts.js';
import { damaged, seeded } from './support/damage.js';

const METAPLEX = 'metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s';
const [INTEREST, METADATA, SCALED] = [10, 19, 25];
const [NOW, YEAR] = [1_000_000_000n, 31_556_736n];
const [MINT, OTHER] = [1, 2].map((byte) => getAddressDecoder().decode(new Uint8Array(32).fill(byte)));
const bytesOf = getAddressEncoder().encode;
const [BESIDE] = await getProgramDerivedAddress({
  programAddress: METAPLEX,
  seeds: ['metadata', bytesOf(METAPLEX), bytesOf(MINT)],
});

function field(size, write) {
  const bytes = Buffer.alloc(size);
  write(bytes);
  return bytes;
}
const i16 = (value) => field(2, (bytes) => bytes.writeInt16LE(value));
const i64 = (value) => field(8, (bytes) => bytes.writeBigInt64LE(value));
const f64 = (value) => field(8, (bytes) => bytes.writeDoubleLE(value));
const string = (text) => [
  field(4, (bytes) => bytes.writeUInt32LE(Buffer.from(text).length)),
  Buffer.from(text),
];

const metadata = (symbol, mint = MINT) =>
  Buffer.concat([Buffer.alloc(32), bytesOf(mint), ...string('A name'), ...string(symbol)]);
const metaplex = (data, tag = 4, owner = METAPLEX) => ({
  owner,
  data: Buffer.concat([Buffer.of(tag), data]),
});
const scaled = (before, changes, after) => [
  SCALED,
  Buffer.concat([Buffer.alloc(32), f64(before), i64(changes), f64(after)]),
];

/** Of six decimals. Each extension is its type and its bytes. */
function mintWith(...extensions) {
  const base = Buffer.alloc(82).fill(6, 44, 45).fill(1, 45, 46);
  if (extensions.length === 0) return { owner: TOKEN_PROGRAM, data: base };
  const entries = extensions.flatMap(([type, bytes]) => [i16(type), i16(bytes.length), bytes]);
  return {
    owner: TOKEN_2022_PROGRAM,
    data: Buffer.concat([base, Buffer.alloc(83), Buffer.of(1), ...entries]),
  };
}

function read(account, beside = undefined, { mint = MINT, calls = [] } = {}) {
  const clock = { owner: OTHER, data: Buffer.concat([Buffer.alloc(32), i64(NOW)]) };
  const accounts = { [CLOCK]: clock, [mint]: account, [BESIDE]: beside };
  return withAccounts(accounts, (reader) => loadTokenInfo(reader, mint), calls);
}

/** What each kind of metadata gives for these bytes. */
async function symbolsIn(data) {
  const tokens = [await read(mintWith([METADATA, data])), await read(mintWith(), metaplex(data))];
  return tokens.map(({ symbol }) => symbol);
}

test('a mint and its metadata are read in one call', async () => {
  const calls = [];
  const token = await read(mintWith(), metaplex(metadata('MOON\0\0\0\0\0\0')), { calls });
  const expected = {
    mint: MINT,
    program: TOKEN_PROGRAM,
    decimals: 6,
    multiplier: 1,
    symbol: 'MOON',
    label: 'MOON',
  };
  assert.deepEqual([token, calls.length], [expected, 1]);
  assert.equal((await read(mintWith())).label, MINT);
  assert.equal((await read(mintWith(), undefined, { mint: WRAPPED_SOL })).symbol, 'SOL');
});

test('what is not a mint is named', async () => {
  await assert.rejects(read(undefined), { code: 'AccountNotFound', message: /^The mint / });
  const { owner, data } = mintWith([METADATA, metadata('MOON')]);
  for (const account of [
    { owner: OTHER, data },
    { owner, data: Buffer.from(data).fill(0, 45, 46) },
    { owner, data: Buffer.from(data).fill(2, 165, 166) },
    { owner, data: data.subarray(0, 165) },
  ])
    await assert.rejects(read(account), { code: 'WrongAccount', message: /is not a mint$/ });
});

test("the mint's own symbol comes first, and Metaplex's counts only from Metaplex", async () => {
  const symbolOf = async (...accounts) => (await read(...accounts)).symbol;
  const beside = metaplex(metadata('BESIDE'));
  assert.equal(await symbolOf(mintWith([999, Buffer.alloc(3)], [METADATA, metadata('OWN')]), beside), 'OWN');
  assert.equal(await symbolOf(mintWith([METADATA, metadata('')]), beside), 'BESIDE');
  for (const forged of [metaplex(metadata('FAKE'), 5), metaplex(metadata('FAKE'), 4, OTHER)])
    assert.equal(await symbolOf(mintWith(), forged), undefined);
});

test('a symbol is cleaned and cut, and one that is broken or reserved is none', async () => {
  for (const [claimed, shown] of [
    [' \u001b[2JU\u202eS\u200bD\u2028\ufff9 ', '[2JUSD'],
    ['🌙'.repeat(17), '🌙'.repeat(16)],
    [' fifteen letters and more', 'fifteen letters'],
    ...['', '\0', 'A', 'b', 'X', 'y', 'S\u200bOL', 'Both', [0x55, 0xff]].map((text) => [text, undefined]),
  ])
    assert.deepEqual(await symbolsIn(metadata(claimed)), [shown, shown]);
  for (const data of [metadata('MOON', OTHER), metadata('MOON').subarray(0, -1)])
    assert.deepEqual(await symbolsIn(data), [undefined, undefined]);
  assert.deepEqual(await symbolsIn(Buffer.concat([metadata('MOON'), ...string('a link')])), ['MOON', 'MOON']);
  assert.deepEqual([reasonOf(new Error('no\u0007')), reasonOf(404)], ['no', '404']);
});

test('a multiplier changes at its time, and one that could show no amount is 1', async () => {
  const multiplierOf = async (extension) => (await read(mintWith(extension))).multiplier;
  assert.deepEqual(
    [await multiplierOf(scaled(2, NOW + 1n, 10)), await multiplierOf(scaled(2, NOW, 10))],
    [2, 10],
  );
  for (const useless of [0, -1, NaN, Infinity]) assert.equal(await multiplierOf(scaled(2, 0n, useless)), 1);
  for (const type of [SCALED, INTEREST]) assert.equal(await multiplierOf([type, Buffer.alloc(51, 1)]), 1);

  // Two years at 5%, and then one at -1%.
  const rates = [Buffer.alloc(32), i64(NOW - 3n * YEAR), i16(500), i64(NOW - YEAR), i16(-100)];
  assert.ok(Math.abs((await multiplierOf([INTEREST, Buffer.concat(rates)])) - Math.exp(0.09)) < 1e-12);
});

test('a damaged mint is refused by name, or gives a token that is safe to show', async () => {
  const [below, outcomes] = [seeded(1), new Set()];
  const [own, beside] = [
    mintWith(scaled(2, 0n, 10), [METADATA, metadata('OWN')]),
    metaplex(metadata('BESIDE')),
  ];
  for (let round = 0; round < 1_000; round++) {
    const accounts = [own, beside].map(({ owner, data }) => ({ owner, data: damaged(data, below) }));
    const token = await read(...accounts).catch((error) =>
      assert.match(String(error.code), /^(WrongAccount|AccountNotFound)$/, error),
    );
    outcomes.add(token?.label);
    if (!token) continue;
    assert.ok(token.multiplier > 0 && Number.isFinite(token.multiplier));
    assert.ok(token.label === MINT || token.label === printable(token.label, 16), token.label);
  }
  assert.ok([undefined, MINT, 'OWN', 'BESIDE'].every((outcome) => outcomes.has(outcome)));
});
