// Which version of transaction to ask a wallet for. Every wallet signs version 0, and a hardware wallet signs
// nothing else even behind an app that lists version 1. So version 1 must save the user something.
import { type JourneyPlan, PlanError } from 'zap-client';

export type Version = 0 | 1;

/** What version 0 may answer when it has no room for the journey, or for the venue that it needs. */
const MAY_LACK_ROOM = ['TransactionTooLarge', 'CostTooHigh', 'SwapImpossible', 'NoRoute'];
/** Less than this does not show in a quote. */
const LEAST_SAVING_BPS = 1;

export async function planInBestVersion(
  plan: (version: Version) => Promise<JourneyPlan>,
  newestVersion: Version,
): Promise<JourneyPlan> {
  if (newestVersion === 0) return plan(0);
  let compact: JourneyPlan;
  try {
    compact = await plan(0);
  } catch (error) {
    if (error instanceof PlanError && MAY_LACK_ROOM.includes(error.code)) return plan(1);
    throw error;
  }
  if (!lacksRoomForVenue(compact)) return compact;
  const roomy = await plan(1).catch(() => compact);
  return roomy.quote.cost.bps <= compact.quote.cost.bps - LEAST_SAVING_BPS ? roomy : compact;
}

export const isVersion1 = ({ transactions }: JourneyPlan): boolean =>
  transactions.some(({ version }) => version === 1);

function lacksRoomForVenue({ quote }: JourneyPlan): boolean {
  return quote.warnings.some((each) => each.code === 'VenueSkipped' && each.cause === 'TransactionTooLarge');
}
