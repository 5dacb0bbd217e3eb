import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { readLog } from '../../server/locate/logs/read-log';
import { shapeOf } from '../../server/locate/shape';
import { folderWith } from '../cli/run-cli';
import { createDatabase } from '../support/postgres';

const { url } = await createDatabase('CREATE TABLE word (id int, text text)');

test.each([
  ['TypeORM 0.3', 'timed'],
  ['TypeORM 1', 'timed'],
  ["TypeORM's file", 'timed'],
  ['Knex with DEBUG', 'untimed'],
  ['Knex with debug', 'untimed'],
  ['MikroORM', 'timed'],
  ['Sequelize', 'untimed'],
  ['Sequelize with benchmark', 'timed'],
  ['Drizzle', 'untimed'],
])('the real log of %s gives its statements, %s', async (setUp, timing) => {
  const file = `${folderWith({})}/log`;
  const output = fs.openSync(file, 'a');
  const child = spawn(
    process.execPath,
    [`${import.meta.dirname}/log-queries.mjs`, setUp, url, file],
    {
      env: { ...process.env, NO_COLOR: undefined, FORCE_COLOR: '1' },
      stdio: ['ignore', output, output],
    },
  );
  const [status] = await once(child, 'close');
  fs.closeSync(output);
  expect(status, fs.readFileSync(file, 'utf8')).toBe(0);

  const { statements } = await readLog(file);
  const [byText, slow] = ['word', 'once'].map((name) =>
    statements.filter(({ sql }) => sql.includes(name)),
  );
  const seen = [...byText, ...slow].map(({ sql, calls }) => [shapeOf(sql).key, calls]);
  expect(seen, fs.readFileSync(file, 'utf8')).toEqual([
    ['select id from word where text = ?', 3],
    ['select pg_sleep ( ? ) , ? from ( values ( ? ) ) as once where ?', 1],
  ]);
  expect(slow[0].totalMs).toSatisfy((time) =>
    timing === 'timed' ? time >= 45 : time === undefined,
  );
});
