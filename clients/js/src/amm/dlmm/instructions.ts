// The accounts through which one owner reaches a pair.
import { type AccountMeta, AccountRole, type Address, type Instruction } from '@solana/kit';

import { accountsType, type RemainingAccountsInfoArgs } from '../../generated/dlmm/index.js';
import * as compute from '../../model/compute.js';
import { SIDES } from '../../model/pair.js';
import { withRemaining } from '../../model/step.js';
import { eventAuthorityOf } from '../../chain/addresses.js';
import { accountOf } from '../../chain/token.js';
import { hookAccounts } from '../../chain/transfer-hook.js';
import { binArrayOf, bitmapExtensionOf } from './bin-arrays.js';
import type { Dlmm } from './pool.js';
import { program } from './state.js';

type Names =
  | 'lbPair'
  | 'oracle'
  | 'eventAuthority'
  | 'program'
  | `${'reserve' | 'userToken'}${'X' | 'Y'}`
  | `token${'X' | 'Y'}${'Mint' | 'Program'}`;

export type PairAccess = {
  /** The inputs that DLMM's instructions and Zap's name alike. */
  keys: Record<Names, Address> & {
    binArrayBitmapExtension: Address | undefined;
    remainingAccountsInfo: RemainingAccountsInfoArgs;
  };
  /** Adds the hooks' accounts, or else `hooks`, and then these bin arrays. */
  withArrays(instruction: Instruction, indexes: readonly number[], hooks?: AccountMeta[]): Instruction;
  /** Of one call that moves both tokens. */
  callCompute: compute.Compute;
};

export function accessTo({ reader, address, account, tokens }: Dlmm, owner: Address): PairAccess {
  const reserves = { a: account.reserveX, b: account.reserveY };
  const hooks = reader.each(SIDES, (side) =>
    hookAccounts(reader, tokens[side], owner, { account: reserves[side], authority: address }),
  );
  const slices = hooks
    .map(({ length }, index) => ({
      accountsType: index ? accountsType('TransferHookY') : accountsType('TransferHookX'),
      length,
    }))
    .filter(({ length }) => length > 0);
  const extension = reader.find(bitmapExtensionOf(address));
  return {
    keys: {
      ...account,
      lbPair: address,
      userTokenX: accountOf(tokens.a, owner),
      userTokenY: accountOf(tokens.b, owner),
      tokenXProgram: tokens.a.program,
      tokenYProgram: tokens.b.program,
      eventAuthority: eventAuthorityOf(program),
      program,
      binArrayBitmapExtension: extension?.address,
      remainingAccountsInfo: { slices },
    },
    withArrays: (instruction, indexes, extras = hooks.flat()) =>
      withRemaining(instruction, [
        ...extras,
        ...indexes.map((index) => ({ address: binArrayOf(address, index), role: AccountRole.WRITABLE })),
      ]),
    callCompute: compute.plus(compute.DLMM_CALL, compute.times(compute.HOOK, slices.length)),
  };
}
