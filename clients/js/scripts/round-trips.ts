// Prints each journey's round trips as JSON, for the benchmark. It needs the fixtures and the command that
// `cargo xtask test` builds.
import {
  commandClient,
  countRoundTrips,
  JOURNEYS,
  PLAIN_ZAPS,
  typeScriptClient,
} from '../test/support/round-trips.js';
import { startSurfpool, withSurfpool } from '../test/support/surfpool.js';

const typeScript = await countRoundTrips(typeScriptClient());
const cluster = withSurfpool.skip ? undefined : await startSurfpool();
const command = cluster && (await countRoundTrips(commandClient(cluster)).finally(cluster.stop));

const rows = JOURNEYS.map((journey, index) => ({
  journey: `${journey.amm}: ${journey.name}`,
  isPlainZap: PLAIN_ZAPS.includes(journey),
  typeScript: typeScript[index],
  command: command?.[index],
}));
console.log(JSON.stringify(rows));
