// Finds DAMM v2's pools and positions.
import { TOKEN_2022_PROGRAM } from '../../chain/addresses.js';
import { hasLayout } from '../../chain/reader.js';
import { heldMints } from '../../chain/token.js';
import type { Amm } from '../pool.js';
import { DammV2 } from './pool.js';
import { positionOfNft, wantPosition } from './position.js';
import { POOL, POSITION } from './state.js';

export const DAMM_V2: Amm = {
  pool: POOL,
  position: POSITION,
  mints: { a: 168, b: 200 },
  reserves: { a: 232, b: 264 },
  depositAccounts: 8,
  load: DammV2.load,
  poolOf: (reader, position, owner) => wantPosition(reader, position, owner).pool,
  positionsName: 'DAMM v2 positions',
  // A position is an NFT of Token-2022's, and its address follows from the mint.
  positions(reader, owner) {
    const nfts = heldMints(reader, owner, TOKEN_2022_PROGRAM, (amount) => amount === 1n);
    reader.want(nfts.map(positionOfNft));
    return nfts.map(positionOfNft).filter((address) => hasLayout(reader.find(address), POSITION));
  },
};
