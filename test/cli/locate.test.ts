import { expect, test } from 'vitest';
import { EXAMPLE, folderWith, runCli, runJson, startCli } from './run-cli';

const COUNT = `SELECT COUNT(DISTINCT("vocabulary"."id")) AS "cnt" FROM "Vocabulary" "vocabulary" LEFT JOIN "Definition" "definition" ON "definition"."vocabularyId"="vocabulary"."id" WHERE "vocabulary"."userId" = $1`;
const logLine = (milliseconds, sql) =>
  `[7] LOG:  duration: ${milliseconds} ms  execute <unnamed>: ${sql}\n`;
const LOG = logLine(5, 'SELECT * FROM elsewhere') + logLine(30, COUNT) + logLine(10, COUNT);

test('--log gives each statement once with its calls, the most time first', async () => {
  const { json, status } = await runJson(['locate', '--log', `${folderWith({ log: LOG })}/log`]);
  expect({ json, status }).toMatchObject({
    status: 0,
    json: {
      statements: [
        {
          sql: COUNT,
          calls: 2,
          totalMs: 40,
          sites: [
            {
              file: `${EXAMPLE}/src/dictionary.ts`,
              title: 'Dictionary.page: getManyAndCount',
              match: 'exact',
              purpose: 'count',
            },
          ],
        },
        { sql: 'SELECT * FROM elsewhere', calls: 1, totalMs: 5, sites: [] },
      ],
      problems: [],
    },
  });
});

test('--sql - reads the text, and a similar call says how it differs', async () => {
  const { child, done } = startCli(['locate', '--sql', '-']);
  child.stdin.end(COUNT.replace('= $1', '<> $1'));
  const { stdout } = await done;
  expect(stdout).toMatch(
    /similar {2}Dictionary\.page: getManyAndCount {2}src.dictionary\.ts:\d+:\d+\n +The statement has/,
  );
  expect(stdout).toContain('1 statement: 0 exact, 1 similar, 0 not found.');
});

test.each([
  [[], "Give one of '--sql <TEXT>'"],
  [['--sql', 'SELECT 1', '--log', 'a'], 'cannot be used with'],
  [['--log', 'package.json'], 'No statement was found in package.json. Expected'],
  [['--snapshot', 'package.json'], 'package.json is damaged'],
])('locate %j ends with code 2 and names the cause', async (flags, cause) => {
  expect(await runCli(['locate', ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
