import { createHash } from 'node:crypto';

/** Numbers that depend only on the labels, so the order in which parallel requests arrive changes none. */
export function randomOf(...labels) {
  let drawn = 0;
  const fraction = () =>
    createHash('sha256')
      .update([...labels, drawn++].join())
      .digest()
      .readUInt32LE() /
    2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  return {
    between,
    chance: (probability) => fraction() < probability,
    pick: (items) => items[between(0, items.length - 1)],
  };
}
