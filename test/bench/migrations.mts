// What 1,000 migrations add to a cold start and to an edit, on 200 entities. Usage: npm run bench migrations
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { generateProject } from './generated-project';

const [ENTITIES, MIGRATIONS, RUNS] = [200, 1000, 5];
const CLI = path.resolve(import.meta.dirname, '../../dist/cli.js');

const [plain, migrated] = [generateProject(ENTITIES), generateProject(ENTITIES)];
const fileOf = (number: number) => `${migrated}/src/migrations/${1700000000000 + number}-Change.ts`;
fs.mkdirSync(`${migrated}/src/migrations`);
for (let number = 0; number < MIGRATIONS; number++)
  fs.writeFileSync(fileOf(number), migrationSource(number));

const added = Array.from({ length: RUNS }, () => coldStart(migrated) - coldStart(plain)).sort(
  (left, right) => left - right,
);
console.log(
  `A cold start takes ${added[RUNS >> 1]} ms of CPU more (${added[0]} to ${added.at(-1)})`,
);

const analysis = createAnalysis({ roots: [migrated], trusted: false });
const edit = (file: string, from: string, to: string) => async () => {
  await analysis.setBuffer(file, fs.readFileSync(file, 'utf8').replace(from, to));
  await analysis.graph();
};
await report('The first graph', () => analysis.firstGraph());
await report('The graph with the migrations', () => analysis.graph());
for (const name of ['a', 'b', 'c'])
  await report('An entity edit', edit(`${migrated}/src/item7.ts`, 'field0', name));
for (const name of ['a', 'b', 'c'])
  await report('A migration edit', edit(fileOf(999), 'extra999', name));

/** In milliseconds of CPU, which a busy machine changes less than the time. */
function coldStart(cwd: string) {
  const probe = `${cwd}/.cpu.cjs`;
  fs.writeFileSync(
    probe,
    `process.on('exit', () => { const { user, system } = process.cpuUsage(); console.log(user + system); });`,
  );
  const output = execFileSync(
    process.execPath,
    ['-r', probe, CLI, 'schema', '--format', 'mermaid'],
    { cwd, encoding: 'utf8', maxBuffer: 1 << 28 },
  );
  if (cwd === migrated && !output.includes('extra999'))
    throw new Error('The migrations were not replayed.');
  return Math.round(Number(output.trim().split('\n').at(-1)) / 1000);
}

async function report(title: string, work: () => Promise<unknown>) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  console.log(`${title}: ${Math.round((user + system) / 1000)} ms of CPU`);
}

/** The first ones make the tables, and each later one adds an indexed column. */
function migrationSource(number: number) {
  const table = `"item${number % ENTITIES}"`;
  const fields = Array.from(
    { length: 8 },
    (_, position) => `"field${position}" character varying NOT NULL`,
  );
  const [up, down] =
    number < ENTITIES
      ? [
          [
            `CREATE TABLE ${table} ("id" SERIAL NOT NULL, ${fields.join(', ')}, "parentId" integer, PRIMARY KEY ("id"))`,
            `ALTER TABLE ${table} ADD FOREIGN KEY ("parentId") REFERENCES "item${number >> 1}"("id")`,
          ],
          [`DROP TABLE ${table}`],
        ]
      : [
          [
            `ALTER TABLE ${table} ADD "extra${number}" integer NOT NULL DEFAULT 0`,
            `CREATE INDEX "IDX_${number}" ON ${table} ("extra${number}")`,
          ],
          [`DROP INDEX "IDX_${number}"`, `ALTER TABLE ${table} DROP COLUMN "extra${number}"`],
        ];
  const send = (statements: string[]) =>
    statements.map((sql) => `await queryRunner.query(\`${sql}\`);`).join('\n');
  return `import { MigrationInterface, QueryRunner } from 'typeorm';

export class Change${1700000000000 + number} implements MigrationInterface {
  public async up(queryRunner: QueryRunner): Promise<void> { ${send(up)} }
  public async down(queryRunner: QueryRunner): Promise<void> { ${send(down)} }
}
`;
}
