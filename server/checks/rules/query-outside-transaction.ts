import { ts } from 'ts-morph';
import type { CheckedProject } from '../checked-project';
import type { Rule } from '../rule';
import { ancestorsOf, isLoopBody } from '../support/control-flow';
import { groupByPlace } from '../support/places';
import { callAt } from '../support/queries';
import type { Span } from '../../model/source';
import { boundNames } from '../../workspace/declarations';
import {
  calleeName,
  chainStart,
  contains,
  descendants,
  isMemberName,
  unwrap,
} from '../../workspace/syntax';
import { hasAmbientTransactions } from '../support/transactions';

export const queryOutsideTransaction: Rule = {
  id: 'query-outside-transaction',
  severity: 'warning',
  summary: "A query inside a transaction does not use that transaction's manager.",
  *check(project) {
    for (const app of project.apps) {
      const strays = app.functions
        .flatMap(({ sent }) => sent)
        .flatMap((query) => {
          const stray = strayCallOn(query.path, project);
          return stray ? [{ ...stray, writes: app.idiom.writes(query) }] : [];
        });
      if (!strays.length || hasAmbientTransactions(project)) continue;
      for (const group of groupByPlace(strays, ({ span }) => span)) {
        const [{ span, handle }] = group;
        const writes = group.some((each) => each.writes);
        const effect = writes
          ? 'so what it writes survives a rollback'
          : 'so it takes a second connection, and does not see what the transaction wrote';
        const message = `This runs outside the transaction, ${effect}. ${app.idiom.joinTransaction?.(handle) ?? `Send it through ${handle}.`}`;
        yield { message, span, mild: !writes };
      }
    }
  },
};

interface Transaction {
  readonly scope: ts.Node;
  /** The variables that lead to it. */
  readonly names: readonly string[];
}

/** The call that the innermost transaction on a path makes, unless it is handed that transaction. */
function strayCallOn(
  path: readonly Span[],
  project: CheckedProject,
): { span: Span; handle: string } | undefined {
  const calls = path.map((span) => callAt(project, { span }));
  for (const [depth, span] of [...path.entries()].reverse()) {
    const [call, inner] = calls.slice(depth);
    const transaction = call && transactionAround(call);
    if (!transaction) continue;
    // A callback may run after the commit.
    if (inner && contains(call, inner)) return undefined;
    const names = namesLeadingTo(transaction);
    const [handle = "the transaction's manager"] = transaction.names;
    return isGiven(call, names) || isHandedOn(transaction.scope, names)
      ? undefined
      : { span, handle };
  }
  return undefined;
}

/** What a `catch` writes is mostly meant to last. */
function transactionAround(call: ts.CallExpression): Transaction | undefined {
  for (const node of ancestorsOf(call)) {
    if (ts.isCatchClause(node)) return undefined;
    if (!ts.isFunctionLike(node) || isLoopBody(node)) continue;
    const callee = ts.isCallExpression(node.parent) ? calleeName(node.parent)?.text : undefined;
    const names = node.parameters.flatMap(({ name }) => boundNames(name));
    const isCallback =
      callee === 'transaction' || (/transaction/i.test(callee ?? '') && names.length > 0);
    return isCallback
      ? { scope: node, names }
      : (startedByHand(node, call) ?? heldByHand(node, call));
  }
  return undefined;
}

/** Between a query runner's `startTransaction()` and its `commitTransaction()`. */
function startedByHand(scope: ts.Node, call: ts.Node): Transaction | undefined {
  const steps = descendants(scope, ts.isCallExpression).filter((each) =>
    /^(start|commit)Transaction$/.test(calleeName(each)?.text ?? ''),
  );
  const start = steps.findLast(({ end }) => end <= call.pos);
  const isOpen = start && calleeName(start)?.text === 'startTransaction' && steps.at(-1) !== start;
  const runner = isOpen ? chainStart(start) : undefined;
  return runner && ts.isIdentifier(runner) ? { scope, names: [runner.text] } : undefined;
}

/** Between `const name = await db.transaction()` and the last `name.commit()`. */
function heldByHand(scope: ts.Node, call: ts.Node): Transaction | undefined {
  const declaration = descendants(scope, ts.isVariableDeclaration).findLast(
    ({ initializer, end }) => {
      const start = initializer && unwrap(initializer);
      const opens =
        start && ts.isCallExpression(start) && calleeName(start)?.text === 'transaction';
      return opens && end <= call.pos && !start.arguments.some(ts.isFunctionLike);
    },
  );
  const name = declaration?.name.getText();
  const isOpen = descendants(scope, ts.isCallExpression).some(
    (each) => each.pos >= call.end && each.expression.getText() === `${name}.commit`,
  );
  return name && isOpen ? { scope, names: [name] } : undefined;
}

const GIVES_DATA =
  /^(create$|find|count|exist|save|query|execute|insert|update|\$count|get(One|Many|Raw|Count))/;

/** Its own names, and those of the repositories, builders and helpers that are made from them. */
function namesLeadingTo({ scope, names: own }: Transaction): Set<string> {
  const names = new Set(own);
  const isBinding = (node: ts.Node): node is ts.VariableDeclaration | ts.BinaryExpression =>
    ts.isVariableDeclaration(node) ||
    (ts.isBinaryExpression(node) && node.operatorToken.getText() === '=');
  for (const binding of descendants(scope, isBinding)) {
    const value = ts.isVariableDeclaration(binding) ? binding.initializer : binding.right;
    if (!value || isData(value) || !uses(value, names)) continue;
    const targets = ts.isVariableDeclaration(binding)
      ? boundNames(binding.name)
      : [chainStart(binding.left).getText()];
    for (const name of targets) names.add(name);
  }
  return names;
}

/** The rows that the transaction has loaded, as in `save(await manager.find(…))`, do not lead to it. */
function isGiven(call: ts.CallExpression, names: ReadonlySet<string>): boolean {
  return [call.expression, ...call.arguments.filter((each) => !isData(each))].some((part) =>
    uses(part, names),
  );
}

function isData(value: ts.Expression): boolean {
  const made = unwrap(value);
  if (!ts.isCallExpression(made)) return false;
  const isAwaitedBuilder =
    ts.isAwaitExpression(value) && /\.(from|returning)\(/.test(made.getText());
  return isAwaitedBuilder || GIVES_DATA.test(calleeName(made)?.text ?? '');
}

/** As in `storage.run(manager, …)` or `builder.setQueryRunner(…)`, after which anything may be in it. */
function isHandedOn(scope: ts.Node, names: ReadonlySet<string>): boolean {
  return descendants(scope, ts.isCallExpression).some(
    (call) =>
      /^(run|enterWith|set|set\w*(Manager|Runner|Transaction))$/.test(
        calleeName(call)?.text ?? '',
      ) && call.arguments.some((argument) => uses(argument, names)),
  );
}

function uses(node: ts.Node, names: ReadonlySet<string>): boolean {
  const isName = (each: ts.Node): each is ts.Node =>
    (ts.isIdentifier(each) ? !isMemberName(each) : each.kind === ts.SyntaxKind.ThisKeyword) &&
    names.has(each.getText());
  return isName(node) || descendants(node, isName).length > 0;
}
