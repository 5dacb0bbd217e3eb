// Reads a generated log with the built CLI. Usage: npm run bench locate-log [MEGABYTES [stderr|csvlog|jsonlog]]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const [megabytes = 1000, format = 'stderr'] = process.argv.slice(2);
const TIME = '2030-01-02 03:04:05.678 UTC';
const ENTRIES = {
  stderr: (message) => `${TIME} [7] LOG:  ${message}\n`,
  csvlog: (message) =>
    `${TIME},"app","app",7,"[local]",5f.7,1,"SELECT",${TIME},3/0,0,LOG,00000,"${message.replaceAll('"', '""')}",,,,,,,,,""\n`,
  jsonlog: (message) =>
    `${JSON.stringify({ timestamp: TIME, session_id: '5f.7', error_severity: 'LOG', message })}\n`,
};
const COLUMNS = ['id', 'word', 'userId'].map((name) => `"v"."${name}" AS "v_${name}"`).join(', ');
/** Two thousand statements. No two texts are equal, since values are written in. */
const messageOf = (n) =>
  `duration: ${n % 97}.5 ms  statement: SELECT ${COLUMNS} FROM "Table${n % 2000}" "v" ` +
  `WHERE "v"."word" = 'word ${n}' AND "v"."id" IN (${n}${', 7'.repeat(n % 7)}) LIMIT 10`;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-log-'));
try {
  const file = path.join(folder, 'log');
  let entries = 0;
  do {
    const batch = Array.from({ length: 10_000 }, () => ENTRIES[format](messageOf(entries++)));
    fs.appendFileSync(file, batch.join(''));
  } while (fs.statSync(file).size < Number(megabytes) * 1e6);

  const usage = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
  const command = [
    'dist/cli.js',
    'locate',
    'examples/dictionary',
    '--log',
    file,
    '--format',
    'json',
  ];
  const run = spawnSync(process.execPath, ['--import', usage, ...command], {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const { statements } = JSON.parse(run.stdout);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(run.stderr);
  const calls = statements.reduce((sum, each) => sum + each.calls, 0);
  console.log(
    `${megabytes} MB of ${format}: ${calls} of ${entries} calls in ${statements.length} statements, ` +
      `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU, ${Math.round(maxRSS / 1024)} MB`,
  );
} finally {
  fs.rmSync(folder, { recursive: true });
}
