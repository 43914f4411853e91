import type { EncodedAccount } from '@solana/kit';

import type { Context } from '../../context.js';
import type { Pool } from '../pool.js';
import { enter } from './enter.js';
import { exit } from './exit.js';
import { activeBinOf, DlmmPair } from './pair.js';

export async function loadDlmm(context: Context, account: EncodedAccount): Promise<Pool> {
  const pair = await DlmmPair.load(context, account);
  return {
    tokens: pair.tokens,
    enter: (entry) => enter(pair, entry),
    exit: (request) => exit(pair, request),
    swap: (input, poolAfter) => pair.swap(input, 0n, poolAfter && activeBinOf(poolAfter)),
  };
}
