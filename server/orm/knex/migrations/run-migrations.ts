import { ts } from 'ts-morph';
import { statementOf } from '../../../adapter/queries/statement';
import type { Trace } from '../../../adapter/queries/trace';
import { assumptionNotes, placeOf, problemAt } from '../../../adapter/source-places';
import { awaited } from '../../../evaluator/syntax/expressions';
import { ModuleValue } from '../../../evaluator/syntax/modules';
import { ANY } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  isCallable,
  type CallSite,
  type Found,
  type Value,
} from '../../../evaluator/values/values';
import { tableId, type Table } from '../../../model/schema';
import type { Problem } from '../../../model/source';
import { messageOf } from '../../../model/wording';
import type { SqlParser } from '../../../sql/parse';
import { syntaxErrorOf } from '../../../workspace/syntax';
import { KnexHost } from '../queries/knex-host';
import type { KnexContext, KnexQuery } from '../queries/knex-session';
import { Callback, replay, type Chain, type Step } from '../queries/recording';
import { Catalog } from './catalog';
import { describeTables } from './describe-tables';
import { SchemaBuilder, type MigrationSession } from './schema-builder';

export interface Migrated {
  readonly tables: readonly Table[];
  readonly problems: readonly Problem[];
}

const ONLY_ROWS = /^\s*(?:select|with|insert|update|delete)\b[^;]*;?\s*$/i;

/** Evaluates each `up`, has Knex write its DDL, and applies that to a catalog in memory. */
export function runMigrations(
  files: readonly string[],
  context: KnexContext,
  parser: SqlParser,
): Migrated {
  const catalog = new Catalog();
  const problems = files.flatMap((file) => {
    const source = context.workspace.syntax(file);
    return source ? new MigrationHost(context, source, catalog, parser).migrate() : [];
  });
  return { tables: describeTables(catalog, problems), problems };
}

/** One migration. Queries that only move rows are passed over. */
class MigrationHost extends KnexHost implements MigrationSession {
  private readonly problems: Problem[] = [];

  constructor(
    context: KnexContext,
    private readonly source: ts.SourceFile,
    private readonly catalog: Catalog,
    private readonly parser: SqlParser,
  ) {
    super(context, { goals: [source] });
  }

  migrate(): Problem[] {
    const { evaluator, source, problems } = this;
    const stopped = evaluator.attempt(source, () => {
      const module = new ModuleValue({ kind: 'file', file: source.fileName });
      const up = evaluator.member(module, 'up', source);
      if (isCallable(up)) awaited(evaluator, evaluator.call(up, [this.instance], source), source);
      else if (up instanceof Unknown)
        this.report(up.node, 'This migration', 'its `up` is not known');
    });
    if (stopped) this.report(source.statements[0], 'The rest of this migration', stopped.reason);
    const syntaxError = syntaxErrorOf(source);
    if (syntaxError) problems.push({ ...syntaxError, kind: 'unresolved' });
    return [...problems, ...this.assumedConditions()];
  }

  override schemaBuilder({ node }: CallSite): Found {
    return { value: new SchemaBuilder(this, node) };
  }

  override run(builder: KnexQuery, { evaluator, node }: CallSite): Value {
    const { rawText } = builder;
    if (rawText !== undefined && !ONLY_ROWS.test(rawText)) this.apply(builder.chain, builder.trace);
    return evaluator.unknown(node, rawText === undefined ? { kind: 'list', of: ANY } : ANY);
  }

  override instanceEscaped(callee: string, { node }: CallSite): void {
    this.report(node, `What ${callee}() does`, 'it cannot be followed');
  }

  /** Answers `hasTable` and `hasColumn`. */
  has(schema: string | undefined, table: string, column?: string): boolean {
    // The project may map identifiers, so Knex is asked for each name.
    const spelled = (name: string): string =>
      this.knex.instance.client.wrapIdentifier(name).slice(1, -1).replaceAll('""', '"');
    const found = this.catalog.tables.get(tableId(schema, spelled(table)));
    if (!found || column === undefined) return found !== undefined;
    return found.columns.some(({ name }) => name === spelled(column));
  }

  /** Applies the DDL of a chain whose last call is a schema method or a `raw()`. */
  apply(chain: Chain, trace: Trace): void {
    const step = chain.steps.at(-1) as Step;
    const gaps = trace.whole().flatMap((part) => part.gaps);
    this.problems.push(...gaps.map(({ node, message }) => problemAt(node, message)));
    const locate = (column?: string): ReturnType<typeof placeOf> =>
      placeOf(nameIn(columnStep(step, column) ?? step));
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        // With a piece missing, the fault is not the migration's, and the gap has been named.
        if (!gaps.length) this.report(nameIn(step), 'This change', messageOf(error));
      }
    };
    attempt(() => {
      const written: string = replay(this.knex, chain).toQuery();
      const { sql } = statementOf(this.evaluator.holes, written, [], 'raw SQL');
      for (const statement of this.parser.parse(sql))
        attempt(() => this.catalog.apply(statement, locate));
    });
  }

  private report(node: ts.Node | undefined, what: string, reason = ''): void {
    this.problems.push(problemAt(node, `${what} is left out of the schema: ${reason}.`));
  }

  /** Conditions on the environment or on rows, where a change of the schema depends on them. */
  private assumedConditions(): Problem[] {
    const decisions = this.evaluator.assumptions.decisions.filter(({ node, subject }) => {
      const branching = ts.findAncestor(node, ts.isStatement);
      const guardsChange = /\.schema\b|\.raw\(|\breturn\b|\b(?:t|table)\./;
      return !subject.isEnvironmentVariable && guardsChange.test(branching?.getText() ?? '');
    });
    return [
      ...assumptionNotes(this.evaluator, (unknown) => unknown.isEnvironmentVariable),
      ...decisions.map(({ node, name, on }) =>
        problemAt(
          node,
          `Assuming that \`${name}\` is ${on} when this migration runs.`,
          'assumption',
        ),
      ),
    ];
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
