// A cold `orm-lens schema` on generated entities, beside typeorm-erd, which imports them into TypeORM.
// Usage: npm run bench -- cold-index [--no-peer]
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { generateProject } from './generated-project';

const RUNS = 5;
const CLI = path.resolve(import.meta.dirname, '../../dist/cli.js');
const PEER_FOLDER = path.join(os.homedir(), '.cache/orm-lens/typeorm-erd');
const PEER_PACKAGES = [
  'typeorm-erd@0.0.4',
  'typeorm@0.3',
  'ts-node@10',
  'typescript@5',
  'reflect-metadata@0.1',
  'pg@8',
];

const PEER_SCRIPT = `
  import { DataSource } from 'typeorm';
  import { MermaidErd } from 'typeorm-erd';
  const erd = new MermaidErd(new DataSource({ type: 'postgres', entities: [__dirname + '/src/item*.ts'] }));
  erd.initialize().then(() => console.log(erd.render()));`;

const [small, large] = [generateProject(1000), generateProject(3000)];
const ours = report('ORM Lens, 1000 entities', small, [
  CLI,
  'schema',
  '--no-cache',
  '--format',
  'mermaid',
]);
const grown = report('ORM Lens, 3000 entities', large, [
  CLI,
  'schema',
  '--no-cache',
  '--format',
  'mermaid',
]);
console.log(`3000 entities take ${(grown / ours).toFixed(1)}x the time of 1000`);

if (!process.argv.includes('--no-peer')) {
  if (!fs.existsSync(`${PEER_FOLDER}/node_modules/typeorm-erd`)) {
    fs.mkdirSync(PEER_FOLDER, { recursive: true });
    execFileSync('npm', [
      'install',
      '--prefix',
      PEER_FOLDER,
      '--legacy-peer-deps',
      ...PEER_PACKAGES,
    ]);
  }
  fs.symlinkSync(`${PEER_FOLDER}/node_modules`, `${small}/node_modules`, 'junction');
  fs.writeFileSync(`${small}/erd.ts`, PEER_SCRIPT);
  const options = JSON.stringify({
    module: 'commonjs',
    moduleResolution: 'node',
    target: 'es2021',
  });
  const peer = report('typeorm-erd, 1000 entities', small, [
    'node_modules/ts-node/dist/bin.js',
    '--transpile-only',
    '-O',
    options,
    'erd.ts',
  ]);
  console.log(`ORM Lens is ${(peer / ours).toFixed(1)}x faster`);
}

/** Prints the median time and the peak memory of a Node program, and gives that time. */
function report(title, cwd, args) {
  const probe = `${cwd}/.peak-memory.cjs`;
  fs.writeFileSync(
    probe,
    `process.on('exit', () => require('fs').writeSync(2, ' ' + process.resourceUsage().maxRSS));`,
  );
  const runs = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    const { stdout, stderr } = spawnSync(process.execPath, ['-r', probe, ...args], {
      cwd,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    if (!stdout.includes('item999')) throw new Error(`${title} drew no diagram: ${stderr}`);
    return {
      seconds: (performance.now() - start) / 1000,
      megabytes: Number(stderr.split(' ').at(-1)) / 1024,
    };
  }).sort((left, right) => left.seconds - right.seconds);
  const { seconds, megabytes } = runs[RUNS >> 1];
  console.log(`${title}: ${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`);
  return seconds;
}
