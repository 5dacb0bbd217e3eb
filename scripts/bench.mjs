// Builds, then runs benchmarks from test/bench/. Usage: npm run bench [NAME [ARGUMENT...]]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

/** Those that need no argument and take about a minute or less. */
const USUAL = ['cold-index', 'language-server', 'sandbox', 'activation'];

const [name, ...args] = process.argv.slice(2);
const files = fs.readdirSync('test/bench').filter((file) => /\.m[jt]s$/.test(file));
const run = (...command) => execFileSync(process.execPath, command, { stdio: 'inherit' });

const chosen = (name ? [name] : USUAL).map((wanted) =>
  files.find((file) => file.startsWith(`${wanted}.`)),
);
if (chosen.includes(undefined)) {
  console.error(
    `There is no benchmark "${name}". Choose from: ${files.map((file) => file.split('.')[0]).join(', ')}`,
  );
  process.exit(2);
}
run('scripts/build.mjs');
for (const file of chosen) {
  console.log(`\n${file}`);
  run('--import', 'tsx', `test/bench/${file}`, ...args);
}
