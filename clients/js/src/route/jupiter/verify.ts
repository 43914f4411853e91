// Holds an answer to what was asked. The two older kinds of route keep their amounts at the payload's end,
// where trailing bytes can pose as them. So a route must also run under Zap, which measures what it spends.
import { type Address, type Instruction, isSignerRole } from '@solana/kit';

import { PlanError } from '../../model/error.js';
import { ASSOCIATED_TOKEN_PROGRAM, associatedAccounts, JUPITER_PROGRAM } from '../../chain/addresses.js';
import { uintAt } from '../../chain/bytes.js';
import type { JupiterRoute, RouteQuery } from './index.js';
import { KINDS, quoteIn, tokenAccountsIn } from './payload.js';
import { noRoute } from './response.js';

/** From the input amount: past it, the output and the slippage. */
const FEES_OFFSET = 18;

function trust(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new PlanError('JupiterUntrusted', `Jupiter's answer was refused: ${otherwise}`);
}

/** Returns the mints whose associated accounts the set-up creates for the swap. */
export function verifyRoute(route: JupiterRoute, query: RouteQuery): Address[] {
  trust(
    route.inputMint === query.inputMint && route.outputMint === query.outputMint,
    'it is for other tokens',
  );
  trust(route.amountIn === query.amount, 'it is for another amount');
  verifySwap(route, query.taker);
  if (route.amountOut === 0n) throw noRoute('its best one pays nothing');

  const used = route.setup
    .map((instruction) => createdAccount(instruction, query.taker))
    .filter(({ account }) => route.instruction.accounts?.some(({ address }) => address === account));
  return [...new Set(used.map(({ mint }) => mint))];
}

function verifySwap(route: JupiterRoute, taker: Address): void {
  const { programAddress, accounts = [], data = new Uint8Array() } = route.instruction;
  trust(programAddress === JUPITER_PROGRAM, 'its swap calls another program');
  const kind = KINDS.get(uintAt(data, 0));
  trust(kind, 'its swap is not an exact-in route');
  const quoted = quoteIn(route.instruction);
  trust(
    quoted?.amountIn === route.amountIn && quoted.amountOut === route.amountOut,
    'its swap differs from its quote',
  );
  const { offset } = quoted;

  const { source, destination } = tokenAccountsIn(route.instruction) ?? {};
  trust(isAssociated(source, taker, route.inputMint), 'it spends from another account');
  trust(isAssociated(destination, taker, route.outputMint), 'it pays another account');
  trust(
    accounts.every(({ address, role }) => !isSignerRole(role) || address === taker),
    'it needs another signer',
  );

  // The newer kinds state a platform fee and a share of positive slippage, and the older ones a fee.
  const fees = data.subarray(offset + FEES_OFFSET, offset + FEES_OFFSET + 4);
  const feeAccount = accounts[kind.feeAccount ?? -1]?.address ?? JUPITER_PROGRAM;
  const isFree =
    fees.length === (kind.amountIn < 0 ? 1 : 4) && !fees.some(Boolean) && feeAccount === JUPITER_PROGRAM;
  trust(isFree, 'it takes a fee');
}

function createdAccount(
  { programAddress, accounts = [], data = new Uint8Array() }: Instruction,
  taker: Address,
): { account: Address; mint: Address } {
  const [payer, account, owner, mint] = accounts.map(({ address }) => address);
  const creates = programAddress === ASSOCIATED_TOKEN_PROGRAM && data.length <= 1 && uintAt(data, 0) <= 1n;
  trust(
    creates && payer === taker && owner === taker && account && mint && isAssociated(account, taker, mint),
    'its set-up does more than create your token accounts',
  );
  return { account, mint };
}

function isAssociated(account: Address | undefined, owner: Address, mint: Address): boolean {
  return account !== undefined && associatedAccounts(owner, mint).includes(account);
}
