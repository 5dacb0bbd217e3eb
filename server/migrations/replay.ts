import { placeOf, problemAt, uniqueProblems } from '../adapter/source-places';
import { hasHoles } from '../evaluator/values/text';
import type { Table } from '../model/schema';
import type { Problem, Span } from '../model/source';
import { messageOf } from '../model/wording';
import { loadSqlParser, type ParsedStatement, type SqlParser } from '../sql/parse';
import { constantText, nodeAs } from '../sql/tree';
import { spanBetween } from '../workspace/syntax';
import { Catalog } from './catalog/catalog';
import { describeTable, describeTables } from './catalog/describe-tables';
import type { Locate } from './catalog/table-changes';
import { targetsOf } from './catalog/views';
import { runDoBlock } from './do-block';
import type { Hazard } from './hazards/hazard';
import { Judge } from './hazards/judge';
import type { CatalogAnswer, Migration, MigrationSet, Replayed, Stage } from './migration';
import type { Sent } from './sent';
import { leftOut } from './reading/evaluation';
import { changedTables, CHANGES_SCHEMA, isBesideSchema, onlyMovesRows } from './statement-text';
import { findsInCatalogs } from './system-catalogs';

/** Applies the statements of each migration to a catalog in memory. */
export async function replay(set: MigrationSet): Promise<Replayed> {
  const migrations = await set.load();
  const parser = await loadSqlParser();
  const catalog = new Catalog(set.ownTables, set.schema);
  const problems: Problem[] = [];
  const doubts: Span[] = [];
  const hazards: Hazard[] = [];
  for (const migration of migrations) {
    const judge = new Judge(migration, catalog);
    const stage = new MigrationStage(migration, judge, { catalog, parser, problems, doubts });
    try {
      await migration.play(stage);
      hazards.push(...judge.finish());
    } catch (error) {
      stage.doubt(leftOut(undefined, 'The rest of this migration', messageOf(error)));
    }
  }

  const drafts = [...catalog.tables.values()].filter(({ partitionOf }) => !partitionOf);
  const unprinted: Problem[] = [];
  const tables = describeTables(drafts, catalog, unprinted);
  const inherited = drafts.filter(({ isInherited }) => isInherited);
  return {
    migrations: migrations.map(({ id, file }) => ({ id, file })),
    tables,
    inherited: new Set(inherited.map(({ id }) => id)),
    definitions: catalog.definitions.describe(drafts),
    startsEmpty: catalog.startsEmpty,
    hazards,
    doubt: doubts[0] ?? unprinted[0]?.span,
    problems: uniqueProblems([...problems, ...unprinted]),
  };
}

interface Replay {
  readonly catalog: Catalog;
  readonly parser: SqlParser;
  readonly problems: Problem[];
  readonly doubts: Span[];
}

/** Takes the statements of one migration. One that fails costs only itself. */
class MigrationStage implements Stage {
  constructor(
    private readonly migration: Migration,
    private readonly judge: Judge,
    private readonly replay: Replay,
  ) {}

  send(sent: Sent): void {
    if (sent.assumption) this.doubt(problemAt(sent.node, sent.assumption, 'assumption'), '');
    this.run(sent.sql, sent, 'alone');
  }

  moveRows(): void {
    this.judge.rows.hasUnseen = true;
  }

  doubt(problem: Problem, sql?: string): void {
    const { catalog, problems, doubts } = this.replay;
    const start = { line: 1, column: 1 };
    const span = problem.span ?? { file: this.migration.file, start, end: start };
    problems.push({ ...problem, span });
    if (sql === undefined) this.moveRows();
    // What depends on a guess may be code and not SQL, so any word in it may be a table.
    const namesIn =
      problem.kind === 'assumption' ? (code: string): string[] => code.split(/\W+/) : changedTables;
    const names = sql === undefined ? undefined : namesIn(sql);
    if (!names || /\b(?:create\s*table|rename\s*t)/i.test(sql ?? '')) doubts.push(span);
    for (const table of catalog.tables.values())
      if (names?.includes(table.name) ?? true) table.doubt = span;
  }

  table(schemaname: string | undefined, relname: string): Table | undefined {
    const { catalog } = this.replay;
    const draft = catalog.find({ schemaname, relname });
    return draft && describeTable(draft, catalog);
  }

  mayHaveMore(schemaname: string | undefined, relname: string): boolean {
    const { catalog } = this.replay;
    return catalog.find({ schemaname, relname })?.isInherited ?? !catalog.startsEmpty;
  }

  hasType(name: string): boolean {
    return this.replay.catalog.definitions.find('type', name) !== undefined;
  }

  finds(sql: string): CatalogAnswer | undefined {
    const { catalog, parser } = this.replay;
    try {
      const [query] = parser.parse(sql);
      const [target] = targetsOf(query);
      const test = nodeAs(target?.val, 'SubLink');
      const isTest = test?.subLinkType === 'EXISTS_SUBLINK';
      // A count has a row either way.
      if (nodeAs(target?.val, 'FuncCall')) return undefined;
      const select = nodeAs(isTest ? test.subselect : query, 'SelectStmt');
      const found = findsInCatalogs(select, catalog, constantText);
      return found === undefined
        ? found
        : { found, flag: isTest ? (target?.name ?? 'exists') : undefined };
    } catch {
      return undefined;
    }
  }

  private run(sql: string, sent: Sent, setting: Setting): void {
    if (onlyMovesRows(sql)) return this.seeRows(sql, sent);
    if (isBesideSchema(sql)) return;
    let statements: ParsedStatement[];
    try {
      statements = this.replay.parser.statements(sql);
    } catch (error) {
      return this.skip(
        hasHoles(sql) ? sent.unknowns : messageOf(error),
        sql,
        placeOf(sent.locate?.() ?? sent.node),
      );
    }
    const within = setting === 'alone' && statements.length > 1 ? 'script' : setting;
    for (const statement of statements) this.apply(statement, sent, within);
  }

  private apply(statement: ParsedStatement, sent: Sent, setting: Setting): void {
    const { catalog, parser } = this.replay;
    const { tree, text } = statement;
    const locate: Locate = (column) => ({
      migration: this.migration.id,
      span: sent.locate
        ? placeOf(sent.locate(column))
        : placeOfStatement(sent, setting === 'alone' ? '' : text),
    });
    try {
      if ('DoStmt' in tree) {
        runDoBlock(text, {
          catalog,
          parser,
          run: (sql, isGuarded) => this.run(sql, sent, isGuarded ? 'guarded' : 'block'),
          skip: (reason, sql) => this.skip(reason, sql, locate().span),
          assume: (condition, outcome, sql) => {
            const message = `Assuming that \`${condition.replace(/\s+/g, ' ')}\` is ${outcome} when this migration runs.`;
            this.doubt({ message, span: locate().span, kind: 'assumption' }, sql);
          },
        });
      } else if (onlyMovesRows(text)) {
        this.seeRows(text, sent);
      } else if (hasHoles(text)) {
        if (!isBesideSchema(text)) this.skip(sent.unknowns, text, locate().span);
      } else {
        this.judge.see(statement, {
          sent,
          isAlone: setting === 'alone',
          span: (column) => locate(column).span,
        });
        catalog.apply(statement, locate);
      }
    } catch (error) {
      if (setting !== 'guarded')
        this.skip(hasHoles(text) ? sent.unknowns : messageOf(error), text, locate().span);
    }
  }

  /** A function that an earlier statement made may change tables itself. */
  private seeRows(sql: string, sent: Sent): void {
    this.judge.rows.add(sql);
    const name = /^\s*(?:select|call)\s+(?:\w+\.)?"?(\w+)"?\s*\(/i.exec(sql)?.[1];
    const called = name && this.replay.catalog.definitions.find('function', name);
    const body = (called && called.text?.replace(CHANGES_SCHEMA, '')) || '';
    if (CHANGES_SCHEMA.test(body))
      this.skip(`only Postgres can run ${name}()`, body, placeOf(sent.node));
  }

  private skip(reason: string | undefined, sql: string, span: Span | undefined): void {
    if (reason === '') return;
    const message = `This change is left out of the schema: ${reason ?? 'a piece of it is not known'}.`;
    this.doubt({ message, span, kind: 'unresolved' }, sql);
  }
}

/** Whether a statement is sent by itself, with others, or by a DO block that may expect it to fail. */
type Setting = 'alone' | 'script' | 'block' | 'guarded';

/** The first line of `text` where the call spells it out, else the call. */
function placeOfStatement({ node }: Sent, text: string): Span | undefined {
  const [line = ''] = text.replace(/^(?:\s*--.*\n)*\s*/, '').split(/\r?\n/);
  const at = line ? node.getText().indexOf(line) : -1;
  if (at < 0 || !placeOf(node)) return placeOf(node);
  const start = node.getStart() + at;
  return spanBetween(node.getSourceFile(), start, start + line.length);
}
