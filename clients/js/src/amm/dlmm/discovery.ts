// Finds DLMM's pairs and positions.
import type { Amm } from '../pool.js';
import { Dlmm } from './pool.js';
import { wantBinsOf } from './position.js';
import { PAIR, POSITION } from './state.js';

const OWNER_OFFSET = 40;

export const DLMM: Amm = {
  pool: PAIR,
  position: POSITION,
  mints: { a: 88, b: 120 },
  reserves: { a: 152, b: 184 },
  // With two bin arrays.
  depositAccounts: 10,
  load: Dlmm.load,
  poolOf: (reader, position) => wantBinsOf(reader, position).lbPair,
  positionsName: 'DLMM positions',
  positions: (reader, owner) =>
    reader.search(POSITION, { [OWNER_OFFSET]: owner }).map(({ address }) => address),
};
