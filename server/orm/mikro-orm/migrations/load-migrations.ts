import { ts } from 'ts-morph';
import { BaseHost } from '../../../adapter/base-host';
import { Evaluator } from '../../../evaluator/evaluator';
import { classOf, instantiate } from '../../../evaluator/syntax/classes';
import { ANY } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  ClassValue,
  Foreign,
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type FunctionNode,
  type Value,
} from '../../../evaluator/values/values';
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
import type { Sent } from '../../../migrations/sent';
import { quoteLiteral } from '../../../sql/quote';
import { descendants, hasModifier } from '../../../workspace/syntax';
import type { Configuration } from '../configuration';
import { CORE } from '../packages';
import type { MikroOrmContext } from '../queries/mikro-orm-session';

const CHANGING_CODE = /\.(?:addSql|execute)\(|\.schema\b/;
const LEAVES_TRANSACTION = /\bisTransactional\b[^;{]*(?:\{\s*return|=>)\s*false\b/;

/** `files` are in the order in which they run. */
export function loadMigrations(
  files: readonly string[],
  options: Configuration['migrations'],
  context: MikroOrmContext,
): Migration[] {
  return files.flatMap((file) => {
    const source = context.workspace.syntax(file);
    const classes = source ? descendants(source, ts.isClassLike) : [];
    const node = classes.find(
      (each) => each.heritageClauses && !hasModifier(each, ts.SyntaxKind.AbstractKeyword),
    );
    if (!source || !node) return [];
    const isOutside = !options.isTransactional || LEAVES_TRANSACTION.test(node.getText());
    const transaction = isOutside
      ? undefined
      : `return false from isTransactional()${options.isAllOrNothing ? ', with `allOrNothing: false`' : ''}`;
    return {
      id: file,
      file,
      transaction,
      play: (stage) => new MigrationHost(context, source, stage).migrate(node),
    };
  });
}

/** One migration. What it gives `addSql()` is sent once `up()` is over, and so after all that it executes. */
class MigrationHost extends BaseHost {
  private readonly follower: CallFollower;
  private readonly queued: Sent[] = [];
  /** Serves for the base class, and for the migration's manager, driver and connection. */
  private readonly library = new Library((name) => this.member(name));

  constructor(
    private readonly context: MikroOrmContext,
    private readonly source: ts.SourceFile,
    private readonly stage: Stage,
  ) {
    super(context.env);
    this.follower = new CallFollower(source, CHANGING_CODE);
  }

  migrate(node: ts.ClassLikeDeclaration): void {
    const { source, stage } = this;
    const evaluator = new Evaluator({
      names: this.context.workspace.names,
      host: this,
      goals: [source],
    });
    const instance = (): Value => {
      const klass = ts.isClassExpression(node)
        ? evaluator.evaluateDetached(node)
        : classOf(evaluator, node);
      return klass instanceof ClassValue
        ? instantiate(klass, [], { evaluator, node })
        : evaluator.unknown(node);
    };
    const problems = callUp(evaluator, source, instance);
    for (const sent of this.queued) stage.send(sent);
    for (const problem of problems) stage.doubt(problem);
    for (const { problem, code } of guessesOf(evaluator, source, CHANGING_CODE))
      stage.doubt(problem, code);
  }

  followCall(callee: FunctionNode, run: () => Value, site: CallSite): Value {
    return this.follower.follow(callee, run, site);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName === CORE && name === 'Migration') return { value: this.library };
    return (
      fileSystemExport(this.context.workspace, packageName, name) ??
      super.packageExport(packageName, name, site)
    );
  }

  callUnknownFunction(_callee: Unknown, args: Value[], site: CallSite): Found {
    return callCallbacks(args, site);
  }

  private member(name: string): Found {
    const method = (call: NativeFunction['call']): Found => ({ value: new NativeFunction(call) });
    if (name === 'addSql')
      return method((args, site) => void this.queued.push(this.read(args, site)));
    if (name === 'execute') return method((args, site) => this.execute(args, site));
    if (name === 'driver') return { value: this.library };
    if (/^(?:get(?:EntityManager|Connection|Driver)|fork)$/.test(name))
      return method(() => this.library);
    if (/^(?:flush|insert\w*|upsert\w*|native\w+|\w+AndFlush)$/.test(name))
      return method((_, { evaluator, node }) => (this.stage.moveRows(), evaluator.unknown(node)));
    if (name !== 'getKnex' && name !== 'getKysely') return undefined;
    return method((_, site) => {
      if (/\.(?:schema|raw)\b/.test(this.source.text))
        this.stage.doubt(
          leftOut(site.node, `What is done with ${name}()`, 'it cannot be followed'),
        );
      else this.stage.moveRows();
      return site.evaluator.unknown(site.node);
    });
  }

  private execute(args: Value[], site: CallSite): Value {
    const sent = this.read(args, site);
    const answer = this.stage.finds(sent.sql);
    if (answer?.flag) return [ObjectValue.of([[answer.flag, answer.found]])];
    if (answer) return answer.found ? [site.evaluator.unknown(site.node)] : [];
    this.stage.send(sent);
    return site.evaluator.unknown(site.node, { kind: 'list', of: ANY });
  }

  private read([query, values]: Value[], site: CallSite): Sent {
    const { evaluator } = site;
    const { holes } = evaluator;
    this.follower.changes++;
    const given = Array.isArray(values) ? [...values] : [];
    const literal = (value: Value): string =>
      isPrimitive(value) && typeof value !== 'string'
        ? String(value ?? null)
        : quoteLiteral(holes.stringify(value));
    const text = holes.stringify(
      typeof query === 'string' || query instanceof Unknown ? query : evaluator.unknown(site.node),
    );
    const sql = text.replace(/\\?\?/g, (mark) =>
      mark === '?' && given.length ? literal(given.shift()) : '?',
    );
    const node = callInMigration(site, this.source);
    const sender =
      ts.isCallExpression(node) && node === site.node ? node.expression.getText() : undefined;
    return { ...readSql(evaluator, sql), node, sender };
  }
}

class Library extends Foreign {
  constructor(override readonly member: (name: string) => Found) {
    super();
  }

  override inherit(): Foreign {
    return this;
  }
}
