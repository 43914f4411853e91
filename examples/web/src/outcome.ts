// A send's progress and its end, in words.
import type { Progress, Quote, SendError, SendResult } from 'zap-client';

import { percent, sol, tokens } from './format.js';

export function describeProgress({ step, purpose, index, count }: Progress): string {
  const what = `${purpose === 'setup' ? 'set-up ' : ''}transaction ${index + 1} of ${count}`;
  return {
    signing: `Approve ${what} in your wallet.`,
    confirming: `Confirming ${what}…`,
    confirmed: `Confirmed ${what}.`,
    replanning: 'Planning the next step…',
  }[step];
}

export function describeResult(
  { changes, lamports, signatures, total, partsLeft }: SendResult,
  quote: Quote,
): string {
  const quoted = [...quote.spent, ...quote.received].map(({ mint }) => mint);
  const moved = (sign: bigint): string =>
    tokens(
      changes
        .filter(({ mint, amount }) => quoted.includes(mint) && sign * amount > 0n)
        .map(({ mint, amount }) => ({ mint, amount: sign * amount })),
    );
  const [out, into] = [moved(-1n), moved(1n)];
  return [
    'Confirmed.',
    out && `You paid ${out}.`,
    into && `You received ${into}.`,
    lamports !== 0n &&
      `Your SOL ${lamports < 0n ? `fell by ${sol(-lamports)}` : `rose by ${sol(lamports)}`}.`,
    partsLeft > 0 && 'That was one part. The quote is now for the next.',
    total.parts > 1 && `It took ${total.parts} parts, and cost ${percent(total.costBps)} in all.`,
    `Signature: ${signatures.at(-1)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function describeAftermath({ opened }: SendError, hasLandedPart: boolean): string {
  if (hasLandedPart)
    return ' Earlier parts landed. What is left is in your wallet or the position. Send again to go on.';
  const rent = opened.reduce((total, { rent }) => total + rent, 0n);
  if (rent === 0n) return '';
  const wayBack = opened.some(({ kind }) => kind === 'position')
    ? ', or close the empty position for its rent'
    : '';
  return ` The set-up took ${sol(rent)} of rent. Send again to use it${wayBack}.`;
}
