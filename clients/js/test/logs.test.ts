import assert from 'node:assert/strict';
import { test } from 'node:test';

import { EVENT_DISCRIMINATORS } from '../src/generated/zap/events.js';
import { getZappedOutEncoder, WRAPPED_SOL, ZAP_PROGRAM_ADDRESS, zappedOut } from '../src/index.js';

test("another program's imitation of a receipt is ignored", () => {
  const event = (received) => {
    const receipt = { offered: 1, spent: 1, received, leftOver: 0 };
    const body = getZappedOutEncoder().encode({
      owner: WRAPPED_SOL,
      source: WRAPPED_SOL,
      destination: WRAPPED_SOL,
      receipt,
    });
    return `Program data: ${Buffer.from([...EVENT_DISCRIMINATORS.ZappedOut, ...body]).toString('base64')}`;
  };
  const logs = [
    `Program ${ZAP_PROGRAM_ADDRESS} invoke [1]`,
    `Program ${WRAPPED_SOL} invoke [2]`,
    'Program log: success',
    event(666),
    `Program ${WRAPPED_SOL} success`,
    event(7),
    `Program ${ZAP_PROGRAM_ADDRESS} success`,
    event(666),
  ];
  assert.deepEqual(
    zappedOut(logs).map(({ receipt }) => receipt.received),
    [7n],
  );
});
