// Finds DLMM's pairs and positions.
import { idsIn } from '../../model/range.js';
import { addressAt } from '../../chain/addresses.js';
import { intAt } from '../../chain/bytes.js';
import type { Amm } from '../pool.js';
import { binArrayOf, bitmapExtensionOf, SWAP_REACH } from './bin-arrays.js';
import { arrayIndex } from './math/price.js';
import { Dlmm } from './pool.js';
import { occupiedBins, wantBinsOf } from './position.js';
import { PAIR, POSITION } from './state.js';

const OWNER_OFFSET = 40;
const ACTIVE_ID_OFFSET = 76;
const RESERVES = { a: 152, b: 184 };

export const DLMM: Amm = {
  pool: PAIR,
  position: POSITION,
  mints: { a: 88, b: 120 },
  slice: { offset: ACTIVE_ID_OFFSET, length: RESERVES.b + 32 - ACTIVE_ID_OFFSET },
  reserve: (slice, side) => addressAt(slice(RESERVES[side]), 0),
  // The arrays that a swap can reach, unless the pair's liquidity has gaps.
  sliceLeadsTo(pair, slice) {
    const active = arrayIndex(Number(intAt(slice(ACTIVE_ID_OFFSET), 0, 4)));
    const indexes = idsIn({ lowest: active - SWAP_REACH, highest: active + SWAP_REACH });
    return [bitmapExtensionOf(pair), ...indexes.map((index) => binArrayOf(pair, index))];
  },
  // With two bin arrays.
  depositAccounts: 10,
  load: Dlmm.load,
  poolOf: (reader, position) => wantBinsOf(reader, position).lbPair,
  fingerprint: (reader, position) =>
    occupiedBins(reader, position)
      .flatMap(({ liquidityShare, feeInfo, rewardInfo }) =>
        [liquidityShare, Object.values(feeInfo), Object.values(rewardInfo)].flat(2),
      )
      .reduce((hash, word) => BigInt.asUintN(128, hash * 31n + word), 0n),
  poolsName: 'DLMM pairs',
  positionsName: 'DLMM positions',
  positions: (reader, owner) =>
    reader.search(POSITION, { [OWNER_OFFSET]: owner }).map(({ address }) => address),
};
