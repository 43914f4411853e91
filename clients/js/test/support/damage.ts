// Seeded damage to a valid input.

/** A generator of whole numbers below a bound: xorshift32. */
export function seeded(seed) {
  return (bound) => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) % bound;
  };
}

/** A copy with up to three bytes replaced, and one time in four cut short. */
export function damaged(bytes, below) {
  const copy = Buffer.from(bytes);
  for (let left = 1 + below(3); left > 0; left--) copy[below(copy.length)] = below(256);
  return below(4) ? copy : copy.subarray(0, below(copy.length));
}
