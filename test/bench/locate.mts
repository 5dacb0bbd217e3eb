// Looks for an application's own statements, with their switches set at random, whole and cut as pg_stat_activity cuts.
// Usage: npm run bench locate FOLDER [CALLS [NAME=VALUE...]]
import path from 'node:path';
import fc from 'fast-check';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { cursorOn } from '../../server/model/query';

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const [folder = 'examples/dictionary', calls = 200, ...variables] = process.argv.slice(2);
const env = Object.fromEntries(variables.map((each) => each.split('=')));
const analysis = createAnalysis({
  roots: [path.resolve(folder)],
  trusted: false,
  settings: { env },
});
const coins = fc.sample(fc.boolean(), { seed: 1, numRuns: 100_000 });

/** In milliseconds of CPU, which other work on the machine hardly changes. */
async function timed(work) {
  const start = process.cpuUsage();
  const result = await work();
  return [result, process.cpuUsage(start).user / 1000];
}

await analysis.firstGraph();
const [, indexing] = await timed(() => analysis.sendersOf([]));
const { files } = await analysis.queryFiles();
const sites = [];
for (const file of fc.sample(fc.shuffledSubarray([...files], { minLength: files.length }), {
  seed: 1,
  numRuns: 1,
})[0])
  if (sites.length < Number(calls)) sites.push(...(await analysis.querySites(file)));

const results = [];
for (const site of sites.slice(0, Number(calls))) {
  const switches = {};
  let query = await analysis.queryAt(cursorOn(site));
  // A flip can bring up further switches.
  for (let round = 0; round < 2 && query.switches.length; round++) {
    for (const { name } of query.switches) switches[name] ??= coins.pop();
    query = await analysis.queryAt(cursorOn(site), { switches });
  }
  for (const { sql } of query.complete ? query.statements : []) {
    const [, first] = await timed(() => analysis.sendersOf([sql]));
    const [[senders], again] = await timed(() => analysis.sendersOf([sql]));
    const [ofCut] = sql.length > 1023 ? await analysis.sendersOf([sql.slice(0, 1023)]) : [];
    const isOwn = (sender) => sender.site.key === site.key;
    const own = senders.find(isOwn);
    if (own?.match !== 'exact') console.log(`${site.key}: ${own?.reason ?? 'not named'}`);
    results.push({ own, senders, first, again, cut: ofCut?.some(isOwn) });
  }
}

const having = (holds) => results.filter(holds).length;
const percentiles = (key) => {
  const times = results.map((result) => result[key]).sort((a, b) => a - b);
  return [0.5, 0.95]
    .map((share) => times[Math.floor(share * times.length)].toFixed(0))
    .join(' and ');
};
console.log(`Indexing: ${(indexing / 1000).toFixed(0)} s. Of ${results.length} statements:
  ${having(({ own }) => own?.match === 'exact')} name their call as exact, and ${having(({ own }) => own?.match === 'similar')} as similar
  ${having(({ own, senders }) => own && senders.length === 1)} name no other call
  ${having(({ cut }) => cut)} of the ${having(({ cut }) => cut !== undefined)} that were cut still name it
Median and 95th percentile of a look-up: ${percentiles('first')} ms at first, ${percentiles('again')} ms with its table's branches known`);
