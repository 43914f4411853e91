// Pools and a funded wallet, as `cargo xtask test` writes them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { AccountRole, createKeyPairSignerFromBytes } from '@solana/kit';

export const ROOT = join(import.meta.dirname, '../../../..');
export const DUMPS = join(ROOT, 'target/fixtures/accounts');
export const KEYPAIR = join(ROOT, 'target/fixtures/owner.json');
export const CLOCK = 'SysvarC1ock11111111111111111111111111111111';

const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const manifest = read(join(ROOT, 'target/fixtures/manifest.json'));
const dumps = readdirSync(DUMPS).map((name) => {
  const { pubkey, account } = read(join(DUMPS, name));
  const data = Buffer.from(account.data[0], 'base64');
  return { address: pubkey, programAddress: account.owner, lamports: BigInt(account.lamports), data };
});
const clockData = dumps.find(({ address }) => address === CLOCK).data;

export const { isReal, markets, mints, pools, positions, programs } = manifest;
export const owner = await createKeyPairSignerFromBytes(new Uint8Array(read(KEYPAIR)));
export const accounts = dumps.filter(({ address }) => address !== CLOCK);
export const clock = [0, 8, 16, 24, 32].map((offset) => clockData.readBigUInt64LE(offset));
export const realOnly = { skip: !isReal && 'needs the real binaries' };
export const thirdMint = manifest.jupiter?.mint;

/** From the JSON form of Jupiter's API. */
export function jupiterSwap(direction: 'toPool' | 'fromPool') {
  const { programId, accounts, data } = manifest.jupiter[direction];
  const role = ({ isSigner, isWritable }) =>
    (isSigner ? AccountRole.READONLY_SIGNER : 0) | Number(isWritable);
  const instruction = {
    programAddress: programId,
    accounts: accounts.map((meta) => ({ address: meta.pubkey, role: role(meta) })),
    data: Buffer.from(data, 'base64'),
  };
  const [inputMint, outputMint] =
    direction === 'toPool' ? [thirdMint, pools.dammV2.b] : [pools.dammV2.b, thirdMint];
  return { instruction, inputMint, outputMint };
}
