import assert from 'node:assert/strict';
import { test } from 'node:test';

import { binAt } from '../src/amm/dlmm/bin.js';
import { BIN_ARRAY_BYTES } from '../src/amm/dlmm/bin-arrays.js';
import { BINS_PER_ARRAY } from '../src/amm/dlmm/math/price.js';
import { getBinDecoder } from '../src/generated/dlmm/index.js';
import { seeded } from './support/damage.js';

test("every bin of an array reads as DLMM's IDL lays it out", () => {
  const [below, decoder] = [seeded(1), getBinDecoder()];
  const array = Uint8Array.from({ length: 1 + BIN_ARRAY_BYTES }, () => below(256)).subarray(1);
  for (let slot = 0; slot < BINS_PER_ARRAY; slot++) {
    const decoded = decoder.decode(array, BIN_ARRAY_BYTES - (BINS_PER_ARRAY - slot) * decoder.fixedSize);
    assert.deepEqual({ ...decoded, ...binAt(array, slot) }, decoded);
  }
});
