import type { Address } from '@solana/kit';

import { requireAccount } from '../accounts.js';
import type { Context } from '../context.js';
import { PlanError } from '../errors.js';
import { DYNAMIC_AMM_PROGRAM_ADDRESS } from '../generated/damm-v1/index.js';
import { CP_AMM_PROGRAM_ADDRESS } from '../generated/damm-v2/index.js';
import { LB_CLMM_PROGRAM_ADDRESS } from '../generated/dlmm/index.js';
import { type Side, SIDES } from '../pair.js';
import { loadDammV1 } from './damm-v1.js';
import { loadDammV2 } from './damm-v2.js';
import { loadDlmm } from './dlmm/index.js';
import type { Pool } from './pool.js';

export async function loadPool(context: Context, address: Address): Promise<Pool> {
  const account = await requireAccount(context, address, 'pool');
  switch (account.programAddress) {
    case CP_AMM_PROGRAM_ADDRESS:
      return loadDammV2(context, account);
    case LB_CLMM_PROGRAM_ADDRESS:
      return loadDlmm(context, account);
    case DYNAMIC_AMM_PROGRAM_ADDRESS:
      return loadDammV1(context, account);
    default:
      throw new PlanError('WrongAccount', `${address} is not a DAMM v2, DLMM or DAMM v1 pool`);
  }
}

export function sideOf({ tokens }: Pool, mint: Address): Side {
  const side = SIDES.find((side) => tokens[side].mint === mint);
  if (side) return side;
  const message = `${mint} is not one of the pool's two tokens; reaching it takes a Jupiter instruction`;
  throw new PlanError('MintNotInPool', message);
}
