// Compares generated programs with their real runs. Usage: npm run bench soundness [COUNT [SEED [LIBRARY]]]
import path from 'node:path';
import { compare } from '../soundness/compare';
import { generatePrograms } from '../soundness/programs';
import { benchDatabase } from './bench-database';

process.env.ORM_LENS_DIST ??= path.resolve('dist');
const [count = 5000, seed = 2, name = 'typeorm'] = process.argv.slice(2);
const { LIBRARY } = await import(`../soundness/libraries/${name}.ts`);
const { url, client } = await benchDatabase();
await client.end();
const outcomes = await compare(
  LIBRARY,
  generatePrograms(LIBRARY, Number(seed), Number(count)),
  url,
);

const isFault = ({ result, program }) =>
  result === 'wrong' || (result === 'admitted' && !program.isOpaque);
for (const { program, result, detail } of outcomes.filter(isFault))
  console.log(
    `${result}:${program.source}\n${JSON.stringify(program.input)}\n${JSON.stringify(detail)}\n`,
  );
for (const isOpaque of [false, true]) {
  const results = outcomes
    .filter(({ program }) => program.isOpaque === isOpaque)
    .map(({ result }) => result);
  const counts = ['right', 'admitted', 'wrong', 'refused'].map(
    (name) => `${results.filter((result) => result === name).length} ${name}`,
  );
  console.log(
    `${isOpaque ? 'With' : 'Without'} code that cannot be followed: ${counts.join(', ')}`,
  );
}
process.exit(Number(outcomes.some(isFault)));
