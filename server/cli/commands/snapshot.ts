import path from 'node:path';
import { Command, Option } from 'commander';
import type { KeptValues, WrittenSnapshot } from '../../model/snapshot';
import { count } from '../../model/wording';
import { withInspector } from '../database';
import { problemJson } from '../json/problem';
import { databaseOption, type DatabaseOptions, formatOption, timeoutOption } from '../options';
import { printJson, printLines } from '../terminal';
import { indent, type Lines, paragraphs, shortPath } from '../text/layout';
import { problemsText } from '../text/problems';

interface SnapshotOptions extends DatabaseOptions {
  readonly format: 'text' | 'json';
  readonly out: string;
  readonly values: KeptValues;
  readonly statements?: boolean;
}

export function snapshotCommand(): Command {
  return new Command('snapshot')
    .description("write a server's schema, sizes and statistics to a file, to plan on without it")
    .addOption(databaseOption('the Postgres server').makeOptionMandatory())
    .requiredOption('--out <FILE>', 'the file to write')
    .addOption(
      new Option('--values <WHICH>', "which of the rows' values in the statistics to keep")
        .choices(['shared', 'all', 'none'])
        .default('shared'),
    )
    .option('--statements', 'add the statements that pg_stat_statements has counted')
    .addOption(timeoutOption())
    .addOption(formatOption())
    .action(takeSnapshot);
}

async function takeSnapshot(options: SnapshotOptions): Promise<void> {
  const { values, statements } = options;
  const file = path.resolve(options.out);
  const written = await withInspector(options, ({ inspector, target, control }) =>
    inspector.snapshot({ target, file, values, statements }, control),
  );
  if (options.format === 'text') printLines(snapshotText(written));
  else printJson({ ...written, problems: written.problems.map(problemJson) });
}

function snapshotText(written: WrittenSnapshot): Lines {
  const { file, bytes, tables, statements, kept, columnsWithText, problems } = written;
  const load = statements === undefined ? '' : `, ${count(statements, 'statement')}`;
  return paragraphs(
    [
      `Wrote ${shortPath(file)}: ${count(tables, 'table')}${load}, ${Math.ceil(bytes / 1000)} kB.`,
      kept,
    ],
    columnsWithText.length > 0
      ? ['Values are kept as they are of:', ...indent(columnsWithText)]
      : [],
    problemsText(problems),
  );
}
