// Asks for the SQL of each `db(table)` call in a checkout, outside its tests. A call counts if its
// query is complete and Postgres's parser accepts each statement.
// Usage: npm run build knex libraries && npx tsx test/bench/knex.mts CHECKOUT [FILTER]
import fs from 'node:fs';
import path from 'node:path';
import { createAnalysis } from '../../server/analysis/create-analysis';
import type { Query } from '../../server/model/query';
import { parseSql } from '../../server/sql/parse';

const SKIPPED = /(^|\/)(node_modules|dist|migrations|tests?)\/|\.(d|spec|test|e2e)\.[jt]s$/;
const CALL = /\b(?:db|knex|trx|tx)(?:<[^()]*>)?\(\s*(?![\s){])/g;

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const root = path.resolve(process.argv[2] ?? '.');
const filter = new RegExp(process.argv[3] ?? '');

function callsIn(name: string) {
  const text = fs.readFileSync(`${root}/${name}`, 'utf8');
  return [...text.matchAll(CALL)].flatMap(({ index }) => {
    const lines = text.slice(0, index).split('\n');
    const cursor = {
      file: `${root}/${name}`,
      line: lines.length,
      column: lines.at(-1)!.length + 1,
    };
    const place = `${name}:${cursor.line}`;
    return /^\s*(\/\/|\/?\*)/.test(lines.at(-1)!) || !filter.test(place) ? [] : { cursor, place };
  });
}

async function faultOf({ complete, problems, statements }: Query) {
  if (!complete) return problems[0]?.message;
  try {
    for (const { sql } of statements) await parseSql(sql);
  } catch (error) {
    return `Postgres cannot parse it: ${String(error)}`;
  }
}

async function measure() {
  const calls = fs
    .readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[jt]s$/.test(name) && !SKIPPED.test(name))
    .filter((name) => fs.statSync(`${root}/${name}`).isFile())
    .sort()
    .flatMap(callsIn);
  const analysis = createAnalysis({ roots: [root], trusted: false });
  const kinds = new Map<string, number>();
  let whole = 0;
  for (const { cursor, place } of calls) {
    const query = await analysis.queryAt(cursor);
    const fault = await faultOf(query);
    console.log([fault ? 'fails' : 'whole', place, fault ?? query.statements[0]?.sql].join('\t'));
    const kind = fault?.replace(/`[^`]*`/g, '…').slice(0, 70);
    if (kind) kinds.set(kind, (kinds.get(kind) ?? 0) + 1);
    else whole++;
  }
  for (const [kind, count] of [...kinds].sort((left, right) => right[1] - left[1]))
    console.log(`${count}\t${kind}`);
  const share = ((100 * whole) / calls.length).toFixed(1);
  const seconds = (process.cpuUsage().user / 1e6).toFixed(0);
  console.log(`${whole} of ${calls.length} calls (${share}%), in ${seconds} s of CPU`);
}

void measure();
