// Token-2022's transfer fee.
import { BPS, divide, min, u64 } from '../model/integer.js';

/** In the current epoch. */
export type TransferFee = { bps: bigint; maximum: bigint };

export const NO_TRANSFER_FEE: TransferFee = { bps: 0n, maximum: 0n };

/** What arrives if `amount` is sent. */
export function net({ bps, maximum }: TransferFee, amount: bigint): bigint {
  return amount - min(min(divide(amount * bps, BPS, 'up'), maximum), amount);
}

/** The least to send so that `amount` arrives. */
export function gross({ bps, maximum }: TransferFee, amount: bigint): bigint {
  if (bps === 0n || amount === 0n) return amount;
  const capped = amount + maximum;
  return u64(bps >= BPS ? capped : min(divide(amount * BPS, BPS - bps, 'up'), capped));
}
