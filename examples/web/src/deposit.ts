// The form that adds liquidity.
import { address } from '@solana/kit';
import {
  binPrice,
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
import { Ticket } from './ticket.js';

/** Bins on each side of the active one. */
const CHARTED_BINS = 64;

/** Returns what to call when the wallet or the cluster has changed. */
export function startDepositForm(page: Page): () => void {
  const [form, amount] = [find<HTMLFormElement>('#deposit'), find('#amount')];
  const [poolChoice, tokenChoice] = [find<HTMLSelectElement>('#pool'), find<HTMLSelectElement>('#token')];
  const [balanceReads, binReads] = [new Latest(page.report), new Latest(page.report)];
  const layers: Record<'liquidity' | 'planned', readonly Bin[]> = { liquidity: [], planned: [] };
  const pool = (): PoolInfo => poolAt(address(poolChoice.value));

  const ticket = new Ticket(form, {
    onQuote(plan) {
      layers.planned = plan?.quote.deposited?.bins ?? [];
      drawBins();
    },
    onSettled(isDone) {
      if (isDone) amount.value = '';
      page.refresh();
    },
  });
  ticket.button.textContent = 'Zap in';

  function quote(): void {
    const [{ connection }, { address: chosen, kind }] = [page, pool()];
    if (!connection) return ticket.quote('Connect a wallet to see a quote.');
    if (!amount.value.trim()) return ticket.quote('Type an amount to see what it costs.');
    const mint = address(tokenChoice.value);
    const shape = {
      bins: {
        kind: 'relative',
        lowest: find('#lowest').valueAsNumber,
        highest: find('#highest').valueAsNumber,
      },
      strategy: StrategyType[find('[name=shape]:checked').value as keyof typeof StrategyType],
    } as const;
    ticket.quote((abortSignal) =>
      planDeposit({
        ...journeyOptions(connection, [chosen]),
        ...(kind === 'dlmm' && shape),
        pool: chosen,
        funds: [{ mint, amount: parseQuantity(tokenOf(mint), amount.value) }],
        abortSignal,
      }),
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
    binReads.run(
      async () => (kind === 'dlmm' ? readBins(rpc, chosen, charted(pool())) : []),
      (bins) => {
        layers.liquidity = bins;
        drawBins();
      },
    );
  }

  function drawBins(): void {
    const { activeBin } = pool();
    if (activeBin === undefined) return;
    find('#chart').replaceChildren(...renderChart(pool(), charted(pool()), layers));
    for (const end of ['lowest', 'highest']) {
      const slider = find(`#${end}`);
      slider.ariaValueText = price(binPrice(pool(), activeBin + slider.valueAsNumber));
      find(`#${end}-price`).textContent = slider.ariaValueText;
    }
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

function charted({ activeBin = 0 }: PoolInfo): Range {
  return { lowest: activeBin - CHARTED_BINS, highest: activeBin + CHARTED_BINS };
}
