// Holds what a user was told against the wallet's balances, once all that was sent has landed or never can.
import { mints, owner } from '../support/fixtures.js';
import { tokenBalances } from './node.js';

/** A journey's `gain` leaves out its cost and the position's fees. Landing twice moves 75% more, or over. */
const TOLERANCE = 0.05;

function usdxIn(accounts) {
  return tokenBalances(accounts)
    .filter((balance) => balance.owner === owner.address && balance.mint === mints.usdx)
    .reduce((total, { uiTokenAmount }) => total + BigInt(uiTokenAmount.amount), 0n);
}

/** What the wallet gained of USDX and of SOL. */
export function gainOf(landings) {
  const gain = { usdx: 0n, lamports: 0n };
  for (const { before, after } of landings) {
    gain.usdx += usdxIn([...after.values()]) - usdxIn([...after.keys()].map(before));
    gain.lamports += after.get(owner.address).lamports - before(owner.address).lamports;
  }
  return gain;
}

/** The rules that the run broke. */
export function judge({ ledger, faults, hasOutage }, journey, told) {
  ledger.settle();
  const { landings } = ledger;
  const timesLanded = Number(gainOf(landings).usdx) / Number(journey.gain);
  const hasLanded = timesLanded > 1 - TOLERANCE && landings.length >= journey.leastTransactions;
  const unknown = told.code === 'OutcomeUnknown' ? [told.unknown] : [];
  const untold = gainOf(
    landings.filter(({ signature }) => ![...told.signatures, ...unknown].includes(signature)),
  );
  const isRefused = hasOutage && faults.outage.kind === 'readOnlyKey';

  const rules = {
    'landed twice': timesLanded > 1 + TOLERANCE,
    'landed, and was reported as not landed': untold.usdx !== 0n || untold.lamports !== 0n,
    'was reported as landed, and did not':
      (!told.code && !hasLanded) || told.signatures.some((signature) => !ledger.landingOf(signature)),
    // Nobody else trades here, so only a second copy or a plan from stale accounts can fail on chain.
    'paid for a transaction that failed': landings.some(({ err }) => err),
    'did not finish, though the faults passed': Boolean(told.code) && !hasOutage,
    'failed without a code': told.code === 'Uncoded' || typeof told.code === 'number',
    "hid the RPC's reason": isRefused && !/read-only|403/.test(told.message),
  };
  return Object.keys(rules).filter((rule) => rules[rule]);
}
