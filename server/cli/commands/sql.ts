import { Command } from 'commander';
import type { Analysis } from '../../model/analysis';
import type { Query } from '../../model/query';
import { choicesFrom, rejectUnusedChoices } from '../choices';
import { ExitCode } from '../exit';
import { queryJson } from '../json/query';
import {
  addProjectOptions,
  addQueryOptions,
  formatOption,
  type ProjectOptions,
  type QueryOptions,
} from '../options';
import { parsePosition } from '../position';
import { openProject } from '../project';
import { printJson, printLines, showProgress } from '../terminal';
import { paragraphs } from '../text/layout';
import { queryText } from '../text/query';

interface SqlOptions extends ProjectOptions, QueryOptions {
  readonly format: 'text' | 'json';
}

interface Answer {
  readonly position: string;
  readonly query: Query;
}

export function sqlCommand(): Command {
  const command = new Command('sql')
    .description('show the SQL that queries send, without any database')
    .argument('<POSITION...>', 'FILE:LINE[:COLUMN], anywhere in a query')
    .addOption(formatOption());
  return addProjectOptions(addQueryOptions(command)).action(showSql);
}

async function showSql(positions: readonly string[], options: SqlOptions): Promise<void> {
  const answers = await evaluate(positions, options);
  const queries = answers.map(({ query }) => query);
  const hasSql = queries.some(({ statements }) => statements.length);
  if (hasSql) rejectUnusedChoices(options, queries);
  else process.exitCode = ExitCode.Problems;

  if (options.format === 'json') {
    printJson({
      queries: answers.map(({ position, query }) => ({ position, ...queryJson(query) })),
    });
    return;
  }
  const { formatSql } = await import('../lazy/format-sql');
  printLines(
    paragraphs(...answers.map(({ position, query }) => queryText(query, position, formatSql))),
  );
}

async function evaluate(texts: readonly string[], options: SqlOptions): Promise<Answer[]> {
  const positions = texts.map((text) => parsePosition(text, options.root));
  const choices = choicesFrom(options);
  const projects = new Map<string, Analysis>();
  const answers: Answer[] = [];
  for (const { text, cursor, root } of positions) {
    const analysis = projects.get(root) ?? (await openProject(root, options));
    projects.set(root, analysis);
    if (positions.length > 1) showProgress(text, answers.length / positions.length);
    answers.push({ position: text, query: await analysis.queryAt(cursor, choices) });
  }
  return answers;
}
