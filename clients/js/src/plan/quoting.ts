// Draws up the quote of an assembled plan.
import { sum } from '../model/integer.js';
import type { Amount, Quote, Sol } from '../model/quote.js';
import { isRefundable, type Opened } from '../model/step.js';
import { type Warning, warning, WARNING_BPS } from '../model/warning.js';
import { WRAPPED_SOL } from '../chain/addresses.js';
import { balanceOf, distinctPools, isForeignReward, takesAnything } from '../route/endpoints.js';
import type { Valuation } from '../route/market.js';
import type { Assembled, Planning } from './assembly.js';
import { networkFee } from './transaction.js';
import { costOf, type Values, valuesOf } from './valuation.js';

/** More than this share of the journey, left in the wallet, is no longer dust. */
const NOTABLE_SHARE = 1e-3;
/** Rent that never returns is large above this many basis points of the deposit. */
const NOTABLE_RENT_BPS = 100;

/** A routed and assembled journey. */
export class Quoting {
  readonly values: Values;

  constructor(
    private readonly planning: Planning,
    private readonly assembled: Assembled,
    private readonly valuation: Valuation,
  ) {
    this.values = valuesOf(planning, assembled, valuation);
  }

  /** `ofRouting` are the warnings about venues. */
  quote(ofRouting: readonly Warning[]): Quote {
    const { inputs, ends } = this.planning;
    const { swaps, left, minimum, deposit, transactions } = this.assembled;
    const checks = distinctPools(ends).map(({ address }) => this.valuation.check(address));
    const cost = costOf(this.values);
    const sol = this.sol();
    const isOutput = ({ mint }: Amount): boolean => mint === ends.destination.output?.mint;
    const beside = left.filter((each) => each.amount > 0n && !isOutput(each));
    const swapped = swaps.flatMap(({ input, output }) => [input.mint, output.mint]);
    const unpriced = this.valuation.pricedBySwaps().filter((mint) => swapped.includes(mint));
    const warnings = [
      cost.bps > WARNING_BPS ? warning({ code: 'HighCost', costBps: cost.bps }) : [],
      unpriced.map((mint) => warning({ code: 'CostStartsFromRoute', mint })),
      takesAnything(ends.destination) ? [] : beside.flatMap((each) => this.leftOver(each)),
      checks.flatMap((each) => each.warnings),
      this.lostRent(),
      inputs.warnings,
      this.assembled.swapSteps.flatMap(({ step: { opens } }) =>
        opens ? warning({ code: 'RouteOpensAccounts', lamports: opens.rent }) : [],
      ),
      deposit?.warnings ?? [],
      ofRouting,
    ].flat();
    return {
      cost,
      prices: checks.map(({ check }) => check),
      sol,
      spent: inputs.funding.map(({ token, amount }) => ({ mint: token.mint, amount })),
      withdrawn: inputs.withdrawn,
      swaps,
      deposited: deposit?.deposited,
      received: [...left.filter(isOutput), ...beside],
      minimum,
      warnings: [...new Map(warnings.map((each) => [each.message, each])).values()],
      partsLeft: ends.source?.planned.partsLeft ?? 0,
      isEstimate: transactions.length > 1 || inputs.isEstimate,
    };
  }

  private rent(counts: (opened: Opened) => boolean): bigint {
    return sum(
      this.assembled.transactions.flatMap(({ opens }) => opens.filter(counts).map(({ rent }) => rent)),
    );
  }

  private sol(): Sol {
    const { transactions, deposit } = this.assembled;
    return {
      refundableRent: this.rent(isRefundable),
      // DAMM v1's position is a token account.
      tokenAccountRent: this.rent(
        ({ kind, address }) => kind === 'tokenAccount' && address !== deposit?.deposited.position,
      ),
      unrefundableRent: this.rent((each) => !isRefundable(each)),
      networkFees: sum(transactions.map(networkFee)),
      returnedRent: (this.planning.ends.source?.planned.returnedRent ?? 0n) + (deposit?.returnedRent ?? 0n),
    };
  }

  /** A warning, if this is more than dust. */
  private leftOver({ mint, amount }: Amount): Warning[] {
    const { ends } = this.planning;
    const held = balanceOf(ends, mint);
    if (held && isForeignReward(ends.destination, held)) return [warning({ code: 'RewardDelivered', mint })];
    const worth = Number(amount) * (this.valuation.prices.get(mint) ?? Infinity);
    return worth > this.values.goingIn * NOTABLE_SHARE
      ? [warning({ code: 'LeftInWallet', mint, amount })]
      : [];
  }

  /** Rent that cannot be weighed against the deposit may be large too. */
  private lostRent(): Warning[] {
    const lamports = this.rent(({ kind }) => kind === 'binArray' || kind === 'bitmapExtension');
    const price = this.valuation.prices.get(WRAPPED_SOL);
    const shareBps = price && Math.round(((Number(lamports) * price) / this.values.goingIn) * 1e4);
    const isLarge = lamports > 0n && (shareBps ?? Infinity) > NOTABLE_RENT_BPS;
    return isLarge ? [warning({ code: 'UnrefundableRent', lamports, shareBps })] : [];
  }
}
