import type { Address } from '@solana/kit';

import type { Refusal } from '../../model/error.js';
import type { Pair } from '../../model/pair.js';
import type { Market } from '../market.js';
import type { Answers } from './answers.js';

/** What the plans of one call have learnt from Jupiter, and how many questions they have left. */
export class JupiterState {
  callsLeft = 4;
  /** Only for prices that no pool in view gives. */
  priceCallsLeft = 10;
  /** Whether a failure has ended the calls. */
  hasFailed = false;
  /** That failure, or else the first. */
  error: Refusal | undefined;
  routes: Answers[] = [];
  /** The pairs of the journey's own pools that were asked about. */
  pairs: readonly { mints: Pair<Address>; market: Market | undefined }[] = [];
  excluded: readonly string[] = [];

  /** Asking again would meet the same failure, or wait for another time-out. */
  stop(error: Refusal): void {
    Object.assign(this, { error, callsLeft: 0, hasFailed: true });
  }
}
