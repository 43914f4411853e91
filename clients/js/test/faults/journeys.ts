// What the runs send, for both clients. `gain` is what each does to the wallet's USDX when it lands once.
import { planClose, planDeposit, planWithdrawal } from '../../src/index.js';
import { markets, mints, positions } from '../support/fixtures.js';

const TOKEN = 1_000_000n;
const { earningDammV2, earningDlmm, wideDlmm } = positions;
const funds = [{ mint: mints.usdx, amount: 1_000n * TOKEN }];

/** Nothing on chain stops these from landing twice, where a new position's key would. */
const add = ({ pool, address: position }) => ({
  gain: -1_000n * TOKEN,
  command: `in ${pool} 1000 b --position ${position}`,
  plan: (options) => planDeposit({ ...options, pool, position, funds }),
});

const withdraw = ({ pool, address: position }) => ({
  gain: 1_000n * TOKEN,
  command: `out ${pool} b --position ${position} --percent 25`,
  plan: (options) => planWithdrawal({ ...options, pool, position, shareBps: 2_500, into: mints.usdx }),
});

/** `reach` is the bins on each side of the price. */
const open = ({ address: pool }, reach) => ({
  gain: -1_000n * TOKEN,
  leastTransactions: 2,
  command: `in ${pool} 1000 b --bins -${reach}..${reach} --transaction-version 0`,
  plan: (options) =>
    planDeposit({ ...options, pool, funds, bins: { kind: 'relative', lowest: -reach, highest: reach } }),
});

const inParts = ({ pool, address: position }) => ({
  gain: 2_000n * TOKEN,
  leastTransactions: 2,
  command: `close ${position} both --transaction-version 0`,
  plan: (options) => planClose({ ...options, pool, position, into: 'both' }),
});

export const JOURNEYS = Object.entries({
  'add to DAMM v2': add(earningDammV2),
  'add to DLMM': add(earningDlmm),
  'withdraw from DAMM v2': withdraw(earningDammV2),
  'open with set-up': open(markets.earningDlmm, 80),
  'open in parts': open(markets.earningDlmm, 200),
  'close in parts': inParts(wideDlmm),
}).map(([name, journey]) => ({ name, leastTransactions: 1, ...journey }));
