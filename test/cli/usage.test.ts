import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { examplePosition, runCli } from './run-cli';

const PAGE = examplePosition('.getManyAndCount');

test('--version and --help succeed', async () => {
  expect(await runCli(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  const help = await runCli(['--help']);
  expect(help.status).toBe(0);
  for (const command of ['schema', 'sql', 'explain', 'check', 'drift', 'review']) {
    expect(help.stdout).toContain(`\n  ${command} `);
  }
});

test('colors come in sequences that are all closed again', async () => {
  const { stdout } = await runCli(['sql', PAGE], { env: { FORCE_COLOR: '1' } });
  expect(stdout).toContain('\x1b[1m\x1b[36mStatement 1 of 3: ids of the page\x1b[39m\x1b[22m');
});

test.each([
  [[], 'Usage: orm-lens'],
  [['shema'], 'Did you mean schema?'],
  [['schema', '--format', 'xml'], 'Allowed choices are text, json, sql, mermaid, dbml'],
  [['schema', 'nowhere'], 'There is no folder nowhere.'],
  [['schema', 'package.json/src'], 'There is no folder package.json/src.'],
  [['sql', 'package.json/a.ts:1'], 'There is no file package.json/a.ts.'],
  [['schema', 'package.json'], 'package.json is a file.'],
  [['schema', '--env', 'NAME'], 'Write it as NAME=VALUE.'],
  [['schema', '--app', 'shop'], 'No application is named shop.'],
  [['sql'], "missing required argument 'POSITION'"],
  [['sql', 'src/dictionary.ts'], 'Write it as FILE:LINE[:COLUMN].'],
  [['sql', 'src/dictionary.ts:0'], 'lines and columns start at 1'],
  [['sql', 'src/nothing.ts:3'], 'There is no file src/nothing.ts.'],
  [['sql', PAGE, '--switch', 'prefix=yes'], 'NAME=on or NAME=off'],
  [['sql', PAGE, '--switch', 'prefix=on'], 'It has no switches.'],
  [['sql', PAGE, '--set', 'user=1'], '\n  userId'],
  [['explain'], 'Give either a POSITION or --sql TEXT.'],
  [['explain', PAGE, '--sql', 'SELECT 1'], 'Give either a POSITION or --sql TEXT.'],
  [['explain', '--sql', 'SELECT 1', '--db', ''], 'It must start with postgres://'],
  [['explain', '--sql', 'SELECT 1', '--timeout', 'soon'], 'Give a number of seconds'],
  [['check', '--rule', 'n-plus-two=off'], 'There is no rule n-plus-two.'],
  [['check', '--rule', 'n-plus-one=loud'], 'Write it as ID=SEVERITY'],
  [['drift'], "required option '--db <URL>'"],
])('%j is wrong usage', async (args, cause) => {
  const { status, stdout, stderr } = await runCli(args);
  expect(stderr).toContain(cause);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
});
