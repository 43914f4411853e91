// The accounts through which one owner reaches a pair.
import { type AccountMeta, AccountRole, type Address, type Instruction } from '@solana/kit';

import { eventAuthorityOf } from '../../addresses.js';
import { accountsType, type RemainingAccountsInfoArgs } from '../../generated/dlmm/index.js';
import { SIDES } from '../../pair.js';
import * as load from '../../plan/load.js';
import { withRemaining } from '../../plan/step.js';
import { accountOf } from '../../tokens/token.js';
import { hookAccounts } from '../../tokens/transfer-hook.js';
import { binArrayOf, bitmapExtensionOf } from './bin-arrays.js';
import type { Dlmm } from './index.js';
import { program } from './state.js';

type Names =
  | 'lbPair'
  | 'oracle'
  | 'eventAuthority'
  | 'program'
  | `${'reserve' | 'userToken'}${'X' | 'Y'}`
  | `token${'X' | 'Y'}${'Mint' | 'Program'}`;

export type Access = {
  /** The inputs that DLMM's instructions and Zap's name alike. */
  keys: Record<Names, Address> & {
    binArrayBitmapExtension: Address | undefined;
    remainingAccountsInfo: RemainingAccountsInfoArgs;
  };
  /** Adds the hooks' accounts, or else `hooks`, and then these bin arrays. */
  withArrays(instruction: Instruction, indexes: readonly number[], hooks?: AccountMeta[]): Instruction;
  /** Of one call that moves both tokens. */
  callLoad: load.Load;
};

export function accessTo({ reader, address, account, tokens }: Dlmm, owner: Address): Access {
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
    callLoad: load.plus(load.DLMM_CALL, load.times(load.HOOK, slices.length)),
  };
}
