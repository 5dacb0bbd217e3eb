import { ts } from 'ts-morph';
import { BaseHost } from '../../../adapter/base-host';
import { describeUnknown } from '../../../adapter/source-places';
import { Evaluator } from '../../../evaluator/evaluator';
import { instantiate } from '../../../evaluator/syntax/classes';
import { ModuleValue } from '../../../evaluator/syntax/modules';
import { ANY, BOOLEAN } from '../../../evaluator/types/type';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown, type Test } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Closure,
  Foreign,
  Namespace,
  NativeFunction,
  ObjectValue,
  ownMember,
  type CallSite,
  type Found,
  type FunctionNode,
  type Value,
} from '../../../evaluator/values/values';
import type { CatalogAnswer } from '../../../migrations/migration';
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
import type { Sent } from '../../../migrations/sent';
import { onlyMovesRows } from '../../../migrations/statement-text';
import { quoteIdentifier, quoteLiteral } from '../../../sql/quote';
import { declarationsOf } from '../../../workspace/declarations';
import { TYPEORM } from '../copies';
import type { MigrationClass, MigrationContext, Recording, RunnerCall } from './recording';
import {
  ASKS_CATALOGS,
  CHANGES,
  CHANGING_CODE,
  HARMLESS,
  MOVES_ROWS,
  QUESTIONS,
} from './runner-methods';
import { fromReal, SCHEMA_CLASSES, SchemaClass, toArgument } from './schema-objects';

/** The migrations that a file exports. */
export function findClasses(file: string, context: MigrationContext): MigrationClass[] {
  const source = context.workspace.syntax(file);
  if (!source) return [];
  const host = new MigrationHost(context, source, []);
  const { evaluator } = host;
  const seen = new Set<Value>();
  return host.exportNames().flatMap((exportName) => {
    const found = evaluator.attempt(source, (): MigrationClass[] => {
      const klass = host.exported(exportName);
      if (!(klass instanceof ClassValue) || seen.has(klass)) return [];
      seen.add(klass);
      const instance = instantiate(klass, [], { evaluator, node: source });
      const [name, transaction, up] = ['name', 'transaction', 'up'].map((member) =>
        evaluator.member(instance, member, source),
      );
      const timestamp = parseInt(
        (typeof name === 'string' && name ? name : klass.name).slice(-13),
        10,
      );
      if (!timestamp || up === undefined) return [];
      return [
        {
          file,
          exportName,
          timestamp,
          transaction: typeof transaction === 'boolean' ? transaction : undefined,
        },
      ];
    });
    return found instanceof Unknown ? [] : found;
  });
}

/** What a migration's `up` does with its query runner, given the answers to its questions so far. */
export function record(
  { file, exportName }: MigrationClass,
  context: MigrationContext,
  answers: readonly unknown[],
): Recording {
  const source = context.workspace.syntax(file);
  return source
    ? new MigrationHost(context, source, answers).record(exportName)
    : { calls: [], doubts: [] };
}

class Unanswered extends Error {
  constructor(readonly question: RunnerCall) {
    super();
  }
}

/** One evaluation of a migration. Queries that only move rows are passed over. */
class MigrationHost extends BaseHost {
  readonly evaluator: Evaluator;
  private readonly follower: CallFollower;
  private readonly calls: (Sent | RunnerCall)[] = [];
  private readonly doubts: Recording['doubts'][number][] = [];
  private asked = 0;

  /** The query runner with its manager, and the data source, which has connections of its own. */
  private readonly runner = this.createConnection();
  private readonly dataSource = this.createConnection();

  constructor(
    private readonly context: MigrationContext,
    private readonly source: ts.SourceFile,
    private readonly answers: readonly unknown[],
  ) {
    super(context.env);
    this.follower = new CallFollower(source, CHANGING_CODE);
    this.evaluator = new Evaluator({ names: context.workspace.names, host: this });
  }

  /** With `module.exports = { A, B }`, the names are those of the object. */
  exportNames(): string[] {
    return [...declarationsOf(this.source).exports].flatMap(([name, target]) =>
      typeof target === 'object' && 'node' in target && ts.isObjectLiteralExpression(target.node)
        ? target.node.properties.map((property) => property.name?.getText() ?? name)
        : name,
    );
  }

  exported(name: string): Value {
    return this.evaluator.member(
      new ModuleValue({ kind: 'file', file: this.source.fileName }),
      name,
      this.source,
    );
  }

  record(exportName: string): Recording {
    const { evaluator, source, calls, doubts } = this;
    const create = (): Value =>
      instantiate(this.exported(exportName) as ClassValue, [], { evaluator, node: source });
    try {
      const stops = callUp(evaluator, source, create, this.runner).map((problem) => ({ problem }));
      return {
        calls,
        doubts: [...doubts, ...stops, ...guessesOf(evaluator, source, CHANGING_CODE)],
      };
    } catch (error) {
      if (!(error instanceof Unanswered)) throw error;
      return { calls, doubts, question: error.question };
    }
  }

  followCall(callee: FunctionNode, run: () => Value, site: CallSite): Value {
    return this.follower.follow(callee, run, site);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName === TYPEORM && SCHEMA_CLASSES.test(name))
      return { value: new SchemaClass(name) };
    return (
      fileSystemExport(this.context.workspace, packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  callUnknownFunction(_callee: Unknown, args: Value[], site: CallSite): Found {
    return callCallbacks(args, site);
  }

  /** An enum of databases from another package is known by the name of its member. */
  override guess(test: Test): boolean | undefined {
    if (test.kind !== 'equals' || test.value !== 'postgres') return super.guess(test);
    const member = test.subject.parent?.key?.replace(/(?<=^better)_?/i, '-');
    return super.guess({ ...test, value: member }) ?? true;
  }

  private createConnection(): Foreign {
    const connection: Foreign = new Namespace((name) => this.member(name, connection));
    connection.escaped = (callee, { node }): void => {
      this.doubts.push({
        problem: leftOut(node, `What ${callee}() does`, 'it cannot be followed'),
      });
    };
    return connection;
  }

  private member(name: string, self: Foreign): Found {
    const method = this.method(name);
    if (method)
      return { value: new NativeFunction((args, site) => method(args, { ...site, self })) };
    if (name === 'connection' || name === 'dataSource') return { value: this.dataSource };
    if (/^(?:manager|queryRunner|driver)$/.test(name)) return { value: self };
    const { schema, entityPrefix } = this.context.naming;
    const options = new Namespace((option) =>
      ownMember({ type: 'postgres', schema, entityPrefix }, option),
    );
    return ownMember({ options, schema }, name);
  }

  private method(name: string): NativeFunction['call'] | undefined {
    if (CHANGES.test(name)) return (args, site) => this.change(name, args, site);
    if (QUESTIONS.test(name))
      return (args, site) =>
        this.ask(name, args, site, (answer) =>
          answer === undefined && name.startsWith('has')
            ? this.evaluator.unknown(site.node, BOOLEAN)
            : fromReal(answer),
        );
    if (MOVES_ROWS.test(name) || HARMLESS.test(name)) {
      return (_, { node }) => {
        if (MOVES_ROWS.test(name)) this.calls.push({ method: 'moveRows', args: [], node });
        return this.evaluator.unknown(node);
      };
    }
    switch (name) {
      case 'query':
        return ([sql, parameters], site) =>
          this.query(this.evaluator.holes.stringify(sql), parameters, site);
      case 'sql':
        return ([strings, ...values], site) =>
          this.query(this.spliced(strings, values, site), [], site);
      case 'escape':
        return ([identifier]) => quoteIdentifier(this.evaluator.holes.stringify(identifier));
      case 'createQueryRunner':
        return () => this.dataSource;
      case 'transaction':
        return (args, { node }) => this.evaluator.call(args.at(-1), [this.runner], node);
      default:
        return undefined;
    }
  }

  private query(written: string, parameters: Value, site: CallSite): Value {
    const { evaluator } = this;
    const rows = evaluator.unknown(site.node, { kind: 'list', of: ANY });
    if (!ASKS_CATALOGS.test(written)) {
      evaluator.effects++;
      if (!onlyMovesRows(written)) this.follower.changes++;
      this.calls.push({ ...readSql(evaluator, written), ...this.placeOf(site) });
      return rows;
    }
    const sql = written.replace(/\$(\d+)/g, (placeholder, position: string) => {
      const value = Array.isArray(parameters) ? parameters[Number(position) - 1] : undefined;
      return typeof value === 'string' ? quoteLiteral(value) : placeholder;
    });
    return this.ask('query', [sql], site, (answer) => {
      const { found, flag } = (answer ?? {}) as Partial<CatalogAnswer>;
      if (found === undefined) return rows;
      return flag ? [ObjectValue.of([[flag, found]])] : found ? [evaluator.unknown(site.node)] : [];
    });
  }

  /** In a tagged template, what a function gives is pasted, and anything else is a parameter. */
  private spliced(strings: Value, values: readonly Value[], { node }: CallSite): string {
    const { evaluator } = this;
    const piece = (value: Value, at: number): string =>
      value instanceof Closure
        ? evaluator.holes.stringify(evaluator.call(value, [], node))
        : `$${at + 1}`;
    return [strings]
      .flat()
      .map((text, at) => String(text) + (at < values.length ? piece(values[at], at) : ''))
      .join('');
  }

  private change(method: string, values: Value[], site: CallSite): undefined {
    this.evaluator.effects++;
    this.follower.changes++;
    const call = this.callOf(method, values, site);
    if (!(call instanceof Unknown)) return void this.calls.push(call);
    const [table] = values;
    this.doubts.push({
      problem: leftOut(
        this.placeOf(site).node,
        'This change',
        `it depends on ${describeUnknown(call)}`,
      ),
      code: typeof table === 'string' ? `ALTER TABLE "${table}"` : undefined,
    });
  }

  private ask(
    method: string,
    values: Value[],
    site: CallSite,
    read: (answer: unknown) => Value,
  ): Value {
    const question = this.callOf(method, values, site);
    if (question instanceof Unknown || values.some(hasHoles))
      return this.evaluator.unknown(site.node);
    if (this.asked === this.answers.length) throw new Unanswered(question);
    return read(this.answers[this.asked++]);
  }

  private callOf(method: string, values: Value[], site: CallSite): RunnerCall | Unknown {
    try {
      return {
        method,
        args: values.map((value) => toArgument(value, this.evaluator)),
        ...this.placeOf(site),
      };
    } catch (thrown) {
      if (thrown instanceof Unknown) return thrown;
      throw thrown;
    }
  }

  private placeOf(site: CallSite): Pick<Sent, 'node' | 'sender' | 'isApart'> {
    const node = callInMigration(site, this.source);
    const callee = node === site.node && ts.isCallExpression(node) ? node.expression : undefined;
    const isOwn =
      callee && ts.isPropertyAccessExpression(callee) && node.getSourceFile() === this.source;
    return {
      node,
      isApart: site.self === this.dataSource,
      sender: isOwn ? `${callee.expression.getText()}.query` : undefined,
    };
  }
}
