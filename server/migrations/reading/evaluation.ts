/* What evaluating a migration takes, whatever the library. */
import { ts } from 'ts-morph';
import { statementOf } from '../../adapter/queries/statement';
import { describeUnknown, problemAt } from '../../adapter/source-places';
import { LIMITS, OutOfBudget } from '../../evaluator/budget';
import type { Evaluator } from '../../evaluator/evaluator';
import { callWithUnknowns } from '../../evaluator/syntax/calls';
import { awaited } from '../../evaluator/syntax/expressions';
import { hasHoles, HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import {
  Closure,
  isCallable,
  isPrimitive,
  type CallSite,
  type FunctionNode,
  type Value,
} from '../../evaluator/values/values';
import type { Problem } from '../../model/source';
import { syntaxErrorOf } from '../../workspace/syntax';
import type { Sent } from '../sent';
import { CHANGES_SCHEMA, onlyMovesRows } from '../statement-text';

const HANDS_OVER = /\(\s*(?:\w*[rR]unner|trx|db)\s*[,)]/;
const DEFAULT_TEXT = /(?<=\bdefault\s+)'(?:[^']|'')*'/gi;
const UNKNOWN_SCHEMA = new RegExp(`(?<![\\w"])("?)${HOLE.source}\\1\\.(?=["\\w])`, 'g');

/** Calls the `up` of a module or an instance, and gives what kept it from being followed to its end. */
export function callUp(
  evaluator: Evaluator,
  source: ts.SourceFile,
  owner: () => Value,
  ...args: Value[]
): Problem[] {
  const outcome = evaluator.attempt(source, () => {
    const self = owner();
    const up = evaluator.member(self, 'up', source);
    if (up instanceof Unknown) return leftOut(up.node, 'This migration', 'its `up` is not known');
    if (!isCallable(up)) return undefined;
    const result = evaluator.call(up, args, source, self);
    awaited(evaluator, result, source);
    const throws = result instanceof Unknown && result.node === source;
    return throws
      ? leftOut(source.statements.at(-1), 'The rest of this migration', 'it throws')
      : undefined;
  });
  const stopped =
    outcome instanceof Unknown
      ? leftOut(source.statements.at(-1), 'The rest of this migration', outcome.reason)
      : outcome;
  const syntaxError = syntaxErrorOf(source);
  return [
    ...(stopped ? [stopped] : []),
    ...(syntaxError ? [{ ...syntaxError, kind: 'unresolved' as const }] : []),
  ];
}

export function leftOut(node: ts.Node | undefined, what: string, reason = ''): Problem {
  const place = node && ts.isClassLike(node) ? (node.name ?? node) : node;
  return problemAt(place, `${what} is left out of the schema: ${reason}.`);
}

/** Follows every call of a migration. Only a helper that is busy with rows, such as a seed, is cut short. */
export class CallFollower {
  /** How many changes to the schema have been sent. */
  changes = 0;

  /** `changing` matches the library's calls that change a schema. */
  constructor(
    private readonly source: ts.SourceFile,
    private readonly changing: RegExp,
  ) {}

  follow(callee: FunctionNode, run: () => Value, { evaluator, node }: CallSite): Value {
    const home = callee.getSourceFile();
    if (home === this.source || node === this.source) return run();
    const before = this.changes;
    return evaluator.budget.share(LIMITS.sideCallSteps, run, (reason) => {
      const isAboutSchema =
        this.changes > before || CHANGES_SCHEMA.test(home.text) || this.changing.test(home.text);
      if (isAboutSchema) throw new OutOfBudget(reason);
      return evaluator.unknown(node, undefined, reason);
    });
  }
}

/** A function that is handed to a package, such as one that retries it, is taken to be called. */
export function callCallbacks(args: readonly Value[], { evaluator, node }: CallSite): undefined {
  for (const callback of args) {
    const isOpen = evaluator.frames.some(
      ({ callee }) => callback instanceof Closure && callee === callback.node,
    );
    if (callback instanceof Closure && !isOpen) callWithUnknowns(callback, { evaluator, node });
  }
}

/** Fills the holes that the code has a default for. An unknown schema is taken to be the default one. */
export function readSql(
  evaluator: Evaluator,
  written: string,
): Pick<Sent, 'sql' | 'unknowns' | 'assumption'> {
  if (!hasHoles(written) || onlyMovesRows(written)) return { sql: written };
  const { holes, assumptions } = evaluator;
  let assumption: string | undefined;
  const sql = written
    .replace(HOLE, (marker, index: string) => {
      const { unknown } = holes.at(index) ?? {};
      const picked =
        unknown?.sources().some((source) => source.isEnvironmentVariable) &&
        assumptions.pick(unknown);
      if (!unknown || !picked || !isPrimitive(picked.value)) return marker;
      assumption = `Assuming that \`${unknown.name}\` is '${picked.value}'.`;
      return String(picked.value);
    })
    .replace(UNKNOWN_SCHEMA, (_, _quote, index: string) => {
      assumption = `Assuming that \`${holes.at(index)?.unknown.name}\` is the default schema.`;
      return '';
    })
    // Only a default can do without its value.
    .replace(DEFAULT_TEXT, (text) => statementOf(holes, text, [], 'raw SQL').sql);
  const [first] = holes.in(sql);
  return { sql, assumption, unknowns: first && `it depends on ${describeUnknown(first.unknown)}` };
}

export interface Guess {
  readonly problem: Problem;
  /** The code that depends on it. */
  readonly code: string;
}

/** Conditions on the environment or on rows, where the code that `changes` matches depends on them. */
export function guessesOf(evaluator: Evaluator, source: ts.SourceFile, changes: RegExp): Guess[] {
  return evaluator.assumptions.decisions.flatMap(({ node, name, on, subject, value }) => {
    const isSettled =
      value !== undefined &&
      evaluator.host.guess?.({ kind: 'equals', subject, value, negated: false }) !== undefined;
    const branching = ts.findAncestor(node, ts.isStatement);
    const own = branching?.getText() ?? '';
    // Past an early exit, the rest of the function depends on it too.
    const code = /\b(?:return|continue)\b/.test(own) ? (branching?.parent.getText() ?? '') : own;
    // The migration's own code may hand the connection to a helper that changes anything.
    const delegates = node.getSourceFile() === source && HANDS_OVER.test(code);
    if (isSettled || !(delegates || CHANGES_SCHEMA.test(code) || changes.test(code))) return [];
    const remedy = subject.isEnvironmentVariable
      ? ' Set it with --env or the ormLens.env setting.'
      : '';
    const message = `Assuming that \`${name}\` is ${on} when this migration runs.${remedy}`;
    return { problem: problemAt(node, message, 'assumption'), code };
  });
}

/** The innermost call that is written in the migration itself, since a helper serves many. */
export function callInMigration({ evaluator, node }: CallSite, source: ts.SourceFile): ts.Node {
  const calls = [...evaluator.frames.map(({ site }) => site), node];
  return calls.findLast((call) => call !== source && call.getSourceFile() === source) ?? node;
}
