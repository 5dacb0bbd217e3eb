import { Command, InvalidArgumentError, Option } from 'commander';
import { locate } from '../../locate/locate';
import { existingFolder } from '../folders';
import { locatedJson } from '../json/located';
import { problemJson } from '../json/problem';
import { type LoadOptions, readLoad } from '../load';
import {
  addProjectOptions,
  databaseOption,
  formatOption,
  type ProjectOptions,
  snapshotOption,
} from '../options';
import { openProject } from '../project';
import { printJson, printLines, showProgress } from '../terminal';
import { locatedText } from '../text/located';
import { nothingFoundText } from '../text/schema';

interface LocateOptions extends ProjectOptions, LoadOptions {
  readonly format: 'text' | 'json';
  readonly limit?: number;
}

const SHOWN_AS_TEXT = 20;

export function locateCommand(): Command {
  const command = new Command('locate')
    .description('name the calls that send a statement, or those of a log or a server')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(
      new Option('--sql <TEXT>', 'SQL or lines of a log; - reads them').conflicts([
        'log',
        'db',
        'snapshot',
      ]),
    )
    .addOption(
      new Option('--log <FILE>', "Postgres's log or an ORM's, also gzipped; - reads it").conflicts([
        'db',
        'snapshot',
      ]),
    )
    .addOption(databaseOption('a server with pg_stat_statements'))
    .addOption(snapshotOption('a snapshot that was taken with its statements'))
    .option(
      '--limit <COUNT>',
      `only the heaviest statements (default: ${SHOWN_AS_TEXT}, and all in JSON)`,
      parseLimit,
    )
    .addOption(formatOption());
  return addProjectOptions(command).action(locateStatements);
}

async function locateStatements(folder: string, options: LocateOptions): Promise<void> {
  const root = existingFolder(folder);
  const { statements, notes } = await readLoad({ ...options, root });
  const analysis = await openProject(root, options);
  const limit = options.limit ?? (options.format === 'text' ? SHOWN_AS_TEXT : undefined);
  const located = await locate(statements.slice(0, limit), analysis, { onProgress: showProgress });

  const graph = await analysis.firstGraph();
  const isEmpty = !graph.schemas.length && located.every(({ senders }) => !senders.length);
  const problems = [...notes, ...(isEmpty ? [nothingFoundText(graph)] : [])].map((message) => ({
    message,
  }));
  if (options.format === 'text')
    return printLines(locatedText(located, statements.length, problems));
  printJson({ statements: located.map(locatedJson), problems: problems.map(problemJson) });
}

function parseLimit(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1.');
}
