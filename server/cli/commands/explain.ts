import { Command } from 'commander';
import type { Inspection } from '../../model/inspection';
import type { InspectRequest } from '../../model/inspector';
import { choicesFrom, rejectUnusedChoices } from '../choices';
import { rejectUnknownTables, snapshotAndRows, withInspector } from '../database';
import { ExitCode, ExitError } from '../exit';
import { existingFolder } from '../folders';
import { inspectionJson } from '../json/inspection';
import {
  addPlanningOptions,
  addProjectOptions,
  addQueryOptions,
  appOption,
  formatOption,
  type DatabaseOptions,
  type ProjectOptions,
  type QueryOptions,
} from '../options';
import { parsePosition } from '../position';
import { openProject, pickApp } from '../project';
import { printJson, printLines } from '../terminal';
import { inspectionText } from '../text/inspection';
import { queryText } from '../text/query';

interface ExplainOptions extends ProjectOptions, QueryOptions, DatabaseOptions {
  readonly format: 'text' | 'json';
  readonly sql?: string;
  readonly app?: string;
  readonly analyze?: boolean;
  readonly allowVolatile?: boolean;
}

interface Subject extends Pick<InspectRequest, 'query' | 'schema' | 'code'> {
  /** Of the project that the query was read from. */
  readonly root?: string;
}

export function explainCommand(): Command {
  const command = new Command('explain')
    .description("show a query's plans, and the indexes and rewrites that would help it")
    .argument('[POSITION]', 'FILE:LINE[:COLUMN], anywhere in a query')
    .option('--sql <TEXT>', 'explain this SQL instead of a POSITION')
    .addOption(formatOption())
    .addOption(appOption('with --sql: the application that the sandbox is built from'));
  addPlanningOptions(addQueryOptions(command))
    .option('--analyze', 'also run the statement, for real times (reads only)')
    .option('--allow-volatile', 'let --analyze run a statement that calls a volatile function');
  return addProjectOptions(command).action(explain);
}

async function explain(position: string | undefined, options: ExplainOptions): Promise<void> {
  const subject = await findSubject(position, options);
  const { query } = subject;
  const inspection = query.statements.length ? await inspect(subject, options) : undefined;
  rejectUnknownTables(options, inspection?.source);
  if (inspection && isExplained(inspection)) {
    const plannedNames = inspection.values.map(({ name }) => name);
    rejectUnusedChoices(options, [query], plannedNames);
  } else {
    process.exitCode = ExitCode.Problems;
  }

  if (options.format === 'json') return printJson(inspectionJson(query, inspection));
  const { formatSql } = await import('../lazy/format-sql');
  const title = position ?? 'SQL';
  printLines(
    inspection
      ? inspectionText(query, inspection, title, formatSql)
      : queryText(query, title, formatSql),
  );
}

function findSubject(position: string | undefined, options: ExplainOptions): Promise<Subject> {
  if (position !== undefined && options.sql === undefined) return subjectAt(position, options);
  if (position === undefined && options.sql !== undefined) return subjectOf(options.sql, options);
  throw new ExitError('Give either a POSITION or --sql TEXT.');
}

async function subjectAt(position: string, options: ExplainOptions): Promise<Subject> {
  if (options.app !== undefined) {
    throw new ExitError("--app goes with --sql. A POSITION is in its file's application.");
  }
  const { cursor, root } = parsePosition(position, options.root);
  const analysis = await openProject(root, options);
  const query = await analysis.queryAt(cursor, choicesFrom(options));
  const { schemas } = await analysis.graph();
  return { query, code: analysis, root, schema: schemas.find(({ id }) => id === query.schemaId) };
}

async function subjectOf(sql: string, options: ExplainOptions): Promise<Subject> {
  const { queryFromSql } = await import('../lazy/inspector');
  const query = await queryFromSql(sql, choicesFrom(options));
  // A server and a snapshot have their own tables. Only the sandbox is built from the project's.
  if (options.db !== undefined || options.snapshot) return { query };
  const root = existingFolder(options.root ?? '.');
  if ((await snapshotAndRows({ ...options, root })).snapshot) return { query, root };
  const analysis = await openProject(root, options);
  return { query, root, schema: pickApp(await analysis.graph(), options.app) };
}

function inspect({ root, ...subject }: Subject, options: ExplainOptions): Promise<Inspection> {
  const { analyze, allowVolatile } = options;
  const { values } = choicesFrom(options);
  return withInspector({ ...options, root }, ({ inspector, target, control }) =>
    inspector.inspect({ ...subject, target, values, analyze, allowVolatile }, control),
  );
}

function isExplained({ statements, needsConsentFor }: Inspection): boolean {
  return (
    statements.length > 0 &&
    statements.every(({ plan, error }) => plan && !error) &&
    !needsConsentFor?.length
  );
}
