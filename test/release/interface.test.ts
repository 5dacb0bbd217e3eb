import { difference } from 'es-toolkit';
import { beforeAll, expect, test } from 'vitest';
import manifest from '../../package.json';
import { folderWith, runCli } from '../cli/run-cli';
import { createDatabase } from '../support/postgres';
import FIELDS from './0.1.0/json-fields.json';
import NAMES from './0.1.0/names.json';
import { DATABASE, PROJECT, RUNS } from './0.1.0/project';

const { commands, views, configuration, keybindings } = manifest.contributes;

test.each(Object.entries(NAMES.flags))('%s keeps its flags', async (command, flags) => {
  const { stdout } = await runCli([command, '--help']);
  expect(stdout).toContain(`Usage: orm-lens ${command} `);
  expect(difference(flags, flagsInHelp(stdout))).toEqual([]);
});

test('every rule id can still be configured', async () => {
  const flags = NAMES.rules.flatMap((id) => ['--rule', `${id}=off`]);
  expect(await runCli(['check', ...flags])).toMatchObject({ status: 0, stderr: '' });
});

test('the editor keeps its commands, views and key', () => {
  expect([manifest.publisher, manifest.name, Object.keys(manifest.bin)]).toEqual([
    'orm-lens',
    'orm-lens',
    expect.arrayContaining(['orm-lens']),
  ]);
  expect(
    difference(
      NAMES.editorCommands,
      commands.map(({ command }) => command),
    ),
  ).toEqual([]);
  expect(
    difference(
      NAMES.views,
      views.ormLens.map(({ id }) => id),
    ),
  ).toEqual([]);
  expect(keybindings).toContainEqual(
    expect.objectContaining({ command: 'ormLens.explainQuery', key: 'ctrl+k q' }),
  );
});

test.each(Object.entries<any>(NAMES.settings))('%s keeps its values', (name, released) => {
  const now = configuration.properties[name];
  expect(now?.default).toEqual(released.default);
  expect(difference([released.type].flat(), [now.type].flat())).toEqual([]);
  expect(now.enum ?? now.additionalProperties?.enum).toEqual(
    released.enum && expect.arrayContaining(released.enum),
  );
});

let url: string;
beforeAll(async () => void ({ url } = await createDatabase(DATABASE)));

test.each(Object.entries(RUNS))('%s keeps its JSON fields', async (name, commandLines) => {
  const cwd = folderWith(PROJECT);
  const fields = [];
  for (const line of commandLines) {
    const { stdout } = await runCli(line.replace('URL', url).split(' '), { cwd });
    fields.push(...jsonFields(JSON.parse(stdout)));
  }
  expect(difference(FIELDS[name], fields)).toEqual([]);
});

/** The flags that `--help` lists, as `--trust` or `--db VALUE`, and as `--format json` for each choice. */
function flagsInHelp(help: string): string[] {
  return help.split(/\n {2}(?=-)/).flatMap((entry) => {
    const [, flag, argument] = /^(?:-\w, )?(--[\w-]+)( <)?/.exec(entry) ?? [];
    if (!flag) return [];
    const choices = /\(choices:([^)]*?)(?:default:|\))/.exec(entry)?.[1].match(/[\w-]+/g);
    return choices?.map((choice) => `${flag} ${choice}`) ?? (argument ? `${flag} VALUE` : flag);
  });
}

/** Each field of a JSON value with its type, as `tables[].name: string`. A plan is Postgres's own. */
function jsonFields(value: unknown, path = ''): string[] {
  if (value === null) return [`${path}: null`];
  if (Array.isArray(value)) {
    return [`${path}: array`, ...value.flatMap((item) => jsonFields(item, `${path}[]`))];
  }
  if (typeof value !== 'object' || path.endsWith('.plan')) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([name, item]) =>
    jsonFields(item, path ? `${path}.${name}` : name),
  );
}
