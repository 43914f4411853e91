// Pools, bins, tokens and balances, as a wallet shows them.
import type { Address } from '@solana/kit';

import { tooWide } from '../model/error.js';
import { sum } from '../model/integer.js';
import type { Pair } from '../model/pair.js';
import { idsIn, type Range, widened, widthOf } from '../model/range.js';
import { associatedAccounts, WRAPPED_SOL } from '../chain/addresses.js';
import { toldApart, uiPrice } from '../chain/display.js';
import { loadTokenInfo, type TokenInfo } from '../chain/metadata.js';
import { Reader } from '../chain/reader.js';
import type { ZapRpc } from '../chain/rpc.js';
import { asTokenAccount } from '../chain/token.js';
import { arraysCovering, BinArrays } from './dlmm/bin-arrays.js';
import { Dlmm } from './dlmm/pool.js';
import { MAX_POSITION_BINS } from './dlmm/position.js';
import { loadPool } from './index.js';
import type { Pool, PoolKind } from './pool.js';

export type PoolInfo = {
  address: Address;
  kind: PoolKind;
  tokens: Pair<TokenInfo>;
  /** B for one A, as a wallet shows them. */
  price: number;
  /** What a small swap pays now. */
  feeBps: number;
  /** For DLMM. */
  binStep?: number;
  activeBin?: number;
};

/** `amounts` are the pair's liquidity, without limit orders. */
export type BinInfo = { id: number; price: number; amounts: Pair<bigint> };

const DEFAULT_REACH = 70;

export function readPool(rpc: ZapRpc, address: Address): Promise<PoolInfo> {
  const reader = new Reader(rpc);
  return reader.run(() => infoOf(reader, loadPool(reader, address)));
}

/** Of a DLMM pair, lowest first. The default is 70 bins on each side of the active one. */
export function readBins(rpc: ZapRpc, address: Address, range?: Range): Promise<BinInfo[]> {
  const reader = new Reader(rpc);
  return reader.run(() => {
    const pair = Dlmm.load(reader, address);
    const bins = range ?? widened({ lowest: pair.active, highest: pair.active }, DEFAULT_REACH);
    if (widthOf(bins) > 2 * MAX_POSITION_BINS) throw tooWide(widthOf(bins), 2 * MAX_POSITION_BINS);
    const [info, arrays] = reader.all(
      () => infoOf(reader, pair),
      () => BinArrays.load(reader, address, arraysCovering(bins)),
    );
    return idsIn(bins).map((id) => ({
      id,
      price: binPrice(info, id),
      amounts: { a: arrays.bin(id)?.amountX ?? 0n, b: arrays.bin(id)?.amountY ?? 0n },
    }));
  });
}

/** As a wallet shows it. */
export function binPrice({ tokens, binStep = 0 }: PoolInfo, id: number): number {
  return uiPrice(tokens, (1 + binStep / 10_000) ** id);
}

export function readTokens(rpc: ZapRpc, mints: readonly Address[]): Promise<TokenInfo[]> {
  const reader = new Reader(rpc);
  return reader.run(() => reader.each(mints, (mint) => loadTokenInfo(reader, mint)));
}

/** What a journey can draw on: the associated account, and for SOL the wallet's own too. */
export function readBalance(rpc: ZapRpc, owner: Address, mint: Address): Promise<bigint> {
  const reader = new Reader(rpc);
  return reader.run(() => {
    reader.want([owner]);
    const held = reader.each(
      associatedAccounts(owner, mint),
      (address) => asTokenAccount(reader.find(address))?.amount ?? 0n,
    );
    return sum(held) + (mint === WRAPPED_SOL ? reader.lamports(owner) : 0n);
  });
}

export function tokensOf(reader: Reader, { address, tokens }: Pool): Pair<TokenInfo> {
  return reader.remember(`tokens ${address}`, () => {
    const [a, b] = reader.all(
      () => loadTokenInfo(reader, tokens.a.mint),
      () => loadTokenInfo(reader, tokens.b.mint),
    );
    return toldApart({ a, b });
  });
}

export function infoOf(reader: Reader, pool: Pool): PoolInfo {
  const [{ address, kind }, tokens] = [pool, tokensOf(reader, pool)];
  const bins = pool instanceof Dlmm && { binStep: pool.account.binStep, activeBin: pool.active };
  return { address, kind, tokens, price: uiPrice(tokens, pool.price), feeBps: pool.feeBps(), ...bins };
}
