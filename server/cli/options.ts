import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseRowCount, ROW_COUNT_HINT, type Rows } from '../model/table-sizes';

/** The flags of every command, since each reads a project. */
export interface ProjectOptions {
  readonly env?: Readonly<Record<string, string>>;
  readonly exclude?: readonly string[];
  readonly namingStrategy?: 'default' | 'snake';
  readonly schema?: string;
  readonly entityPrefix?: string;
  readonly versionOf?: Readonly<Record<string, string>>;
  readonly trust?: boolean;
  readonly cache: boolean;
}

export interface DatabaseOptions {
  readonly db?: string;
  /** False after `--no-snapshot`. */
  readonly snapshot?: string | false;
  readonly rows?: Rows;
  readonly actualSizes?: boolean;
  /** The project whose `orm-lens.json` may name a snapshot and sizes. */
  readonly root?: string;
  readonly timeout?: number;
  readonly tempCopies?: boolean;
  readonly cache: boolean;
}

/** The flags of the commands that take a POSITION. */
export interface QueryOptions {
  readonly root?: string;
  readonly switch?: Readonly<Record<string, boolean>>;
  /** Each as typed, because only the query's own names tell where the name ends. */
  readonly set?: readonly string[];
}

export function addProjectOptions(command: Command): Command {
  return command
    .optionsGroup('Reading the project:')
    .option('--env <NAME=VALUE>', 'what process.env.NAME is taken to be (repeatable)', addVariable)
    .option('--exclude <GLOB>', 'files to leave out (repeatable)', append)
    .addOption(
      new Option('--naming-strategy <NAME>', "override the data source's naming strategy").choices([
        'default',
        'snake',
      ]),
    )
    .option('--schema <NAME>', "override the data source's Postgres schema")
    .option('--entity-prefix <PREFIX>', "override the data source's table prefix")
    .option(
      '--version-of <PACKAGE=VERSION>',
      'the release that a fork is taken for (repeatable)',
      addVersion,
    )
    .option('--trust', "load the project's installed ORM, not the bundled copy")
    .option('--no-cache', 'use nothing kept from an earlier run');
}

export function addQueryOptions(command: Command): Command {
  return command
    .option('--root <DIR>', "the project's folder (default: found from the file)")
    .option('--switch <NAME=on|off>', 'decide a run-time condition (repeatable)', addSwitch)
    .option('--set <NAME=VALUE>', 'give a run-time value, as JSON or text (repeatable)', addValue);
}

/** The flags of the commands that plan queries. */
export function addPlanningOptions(command: Command): Command {
  command
    .optionsGroup('Planning:')
    .addOption(databaseOption('the Postgres server (default: the embedded sandbox)'));
  return addOfflineOptions(command).option(
    '--no-temp-copies',
    "never try an index on a TEMP copy of a server's table",
  );
}

/** Those of them that need no server. */
export function addOfflineOptions(command: Command): Command {
  return command
    .addOption(snapshotOption("plan on a server's snapshot, with no connection"))
    .option('--no-snapshot', 'use the sandbox, though orm-lens.json names a snapshot')
    .option('--rows <TABLE=COUNT>', 'the size to plan a table at (repeatable)', addRows)
    .option('--actual-sizes', 'assume no size for a table that is too small to tell')
    .addOption(timeoutOption());
}

/** The URL is parsed later, because Commander would repeat a bad one with its password. */
export function databaseOption(description: string): Option {
  return new Option('--db <URL>', description);
}

export function timeoutOption(): Option {
  return new Option('--timeout <SECONDS>', 'how long one statement may take').argParser(
    parseSeconds,
  );
}

export function snapshotOption(description: string): Option {
  return new Option('--snapshot <FILE>', description).conflicts('db');
}

export function formatOption(...furtherFormats: string[]): Option {
  return new Option('--format <FORMAT>', 'the form of the output')
    .choices(['text', 'json', ...furtherFormats])
    .default('text');
}

export function appOption(description = 'one application of a monorepo'): Option {
  return new Option('--app <NAME>', description);
}

function append(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function addVariable(text: string, earlier: ProjectOptions['env']): ProjectOptions['env'] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

function addVersion(
  text: string,
  earlier: ProjectOptions['versionOf'],
): ProjectOptions['versionOf'] {
  const [, name, version] = /^([^=]+)=(\d.*)$/.exec(text) ?? [];
  if (!name || !version)
    throw new InvalidArgumentError('Write it as PACKAGE=VERSION, with a version such as 0.3.');
  return { ...earlier, [name]: version };
}

function addSwitch(text: string, earlier: QueryOptions['switch']): QueryOptions['switch'] {
  const [, name, state] = /^(.+)=(on|off)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as NAME=on or NAME=off.');
  return { ...earlier, [name]: state === 'on' };
}

function addValue(text: string, earlier: QueryOptions['set']): string[] {
  if (text.indexOf('=') < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return append(text, earlier);
}

function addRows(text: string, earlier: Rows | undefined): Rows {
  const [, table, count = ''] = /^(.+)=([^=]*)$/s.exec(text) ?? [];
  const rows = parseRowCount(count);
  if (table && rows) return { ...earlier, [table]: rows };
  throw new InvalidArgumentError(`Write it as TABLE=COUNT, with ${ROW_COUNT_HINT}.`);
}

function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds >= 0.001 && seconds <= 86_400) return seconds;
  throw new InvalidArgumentError('Give a number of seconds from 0.001 to 86400.');
}
