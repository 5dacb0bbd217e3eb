import { ts } from 'ts-morph';
import { sendSafely } from '../../../adapter/queries/describe-query';
import type { Execution, Sendable } from '../../../adapter/queries/trace';
import { problemAt } from '../../../adapter/source-places';
import { Interruption } from '../../../evaluator/budget';
import { ModuleValue } from '../../../evaluator/syntax/modules';
import type { Type } from '../../../evaluator/types/type';
import type { Unknown } from '../../../evaluator/values/unknown';
import type { CallSite, Found, FunctionNode, Value } from '../../../evaluator/values/values';
import type { Migration, Stage } from '../../../migrations/migration';
import {
  callCallbacks,
  CallFollower,
  callInMigration,
  callUp,
  guessesOf,
  leftOut,
  readSql,
} from '../../../migrations/reading/evaluation';
import { fileSystemExport } from '../../../migrations/reading/project-files';
import { onlyMovesRows } from '../../../migrations/statement-text';
import { descendants, nameOf } from '../../../workspace/syntax';
import type { Connection } from '../models/models';
import { realConnection } from '../models/real-objects';
import { QueryHost } from '../queries/query-host';
import type { SequelizeContext } from '../queries/session';
import { IN_TRANSACTION } from '../values/arguments';
import { SEQUELIZE } from '../values/package-exports';
import { SCHEMA_CHANGES } from '../vocabulary';
import { MigrationInterface, type MigrationSession } from './migration-interface';

const CHANGING_CODE = new RegExp(`\\.${SCHEMA_CHANGES.source.slice(1, -1)}\\(|\\.query\\(`);
const OPENS_TRANSACTION = /\.transaction\s*\(/;

/** Each evaluates its `up`, and has the real query interface write the DDL. */
export function loadMigrations(files: readonly string[], given: SequelizeContext): Migration[] {
  const { copy, main } = given.models;
  const { quoteIdentifiers, schema } = main.real.options;
  // The tools run them on a connection that has no models.
  const real = realConnection(copy.core, { quoteIdentifiers, schema });
  const models = { ...given.models, main: { ...main, real } };
  const context = { ...given, models, otherVersion: undefined };
  return files.flatMap((file) => {
    const source = context.workspace.syntax(file);
    if (!source) return [];
    return {
      id: file,
      file,
      transaction: OPENS_TRANSACTION.test(source.text)
        ? 'leave the `transaction` option out of that call'
        : undefined,
      play: (stage) => play(context, source, stage),
    };
  });
}

/**
 * The library waits, and evaluation cannot. So where the migration asks about the database, it stops,
 * the changes so far are played, and it is evaluated again with the answers that it has had.
 */
async function play(context: SequelizeContext, source: ts.SourceFile, stage: Stage): Promise<void> {
  const progress: Progress = { played: 0, answers: [] };
  for (let isDone = false; !isDone;) {
    const host = new MigrationHost(context, source, stage, progress);
    isDone = host.evaluate();
    for (const execution of host.executions.slice(progress.played)) await host.play(execution);
    progress.played = host.executions.length;
  }
}

interface Progress {
  played: number;
  readonly answers: unknown[];
}

class ChangesPending extends Interruption {}

class MigrationHost extends QueryHost implements MigrationSession {
  private readonly follower: CallFollower;
  private readonly places = new Map<Sendable['trace'], ts.Node>();
  private asked = 0;

  constructor(
    context: SequelizeContext,
    private readonly source: ts.SourceFile,
    readonly stage: Stage,
    private readonly progress: Progress,
  ) {
    super(context, { goals: [source] });
    this.follower = new CallFollower(source, CHANGING_CODE);
  }

  /** Gives whether it came to the end. */
  evaluate(): boolean {
    const { evaluator, source, stage } = this;
    const module = new ModuleValue({ kind: 'file', file: source.fileName });
    try {
      const problems = callUp(
        evaluator,
        source,
        () => module,
        this.queryInterface(this.models.main),
        SEQUELIZE,
      );
      for (const problem of problems) stage.doubt(problem);
    } catch (error) {
      if (error instanceof ChangesPending) return false;
      throw error;
    }
    for (const { problem, code } of guessesOf(evaluator, source, CHANGING_CODE))
      stage.doubt(problem, code);
    return true;
  }

  ask<Answer>(question: () => Answer): Answer {
    const { answers, played } = this.progress;
    if (this.asked === answers.length && this.executions.length > played)
      throw new ChangesPending();
    if (this.asked === answers.length) answers.push(question());
    return answers[this.asked++] as Answer;
  }

  override execute(
    sendable: Sendable,
    method: string,
    result: { entity?: string; type: Type },
    site: CallSite,
  ): Unknown {
    if (SCHEMA_CHANGES.test(method) || method === 'query') this.follower.changes++;
    this.places.set(sendable.trace, callInMigration(site, this.source));
    return super.execute(sendable, method, result, site);
  }

  followCall(callee: FunctionNode, run: () => Value, site: CallSite): Value {
    return this.follower.follow(callee, run, site);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return (
      fileSystemExport(this.workspace, packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  override callUnknownFunction(_callee: Unknown, args: Value[], site: CallSite): Found {
    return callCallbacks(args, site);
  }

  async play(execution: Execution): Promise<void> {
    const { evaluator, stage } = this;
    const { method = '', trace } = execution;
    const node = this.places.get(trace) ?? execution.node;
    const changesSchema = SCHEMA_CHANGES.test(method) || method === 'query';
    // The hooks and scopes of the models are no part of the migrations.
    if (execution.entity) return stage.moveRows();
    const outcome = await sendSafely(execution);
    const { gaps } = trace;
    if ('message' in outcome && !gaps.length)
      return changesSchema
        ? stage.doubt(leftOut(node, 'This change', outcome.message.replace(/^.*?: |\.$/g, '')))
        : stage.moveRows();

    const recorded = (this.recorded.get(trace) ?? []).filter(
      ({ sql, options }) => options.type !== 'DESCRIBE' && !isEnumLookUp(sql),
    );
    // The name that stands in for a gap must not become a table's.
    const texts = recorded.map(({ sql }) =>
      gaps.length
        ? sql.replace(/__\w+__/g, () => evaluator.holes.mark(evaluator.unknown(node)))
        : sql,
    );
    for (const [index, text] of texts.entries()) {
      const sent = readSql(evaluator, text);
      const isApart =
        OPENS_TRANSACTION.test(this.source.text) && !recorded[index]?.options[IN_TRANSACTION];
      stage.send({
        ...sent,
        unknowns: gaps.length ? '' : sent.unknowns,
        node,
        isApart,
        locate: (column) => nameIn(node, column),
      });
    }
    if (!changesSchema || (texts.length && texts.every(onlyMovesRows)))
      return void (texts.length || stage.moveRows());
    for (const gap of gaps)
      stage.doubt(problemAt(gap.node, gap.message), texts.join(';') || undefined);
  }

  protected override queryInterface(connection: Connection): MigrationInterface {
    return new MigrationInterface(this, connection);
  }
}

function isEnumLookUp(sql: string): boolean {
  return sql.startsWith('SELECT t.typname enum_name');
}

/** Where a call names a column, or without one, its table. */
function nameIn(call: ts.Node, column: string | undefined): ts.Node {
  const isName = (node: ts.Node): node is ts.Node =>
    (ts.isStringLiteral(node) && node.text === column) ||
    (ts.isPropertyAssignment(node.parent) &&
      node.parent.name === node &&
      nameOf(node.parent) === column);
  const [named] = column === undefined ? [] : descendants(call, isName);
  return named ?? ((ts.isCallExpression(call) && call.arguments[0]) || call);
}
