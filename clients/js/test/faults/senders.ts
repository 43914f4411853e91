// Each client sends a journey to a URL, and reports what its user is told: the `signatures` that landed, and
// after a failure its `code`, its `message` and any signature whose outcome is `unknown`.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';

import { createRpc, planJourney, sendPlan, setRpcTiming } from '../../src/index.js';
import { scratch, zap } from '../support/command.js';
import { KEYPAIR, owner } from '../support/fixtures.js';

/** More lifetimes than any passing fault lasts. */
const ATTEMPTS = 10;
/** The chain's time passes with requests, so a pause need not take any. */
const POLL_MS = 1;
/** The command notes how far a journey in parts has come. Runs share a wallet, so each has its own notes. */
const JOURNALS = scratch();

function typescript(journey, url) {
  const rpc = createRpc(url);
  setRpcTiming(rpc, { pollMs: POLL_MS });
  let plan;
  return async () => {
    try {
      plan = await (plan ? planJourney(plan.journey) : journey.plan({ rpc, owner }));
      return { signatures: (await sendPlan(plan, { rpc })).signatures };
    } catch ({ signatures = [], code = 'Uncoded', message, signature: unknown }) {
      return { signatures, code, message, unknown };
    }
  };
}

function rust(journey, url) {
  const flags = ['--url', url, '--keypair', KEYPAIR, '--yes', '--json', '--poll-ms', `${POLL_MS}`];
  const env = { XDG_STATE_HOME: join(JOURNALS, randomUUID()) };
  return async () => {
    const { stdout, stderr } = await zap([...journey.command.split(' '), ...flags], { env });
    if (!stdout) return { signatures: [], code: 'Uncoded', message: stderr };
    const { signatures = [], code, error: message, signature: unknown } = JSON.parse(stdout);
    return { signatures, code: code ?? (message && 'Uncoded'), message, unknown };
  };
}

export const SENDERS = { typescript, rust };

/** A user who is told `Expired` believes it, and sends again. */
export async function sendAsUser(send) {
  const signatures = [];
  for (let attempt = 1; ; attempt++) {
    const told = await send();
    signatures.push(...told.signatures);
    if (told.code !== 'Expired' || attempt === ATTEMPTS) return { ...told, signatures };
  }
}
