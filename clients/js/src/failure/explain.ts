// Puts a failure's cause, account and remedy together.
import type { Address } from '@solana/kit';

import { TOKEN_PROGRAMS } from '../chain/addresses.js';
import { SYMPTOMS } from '../chain/extensions.js';
import { type Account, Reader } from '../chain/reader.js';
import type { ZapRpc } from '../chain/rpc.js';
import { adviceOn, codeOf, inWords, programName } from './catalogue.js';
import { failedIndex, type FailedTransaction, type Failure, fieldOf } from './index.js';
import { findOrigin, type Raised, vaultWasPaying } from './origin.js';

export async function explain(rpc: ZapRpc, failed: FailedTransaction, zap: Address): Promise<Failure> {
  const [raised, ...alternatives] = findOrigin(zap, failed);
  const code = codeOf(raised.name);
  const { cause: knownCause, advice } = adviceOn(
    code === 'InsufficientFunds' && vaultWasPaying(failed.logs) ? 'VaultLentOut' : code,
  );
  const lacksSol = code === 'InsufficientFunds' && raised.name !== code;
  const describe = ({ name, program }: Raised): string =>
    `${name} in ${program ? programName(zap, program) : 'the runtime'}`;

  const cause = lacksSol
    ? solShortfall(raised, failed.logs)
    : (knownCause ?? raised.message ?? inWords(raised.name));
  const isPayers = !Number(fieldOf(fieldOf(failed.error, 'InsufficientFundsForRent'), 'account_index') ?? 0);
  const account = lacksSol && isPayers ? failed.payer : await findCulprit(rpc, failed, code);
  const sentences = [
    `${cause} (${describe(raised)})`,
    alternatives[0] &&
      `The logs were cut, and the same number means ${alternatives.map(describe).join(' and ')}`,
    account && `The account is ${account}`,
    advice,
  ];
  return { code, message: sentences.filter(Boolean).join('. '), program: raised.program, account };
}

function solShortfall({ name }: Raised, logs: readonly string[]): string {
  if (name === 'InsufficientFundsForRent') return 'An account would be left with less SOL than its own rent';
  const [, held, needed] = /^Transfer: insufficient lamports (\d+), need (\d+)$/m.exec(logs.join('\n')) ?? [];
  const detail =
    held && needed ? `, by at least ${BigInt(needed) - BigInt(held)} lamports` : ' for the fee and the rent';
  return `The wallet has too little SOL${detail}`;
}

/** Programs do not say which account they refused, so it is found from the accounts' state. */
async function findCulprit(
  rpc: ZapRpc,
  failed: FailedTransaction,
  code: string,
): Promise<Address | undefined> {
  if (code === 'AccountAlreadyInUse')
    return /\{ address: (\w+),/.exec(failed.logs.join())?.[1] as Address | undefined;
  const isAtFault = new Map<string, (account: Account) => boolean>(Object.entries(SYMPTOMS)).get(code);
  if (!isAtFault) return undefined;
  const [reader, listed = []] = [new Reader(rpc), failed.instructions[failedIndex(failed)]?.accounts];
  const accounts = await reader
    .run(() => reader.each(listed, ({ address }) => reader.find(address)))
    .catch(() => []);
  return accounts.find((account) => account && TOKEN_PROGRAMS.includes(account.owner) && isAtFault(account))
    ?.address;
}
