import {
  type AccountMeta,
  AccountRole,
  type Address,
  type EncodedAccount,
  getI64Encoder,
  type Instruction,
  type ReadonlyUint8Array,
} from '@solana/kit';

import { decode, derive, eventAuthorityOf, findAccount, withRemaining } from '../../accounts.js';
import type { Context } from '../../context.js';
import * as amm from '../../generated/dlmm/index.js';
import { awaitPair, otherSide, type Pair, type Side, SIDES } from '../../pair.js';
import { loadToken, type Token } from '../../token.js';
import { hookAccounts } from '../../transfer-hook.js';

/** Both ends included. */
export type Bins = { lowest: number; highest: number };

/** The inputs that DLMM's instructions and Zap's name alike. */
type Shared = Record<
  | 'lbPair'
  | 'oracle'
  | 'reserveX'
  | 'reserveY'
  | 'userTokenX'
  | 'userTokenY'
  | 'tokenXMint'
  | 'tokenYMint'
  | 'tokenXProgram'
  | 'tokenYProgram'
  | 'eventAuthority'
  | 'program',
  Address
> & { binArrayBitmapExtension: Address | undefined; remainingAccountsInfo: amm.RemainingAccountsInfoArgs };

const program = amm.LB_CLMM_PROGRAM_ADDRESS;
const PAIR = {
  role: 'DLMM pair',
  program,
  discriminator: amm.LB_PAIR_DISCRIMINATOR,
  decoder: amm.getLbPairDecoder(),
};
const BINS_PER_ARRAY = 70;
/** How many arrays past the active one a swap may reach. */
const SWAP_REACH = 3;

export function arraysCovering({ lowest, highest }: Bins): number[] {
  const [first, last] = [Math.floor(lowest / BINS_PER_ARRAY), Math.floor(highest / BINS_PER_ARRAY)];
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}

export function activeBinOf(pair: ReadonlyUint8Array): number {
  return PAIR.decoder.decode(pair).activeId;
}

/** A pair as one owner reaches it. */
export class DlmmPair {
  private constructor(
    readonly context: Context,
    readonly state: amm.LbPair,
    readonly tokens: Pair<Token>,
    readonly shared: Shared,
    readonly bitmapExtension: Address,
    private readonly hooks: AccountMeta[],
  ) {}

  static async load(context: Context, account: EncodedAccount): Promise<DlmmPair> {
    const state = decode(account, PAIR);
    const tokens = await awaitPair((side) =>
      loadToken(context, { a: state.tokenXMint, b: state.tokenYMint }[side]),
    );
    const hooks = await awaitPair((side) =>
      hookAccounts(context, tokens[side], {
        account: { a: state.reserveX, b: state.reserveY }[side],
        authority: account.address,
      }),
    );
    const kinds = { a: amm.accountsType('TransferHookX'), b: amm.accountsType('TransferHookY') };
    const slices = SIDES.map((side) => ({ accountsType: kinds[side], length: hooks[side].length }));
    const bitmapExtension = await derive(program, 'bitmap', account.address);
    const shared = {
      ...state,
      lbPair: account.address,
      userTokenX: tokens.a.account,
      userTokenY: tokens.b.account,
      tokenXProgram: tokens.a.program,
      tokenYProgram: tokens.b.program,
      eventAuthority: await eventAuthorityOf(program),
      program,
      binArrayBitmapExtension: (await findAccount(context, bitmapExtension))?.address,
      remainingAccountsInfo: { slices: slices.filter(({ length }) => length > 0) },
    };
    return new DlmmPair(context, state, tokens, shared, bitmapExtension, [...hooks.a, ...hooks.b]);
  }

  /** The bins that may be active if a swap is expected to end in `after`. */
  activeRange(after: number, margin = 0): Bins {
    const { activeId, binStep } = this.state;
    const drift = this.context.slippage.inBins(binStep) + margin;
    return { lowest: Math.min(activeId, after) - drift, highest: Math.max(activeId, after) + drift };
  }

  arrayAddress(index: number): Promise<Address> {
    return derive(program, 'bin_array', this.shared.lbPair, getI64Encoder().encode(index));
  }

  async existingArrays(indexes: number[]): Promise<number[]> {
    const addresses = await Promise.all(indexes.map((index) => this.arrayAddress(index)));
    const config = { encoding: 'base64', dataSlice: { offset: 0, length: 0 } } as const;
    const { value } = await this.context.rpc.getMultipleAccounts(addresses, config).send();
    return indexes.filter((_, position) => value[position]?.owner === program);
  }

  async withArrays(instruction: Instruction, indexes: number[]): Promise<Instruction> {
    const addresses = await Promise.all(indexes.map((index) => this.arrayAddress(index)));
    return withRemaining(instruction, [
      ...this.hooks,
      ...addresses.map((address) => ({ address, role: AccountRole.WRITABLE })),
    ]);
  }

  /** Lists the arrays up to `after`, or if that is unknown, all within reach. */
  async swap(input: Side, amountIn: bigint, after?: number): Promise<Instruction> {
    const farthest = this.state.activeId + (input === 'a' ? -1 : 1) * SWAP_REACH * BINS_PER_ARRAY;
    const arrays = await this.existingArrays(arraysCovering(this.activeRange(after ?? farthest)));
    const swap = amm.getSwap2Instruction({
      ...this.shared,
      userTokenIn: this.tokens[input].account,
      userTokenOut: this.tokens[otherSide(input)].account,
      user: this.context.owner,
      amountIn,
      minAmountOut: 0n,
    });
    // DLMM reads them in the swap's direction.
    return this.withArrays(swap, input === 'a' ? arrays.reverse() : arrays);
  }
}
