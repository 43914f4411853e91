import * as amm from '../../generated/dlmm/index.js';
import { type Exit, nothingToWithdraw, requirePosition, type Withdrawal } from '../pool.js';
import { arraysCovering, type DlmmPair } from './pair.js';
import { checkWidth, loadPosition } from './position.js';

/** More exhaust a transaction's compute units. A wider position leaves in parts. */
export const MAX_WITHDRAWAL_BINS = 210;

export async function exit(pair: DlmmPair, request: Exit): Promise<Withdrawal> {
  const position = requirePosition(request);
  const chosen = request.bins ?? { lowest: -Infinity, highest: Infinity };
  const occupied = (await loadPosition(pair, position)).occupied.filter(
    (id) => id >= chosen.lowest && id <= chosen.highest,
  );
  const [lowest, highest] = [occupied[0], occupied.at(-1)];
  if (lowest === undefined || highest === undefined) throw nothingToWithdraw();
  checkWidth({ lowest, highest }, MAX_WITHDRAWAL_BINS);

  const arrays = arraysCovering({ lowest, highest });
  const input = { ...pair.shared, position, sender: pair.context.owner };
  const removal = { fromBinId: lowest, toBinId: highest, bpsToRemove: request.shareBps };
  const remove = await pair.withArrays(
    amm.getRemoveLiquidityByRange2Instruction({ ...input, ...removal }),
    arrays,
  );
  const claim = amm.getClaimFee2Instruction({
    ...input,
    tokenProgramX: input.tokenXProgram,
    tokenProgramY: input.tokenYProgram,
    minBinId: lowest,
    maxBinId: highest,
  });
  // DLMM takes no minimums: its bins convert at fixed prices.
  return {
    remove: () => (request.shareBps > 0 ? [remove] : []),
    claim: [await pair.withArrays(claim, arrays)],
  };
}
