// One bin of a bin array. A quote reads hundreds, and this is several times quicker than the generated decoder.
import type { ReadonlyUint8Array } from '@solana/kit';

import type * as amm from '../../generated/dlmm/index.js';

export type Bin = Omit<amm.Bin, 'totalProcessingOrderAmount' | 'orderAge' | 'padding1'>;

const FIRST_BIN_OFFSET = 56;
const BIN_BYTES = 144;

/** `slot` counts from the array's lowest bin. */
export function binAt(array: ReadonlyUint8Array, slot: number): Bin {
  const view = new DataView(array.buffer, array.byteOffset + FIRST_BIN_OFFSET + slot * BIN_BYTES, BIN_BYTES);
  const u64 = (offset: number): bigint => view.getBigUint64(offset, true);
  const u128 = (offset: number): bigint => u64(offset) | (u64(offset + 8) << 64n);
  return {
    amountX: u64(0),
    amountY: u64(8),
    price: u128(16),
    liquiditySupply: u128(32),
    fulfilledOrderAmountX: u64(48),
    fulfilledOrderAmountY: u64(56),
    limitOrderFeeAskSide: u64(64),
    limitOrderFeeBidSide: u64(72),
    feeAmountXPerTokenStored: u128(80),
    feeAmountYPerTokenStored: u128(96),
    openOrderAmount: u64(112),
    processedOrderRemainingAmount: u64(128),
    limitOrderAskSide: view.getUint8(140),
  };
}
