// Finds DAMM v2's pools and positions.
import { TOKEN_2022_PROGRAM } from '../../chain/addresses.js';
import { uintAt } from '../../chain/bytes.js';
import { hasLayout } from '../../chain/reader.js';
import { heldMints } from '../../chain/token.js';
import { type Amm, toFloat } from '../pool.js';
import { DammV2 } from './pool.js';
import { positionOfNft, wantPosition } from './position.js';
import { POOL, POSITION } from './state.js';

const OFFSETS = { liquidity: 360, min: 424, max: 440, price: 456 };

export const DAMM_V2: Amm = {
  pool: POOL,
  position: POSITION,
  mints: { a: 168, b: 200 },
  slice: { offset: OFFSETS.liquidity, length: OFFSETS.price + 16 - OFFSETS.liquidity },
  // From the curve, which spares reading the vaults. A compounding pool's bounds are the widest.
  reserve(slice, side) {
    const read = (name: keyof typeof OFFSETS): number => toFloat(uintAt(slice(OFFSETS[name]), 0, 16));
    return (
      read('liquidity') * (side === 'a' ? 1 / read('price') - 1 / read('max') : read('price') - read('min'))
    );
  },
  sliceLeadsTo: () => [],
  depositAccounts: 8,
  load: DammV2.load,
  poolOf: (reader, position, owner) => wantPosition(reader, position, owner).pool,
  fingerprint(reader, position) {
    const { unlockedLiquidity, feeAPending, feeBPending } = reader.load(position, POSITION);
    return unlockedLiquidity + feeAPending + feeBPending;
  },
  poolsName: 'DAMM v2 pools',
  positionsName: 'DAMM v2 positions',
  // A position is an NFT of Token-2022's, and its address follows from the mint.
  positions(reader, owner) {
    const nfts = heldMints(reader, owner, TOKEN_2022_PROGRAM, (amount) => amount === 1n);
    reader.want(nfts.map(positionOfNft));
    return nfts.map(positionOfNft).filter((address) => hasLayout(reader.find(address), POSITION));
  },
};
