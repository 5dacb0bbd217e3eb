import { ts } from 'ts-morph';
import type { Evaluator } from '../../evaluator/evaluator';
import { Injection } from '../../evaluator/values/embodiment';
import { once, Unknown } from '../../evaluator/values/unknown';
import { ClassValue, type Value } from '../../evaluator/values/values';
import { calleeName, nameOf, unwrap } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { declarationOf } from './choice';
import { evaluateInPlace } from './in-place';
import { findRegistrations, wordsOf, type Registration } from './registrations';

/** What a container is asked for: a class, a string, a symbol, or a library's token. */
export interface Token {
  readonly value: Value;
  /** Where it is written, which hints at how its registration is. */
  readonly node: ts.Node;
  /** The same for tokens that are one entry of one table. */
  readonly entry?: string;
}

/** Its value is worked out when it is read: `TOKENS.users` would take evaluating all of `TOKENS`. */
export function tokenAt(evaluator: Evaluator, written: ts.Expression): Token {
  const node = withoutDelay(written);
  const evaluate = once(() => evaluateInPlace(evaluator, node));
  const table =
    ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.expression)
      ? node.expression
      : undefined;
  const declared = table && declarationOf(table, evaluator.names);
  return {
    node,
    entry:
      declared && ts.isVariableDeclaration(declared)
        ? `${declared.getSourceFile().fileName} ${declared.pos} ${nameOf(node)}`
        : undefined,
    get value() {
      return evaluate();
    },
  };
}

export function registrationsOf(
  workspace: Workspace,
  evaluator: Evaluator,
  wanted: Token,
): Registration[] {
  const word = wordsOf(wanted.node).at(-1);
  const namesakes = wanted.entry ? findRegistrations(workspace, word) : [];
  const isSameEntry = ({ token }: Registration): boolean =>
    tokenAt(evaluator, token).entry === wanted.entry;
  if (namesakes.length && namesakes.every(isSameEntry)) return namesakes;

  const { value } = wanted;
  const matching = (candidates: readonly Registration[]): Registration[] =>
    candidates.filter(({ token }) => isSameToken(tokenAt(evaluator, token).value, value));
  if (value instanceof ClassValue) return matching(findRegistrations(workspace, value.name));
  if (value instanceof Injection)
    return value.token ? matching(findRegistrations(workspace, value.token.word)) : [];
  const isFromPackage = value instanceof Unknown && !value.node?.getText().includes('(');
  if (isFromPackage || !word) return [];
  const alike = matching(findRegistrations(workspace, word));
  // The same string may be spelt out in one place and be a constant in another.
  return alike.length || typeof value !== 'string'
    ? alike
    : matching(
        findRegistrations(workspace).filter(
          ({ token }) => !/^[A-Z][a-z]\w*$/.test(token.getText()),
        ),
      );
}

function isSameToken(left: Value, right: Value): boolean {
  if (left instanceof Injection && right instanceof Injection)
    return left.token?.parts.every((part, index) => part === right.token?.parts[index]) ?? false;
  const [first, second] = [left, right].map((token) =>
    token instanceof Unknown ? token.node?.getText().replaceAll('"', "'") : undefined,
  );
  return left === right || (first === second && /^Symbol\.for\(/.test(first ?? ''));
}

/** The `A` of `forwardRef(() => A)`, `delay(() => A)` and `() => A`, which only break import circles. */
function withoutDelay(written: ts.Expression): ts.Expression {
  const node = unwrap(written);
  if (ts.isArrowFunction(node) && !ts.isBlock(node.body)) return node.body;
  const isDelay =
    ts.isCallOrNewExpression(node) &&
    /^(?:forwardRef|delay|LazyServiceIdentifi?er)$/.test(calleeName(node)?.text ?? '');
  return isDelay && node.arguments?.[0] ? withoutDelay(node.arguments[0]) : node;
}
