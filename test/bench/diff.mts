// `orm-lens diff` after a change to one file, beside `orm-lens check`, on 100 entities and 1000 queries.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { generateProject } from './generated-project';

const ENTITIES = 100;
const RUNS = 3;

const root = generateProject(ENTITIES);
for (let number = 0; number < ENTITIES; number++) {
  const queries = Array.from({ length: 5 }, (_, field) => [
    `export const by${field} = (items: Items, text: string) => items.findBy({ field${field}: text });`,
    `export function page${field}(items: Items, id: number, text?: string) {
      const query = items.createQueryBuilder('item').innerJoin('item.parent', 'parent').where('item.id > :id', { id });
      if (text) query.andWhere('parent.field${field} = :text', { text });
      return query.limit(20).getMany();
    }`,
  ]);
  const head = [
    "import { Repository } from 'typeorm';",
    `import { Item${number} } from './item${number}';`,
    `type Items = Repository<Item${number}>;`,
  ];
  fs.writeFileSync(`${root}/src/queries${number}.ts`, [...head, ...queries.flat()].join('\n'));
}
const git = (...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=b', '-c', 'user.email=b@example.invalid', ...args], {
    cwd: root,
  });
git('init', '--quiet');
git('add', '--all');
git('commit', '--message=Start');

function seconds(...args: string[]): number {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['dist/cli.js', ...args, root]);
  if (status === 2) throw new Error(String(stderr));
  return (performance.now() - start) / 1000;
}

for (const [what, file, from, to] of [
  ['no query', 'queries7', 'export', '\nexport'],
  ['a query', 'queries7', 'field0: text', 'field7: text'],
  ['an entity', 'item70', '@Column() field7', '@Column() more: string; @Column() field7'],
] as const) {
  git('checkout', '--', '.');
  const path = `${root}/src/${file}.ts`;
  fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace(from, to));
  const runs = Array.from({ length: RUNS }, () => [seconds('check'), seconds('diff', 'HEAD')]);
  const [check, diff] = runs.sort((a, b) => a[1] / a[0] - b[1] / b[0])[RUNS >> 1];
  console.log(
    `${what}: check ${check.toFixed(1)} s, diff ${diff.toFixed(1)} s, ${(diff / check).toFixed(1)}x`,
  );
}
