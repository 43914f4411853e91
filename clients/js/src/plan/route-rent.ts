// The SOL that a Jupiter route takes for accounts of its own.
//
// Only running the route shows how much that is, so a plan first allows a round figure.
import { type Address, containsBytes, type Instruction } from '@solana/kit';

import {
  getZapSwapInstructionDataCodec,
  ZAP_SWAP_DISCRIMINATOR,
  type ZapSwapInstructionData,
} from '../generated/zap/index.js';
import { min, sum } from '../model/integer.js';
import { warning } from '../model/warning.js';
import { routeCharges } from '../chain/logs.js';
import { type JourneyPlan, simulatorOf } from './plan.js';
import type { JourneyTransaction } from './transaction.js';

type Allowing = ZapSwapInstructionData & { route: { __kind: 'Payload' } };

/**
 * Lowers what the plan allows its routes, on chain and in the quote, to what they took in a simulation of its last
 * transaction. Logs that were cut change nothing.
 */
export function fitRouteRent(plan: JourneyPlan, logs: readonly string[]): JourneyPlan {
  const { journey, transactions, quote } = plan;
  const last = transactions.at(-1) as JourneyTransaction;
  const allowed = last.opens.filter(({ kind }) => kind === 'routeAccount');
  if (!allowed[0]) return plan;
  const { programAddress } = simulatorOf(journey);
  const swaps = last.instructions.map((instruction) => allowingSol(programAddress, instruction));
  const charges = routeCharges(logs, programAddress);
  if (swaps.filter(Boolean).length !== charges.length) return plan;

  let taken = 0n;
  const instructions = last.instructions.map((instruction, index) => {
    const swap = swaps[index];
    if (!swap) return instruction;
    const maxLamports = min(swap.route.maxLamports, charges.shift() ?? 0n);
    taken += maxLamports;
    return {
      ...instruction,
      data: getZapSwapInstructionDataCodec().encode({ ...swap, route: { ...swap.route, maxLamports } }),
    };
  });
  const opens = last.opens.filter((opened) => !allowed.includes(opened));
  const warnings = quote.warnings.filter(({ code }) => code !== 'RouteOpensAccounts');
  if (taken > 0n) {
    opens.push({ ...allowed[0], rent: taken });
    warnings.push(warning({ code: 'RouteOpensAccounts', lamports: taken }));
  }
  const unrefundableRent = quote.sol.unrefundableRent - sum(allowed.map(({ rent }) => rent)) + taken;
  return {
    ...plan,
    transactions: transactions.with(-1, { ...last, instructions, opens }),
    quote: { ...quote, warnings, sol: { ...quote.sol, unrefundableRent } },
  };
}

/** The arguments, if this is a swap whose route may take SOL. */
function allowingSol(zap: Address, { programAddress, data }: Instruction): Allowing | undefined {
  if (programAddress !== zap || !data || !containsBytes(data, ZAP_SWAP_DISCRIMINATOR, 0)) return undefined;
  const { route, ...swap } = getZapSwapInstructionDataCodec().decode(data);
  return route.__kind === 'Payload' && route.maxLamports > 0n ? { ...swap, route } : undefined;
}
