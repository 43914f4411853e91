// A DLMM pair's liquidity by price, with the planned deposit over it.
import { basePrice, binPrice, type Pair, type PoolInfo, type Range } from 'zap-client';

import { element } from './dom.js';
import { price } from './format.js';

export type Bin = { id: number; amounts: Pair<bigint> };

/** A deposit is usually tiny beside its pool, so each has its own scale: its tallest bar, in percent. */
const TALLEST = { liquidity: 100, planned: 65 };

export function renderChart(
  pool: PoolInfo,
  { lowest, highest }: Range,
  layers: Record<keyof typeof TALLEST, readonly Bin[]>,
): HTMLElement[] {
  const width = 100 / (highest - lowest + 1);
  const column = (className: string, id: number, height: number): HTMLElement => {
    const bar = element('i', { className });
    Object.assign(bar.style, {
      left: `${(id - lowest) * width}%`,
      width: `calc(${width}% + 0.5px)`,
      height: `${height}%`,
    });
    return bar;
  };
  const worth = ({ id, amounts }: Bin): number =>
    Number(amounts.a) * basePrice(pool.tokens, binPrice(pool, id)) + Number(amounts.b);

  const bars = (['liquidity', 'planned'] as const).flatMap((layer) => {
    const shown = layers[layer].filter(({ id }) => lowest <= id && id <= highest);
    const most = Math.max(1, ...shown.map(worth));
    return shown.map((bin) => column(layer, bin.id, (worth(bin) / most) * TALLEST[layer]));
  });
  const ticks = [price(binPrice(pool, lowest)), `Now ${price(pool.price)}`, price(binPrice(pool, highest))];
  const ariaLabel = `Liquidity by price, and your deposit in ${layers.planned.length} bins`;
  return [
    element('div', { className: 'plot', role: 'img', ariaLabel }, ...bars),
    element('div', { className: 'bar hint' }, ...ticks.map((tick) => element('span', {}, tick))),
    element(
      'figcaption',
      { className: 'hint' },
      element('span', {}, element('i', { className: 'liquidity' }), 'Pool'),
      element('span', {}, element('i', { className: 'planned' }), 'Your deposit, on its own scale'),
    ),
  ];
}
