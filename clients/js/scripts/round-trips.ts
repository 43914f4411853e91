// Prints each journey's round trips as JSON, for the benchmark. It needs the fixtures of `cargo xtask test`.
import { countRoundTrips } from '../test/support/round-trips.js';

console.log(JSON.stringify(await countRoundTrips()));
