import { ts } from 'ts-morph';
import type { Trace } from '../../../adapter/queries/trace';
import { problemAt } from '../../../adapter/source-places';
import { ModuleValue } from '../../../evaluator/syntax/modules';
import { ANY } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Found, FunctionNode, Value } from '../../../evaluator/values/values';
import type { Migration, Stage } from '../../../migrations/migration';
import {
  CallFollower,
  callCallbacks,
  callUp,
  guessesOf,
  leftOut,
  readSql,
} from '../../../migrations/reading/evaluation';
import { fileSystemExport } from '../../../migrations/reading/project-files';
import { onlyMovesRows } from '../../../migrations/statement-text';
import { messageOf } from '../../../model/wording';
import type { Workspace } from '../../../workspace/workspace';
import { KnexHost } from '../queries/knex-host';
import type { KnexContext, KnexQuery } from '../queries/knex-session';
import { Callback, replay, type Chain, type Step } from '../queries/recording';
import { SchemaBuilder, type MigrationSession } from './schema-builder';

const CHANGING_CODE = /\.schema\b|\.raw\(|\b(?:t|table)\./;
const NO_TRANSACTION = /\bconfig\b[^;]*?\btransaction['"]?\s*:\s*false\b/;

/** Each evaluates its `up`, and has Knex write the DDL. `areDisabled` is said of transactions. */
export function loadMigrations(
  files: readonly string[],
  areDisabled: boolean,
  context: KnexContext,
): Migration[] {
  const { workspace } = context;
  return files.flatMap((file) => {
    const source = workspace.syntax(file);
    if (!source) return [];
    const isOutside = areDisabled || NO_TRANSACTION.test(source.text);
    return {
      id: file,
      file,
      transaction: isOutside
        ? undefined
        : 'export `config = { transaction: false }` from the migration',
      play: (stage) => new MigrationHost(context, source, stage).migrate(),
    };
  });
}

/** One migration. Builders that only move rows are passed over. */
class MigrationHost extends KnexHost implements MigrationSession {
  private readonly follower: CallFollower;
  private readonly files: Workspace;

  constructor(
    context: KnexContext,
    private readonly source: ts.SourceFile,
    private readonly stage: Stage,
  ) {
    super(context, { goals: [source] });
    this.follower = new CallFollower(source, CHANGING_CODE);
    this.files = context.workspace;
  }

  migrate(): void {
    const { evaluator, source, stage } = this;
    const module = new ModuleValue({ kind: 'file', file: source.fileName });
    for (const problem of callUp(evaluator, source, () => module, this.instance))
      stage.doubt(problem);
    for (const { problem, code } of guessesOf(evaluator, source, CHANGING_CODE))
      stage.doubt(problem, code);
  }

  followCall(callee: FunctionNode, run: () => Value, site: CallSite): Value {
    return this.follower.follow(callee, run, site);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return (
      fileSystemExport(this.files, packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  override callUnknownFunction(callee: Unknown, args: Value[], site: CallSite): Found {
    return super.callUnknownFunction(callee, args, site) ?? callCallbacks(args, site);
  }

  override schemaBuilder({ node }: CallSite): Found {
    return { value: new SchemaBuilder(this, node) };
  }

  override run(builder: KnexQuery, { evaluator, node }: CallSite): Value {
    const { rawText, chain } = builder;
    if (rawText === undefined) this.noteRows(chain, node);
    else if (onlyMovesRows(rawText)) this.stage.send({ sql: rawText, node });
    else this.apply(chain, builder.trace);
    return evaluator.unknown(node, rawText === undefined ? { kind: 'list', of: ANY } : ANY);
  }

  override instanceEscaped(callee: string, { node }: CallSite): void {
    this.stage.doubt(leftOut(node, `What ${callee}() does`, 'it cannot be followed'));
  }

  /** Answers `hasTable` and `hasColumn`. */
  has(schema: string | undefined, table: string, column?: string): boolean {
    // The project may map identifiers, so Knex is asked for each name.
    const spelled = (name: string): string =>
      this.knex.instance.client.wrapIdentifier(name).slice(1, -1).replaceAll('""', '"');
    const found = this.stage.table(schema, spelled(table));
    if (!found || column === undefined) return found !== undefined;
    return found.columns.some(({ name }) => name === spelled(column));
  }

  /** Sends the DDL of a chain whose last call is a schema method or a `raw()`. */
  apply(chain: Chain, trace: Trace): void {
    this.follower.changes++;
    const step = chain.steps.at(-1) as Step;
    const gaps = trace.whole().flatMap((part) => part.gaps);
    const locate = (column?: string): ts.Node => nameIn(columnStep(step, column) ?? step);
    let written: string | undefined;
    try {
      written = replay(this.knex, chain).toQuery() as string;
      // The name that stands in for a gap must not become a table's.
      const { evaluator } = this;
      if (gaps.length)
        written = written.replace(/__\w+__/g, () =>
          evaluator.holes.mark(evaluator.unknown(step.node)),
        );
      const sent = readSql(evaluator, written);
      this.stage.send({
        ...sent,
        unknowns: gaps.length ? '' : sent.unknowns,
        node: step.node,
        locate,
      });
    } catch (error) {
      // With a piece missing, the fault is not the migration's, and the gap names it.
      if (!gaps.length) this.stage.doubt(leftOut(nameIn(step), 'This change', messageOf(error)));
    }
    for (const { node, message } of gaps)
      this.stage.doubt(problemAt(node, message), written || undefined);
  }

  /** The rules want to know what was copied or filled. */
  private noteRows(chain: Chain, node: ts.Node): void {
    try {
      const sql: string = replay(this.knex, chain).toSQL().sql;
      if (onlyMovesRows(sql)) this.stage.send({ sql, node });
    } catch {
      // Knex cannot write it without values that only the run has.
      this.stage.moveRows();
    }
  }
}

/** The call in a table's callback that names a column. */
function columnStep({ args = [] }: Step, column: string | undefined): Step | undefined {
  const plain = (name: unknown): string => String(name).replaceAll('_', '').toLowerCase();
  const starts = args
    .flatMap((argument) => (argument instanceof Callback ? argument.chains : []))
    .flatMap(({ steps }) => steps.slice(0, 1));
  return column === undefined
    ? undefined
    : starts.find(({ args: [name] = [] }) => plain(name) === plain(column));
}

/** A call's first argument, which is the name of what it makes. */
function nameIn({ node }: Step): ts.Node {
  return (ts.isCallExpression(node) && node.arguments[0]) || node;
}
