import type { ReadonlyUint8Array } from '@solana/kit';

/** A little-endian unsigned number. Bytes past the end count as zeros. */
export function uintAt(data: ReadonlyUint8Array, offset: number, size = 8): bigint {
  return data.subarray(offset, offset + size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function intAt(data: ReadonlyUint8Array, offset: number, size = 8): bigint {
  return BigInt.asIntN(size * 8, uintAt(data, offset, size));
}
