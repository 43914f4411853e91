// The form that adds liquidity.
import { address } from '@solana/kit';
import {
  parseQuantity,
  planDeposit,
  type PoolInfo,
  type Range,
  readBalance,
  readBins,
  StrategyType,
} from 'zap-client';

import { type Bin, renderChart } from './chart.js';
import { offered, poolAt, rpc, tokenOf } from './cluster.js';
import { find } from './dom.js';
import { poolName, price, short, symbol, tokens } from './format.js';
import { Latest } from './latest.js';
import type { Page } from './main.js';
import { journeyOptions } from './options.js';
import { inShownPrices, RangeInput } from './range.js';
import { Ticket } from './ticket.js';

/** Bins on each side of the active one: the least that the chart shows, and the most that a deposit widens it to. */
const CHARTED_BINS = { least: 64, most: 1_400 };

/** Returns what to call when the wallet or the cluster has changed. */
export function startDepositForm(page: Page): () => void {
  const [form, amount] = [find<HTMLFormElement>('#deposit'), find('#amount')];
  const [poolChoice, tokenChoice] = [find<HTMLSelectElement>('#pool'), find<HTMLSelectElement>('#token')];
  const [balanceReads, binReads] = [new Latest(page.report), new Latest(page.report)];
  const layers: Record<'liquidity' | 'planned', readonly Bin[]> = { liquidity: [], planned: [] };
  const pool = (): PoolInfo => poolAt(address(poolChoice.value));

  const range = new RangeInput();

  const ticket = new Ticket(form, page, {
    onQuote(plan) {
      const before = charted();
      layers.planned = (plan?.quote.whole ?? plan?.quote)?.deposited?.bins ?? [];
      drawBins();
      if (charted().lowest < before.lowest) readLiquidity();
    },
    onSettled(isDone) {
      if (isDone) amount.value = '';
      page.refresh();
    },
  });
  ticket.button.textContent = 'Zap in';

  function quote(): void {
    const { address: chosen, kind } = pool();
    if (!amount.value.trim()) return ticket.quote('Type an amount to see what it costs.');
    const mint = address(tokenChoice.value);
    const strategy = StrategyType[find('[name=shape]:checked').value as keyof typeof StrategyType];
    ticket.quote((options) =>
      planDeposit({
        ...journeyOptions([chosen]),
        ...options,
        ...(kind === 'dlmm' && { bins: range.bins(pool()), strategy }),
        pool: chosen,
        funds: [{ mint, amount: parseQuantity(tokenOf(mint), amount.value) }],
      }).catch((error: unknown) => Promise.reject(inShownPrices(pool(), error))),
    );
  }

  function showPool(): void {
    const { address: chosen, kind, tokens: pair, price: now } = pool();
    const [mints, kept] = [[pair.a.mint, pair.b.mint], tokenChoice.value];
    // Anyone can name a token anything, so its mint is shown too.
    tokenChoice.replaceChildren(
      ...mints.map((mint) => new Option(`${symbol(mint)} (${short(mint)})`, mint, false, mint === kept)),
    );
    find('#pool-facts').textContent =
      `1 ${symbol(pair.a.mint)} = ${price(now)} ${symbol(pair.b.mint)} · pool ${short(chosen)}`;
    find('#bins').hidden = kind !== 'dlmm';
    drawBins();
    readLiquidity();
  }

  function readLiquidity(): void {
    const { address: chosen, kind } = pool();
    binReads.run(
      async () => (kind === 'dlmm' ? readBins(rpc, chosen, charted()) : []),
      (bins) => {
        layers.liquidity = bins;
        drawBins();
      },
    );
  }

  function drawBins(): void {
    if (pool().kind !== 'dlmm') return;
    find('#chart').replaceChildren(...renderChart(pool(), charted(), layers));
    range.show(pool());
  }

  function charted(): Range {
    const { activeBin = 0 } = pool();
    const distances = layers.planned.map(({ id }) => Math.abs(id - activeBin));
    const reach = Math.min(Math.max(CHARTED_BINS.least, ...distances), CHARTED_BINS.most);
    return { lowest: activeBin - reach, highest: activeBin + reach };
  }

  function showBalance(): void {
    const [owner, mint] = [page.connection?.owner.address, address(tokenChoice.value)];
    find('#all').hidden = !owner;
    balanceReads.run(
      async () => owner && (tokens([{ mint, amount: await readBalance(rpc, owner, mint) }]) || 'none'),
      (held) => (find('#balance').textContent = held ? `You have ${held}.` : ''),
    );
  }

  poolChoice.append(...offered.map((each) => new Option(poolName(each), each)));
  form.addEventListener('input', ({ target }) => {
    if (target === poolChoice) {
      [layers.liquidity, layers.planned] = [[], []];
      range.forgetPrices();
      showPool();
    }
    if (target === poolChoice || target === tokenChoice) showBalance();
    drawBins();
    quote();
  });
  find('#all').onclick = () => {
    amount.value = 'all';
    amount.dispatchEvent(new Event('input', { bubbles: true }));
  };
  return () => {
    showPool();
    showBalance();
    quote();
  };
}
