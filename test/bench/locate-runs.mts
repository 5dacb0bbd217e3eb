// Looks for the statements of generated programs' real runs. Usage: npm run bench locate-runs [COUNT [SEED [LIBRARY]]]
import path from 'node:path';
import { locateRealRuns } from '../locate/real-runs';
import { benchDatabase } from './bench-database';

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const [count = 200, seed = 2, name = 'typeorm'] = process.argv.slice(2);
const { LIBRARY } = await import(`../soundness/libraries/${name}.ts`);
const { url, client } = await benchDatabase();
await client.end();
const runs = await locateRealRuns(LIBRARY, Number(seed), Number(count), url);

for (const { sql, senders, own, isFirst, isOpaque, file } of runs) {
  if (isOpaque || (isFirst && own?.match === 'exact')) continue;
  const [first] = senders;
  console.log(
    `${file}: ${sql}\n  first: ${first?.site.title}, ${first?.match}; its own: ${own?.reason ?? own?.match}`,
  );
}
for (const isOpaque of [false, true]) {
  const some = runs.filter((run) => run.isOpaque === isOpaque);
  const having = (holds) => some.filter(holds).length;
  console.log(
    `${isOpaque ? 'With' : 'Without'} code that cannot be followed: of ${some.length} statements, ` +
      `${having(({ isFirst }) => isFirst)} have the right call first, and ` +
      `${having(({ own }) => own?.match === 'exact')} name it as exact`,
  );
}
process.exit();
