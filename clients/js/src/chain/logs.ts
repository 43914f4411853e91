import { type Address, type Decoder, getBase64Encoder } from '@solana/kit';

import { EVENT_DISCRIMINATORS } from '../generated/zap/events.js';
import {
  getRouteChargedDecoder,
  getZappedInDecoder,
  getZappedOutDecoder,
  ZAP_PROGRAM_ADDRESS,
  type ZappedIn,
  type ZappedOut,
} from '../generated/zap/index.js';

export function zappedIn(logs: readonly string[], program: Address = ZAP_PROGRAM_ADDRESS): ZappedIn[] {
  return events(logs, program, EVENT_DISCRIMINATORS.ZappedIn, getZappedInDecoder());
}

export function zappedOut(logs: readonly string[], program: Address = ZAP_PROGRAM_ADDRESS): ZappedOut[] {
  return events(logs, program, EVENT_DISCRIMINATORS.ZappedOut, getZappedOutDecoder());
}

/** The lamports that each route took, of those that were allowed any. */
export function routeCharges(logs: readonly string[], program: Address): bigint[] {
  return events(logs, program, EVENT_DISCRIMINATORS.RouteCharged, getRouteChargedDecoder()).map(
    ({ lamports }) => lamports,
  );
}

/** The first error that Zap or an AMM logged. */
export function loggedError(logs: readonly string[]): { name: string; message: string } | undefined {
  const [, name, message] =
    /Error Code: (\w+)\. Error Number: \d+\. Error Message: (.*)/.exec(logs.join('\n')) ?? [];
  return name && message ? { name, message } : undefined;
}

/** Follows the call stack, so another program's imitation of an event is ignored. */
function events<T>(
  logs: readonly string[],
  program: Address,
  discriminator: readonly number[],
  decoder: Decoder<T>,
): T[] {
  const callStack: string[] = [];
  const found: T[] = [];
  for (const line of logs) {
    const [, id, verb] = /^Program (\w+) (invoke|success|failed)/.exec(line) ?? [];
    const [, data] = /^Program data: (\S+)$/.exec(line) ?? [];
    if (id && verb === 'invoke') callStack.push(id);
    else if (id) callStack.pop();
    else if (data && callStack.at(-1) === program) {
      const bytes = getBase64Encoder().encode(data);
      const matches = discriminator.every((byte, index) => bytes[index] === byte);
      if (matches) found.push(decoder.decode(bytes, discriminator.length));
    }
  }
  return found;
}
