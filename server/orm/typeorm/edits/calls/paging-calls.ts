import { ts } from 'ts-morph';
import type { ExplainedCall } from '../../../../edits/library-edits';
import type { CallFacts } from '../../../../model/facts';
import { isSamePlace } from '../../../../checks/support/places';
import { calleeName, chainStart, contains, nodeAt, offsetOf } from '../../../../workspace/syntax';
import { ownCalls } from '../../rules/support/calls';

export interface PagingCall {
  readonly facts: CallFacts;
  readonly node: ts.CallExpression;
  readonly argument: ts.Expression;
}

/** The one call of a kind, if it is made on every way to the query and serves no other. */
export function soleCall(
  { terminal, facts, neighbours }: ExplainedCall,
  methods: RegExp,
): PagingCall | undefined {
  const [call, ...more] = ownCalls(facts).filter(({ method }) => methods.test(method));
  const source = terminal.getSourceFile();
  if (!call || more.length > 0 || call.via.length > 0 || call.span.file !== facts.span.file)
    return undefined;
  if (neighbours.some(({ calls }) => calls.some(({ span }) => isSamePlace(span, call.span))))
    return undefined;

  const name = nodeAt(source, offsetOf(source, call.span.start));
  const node = ts.findAncestor(name, ts.isCallExpression);
  const [argument] = node?.arguments ?? [];
  if (!node || !argument || calleeName(node) !== name) return undefined;
  return isAlwaysMade(node, terminal) ? { facts: call, node, argument } : undefined;
}

function isAlwaysMade(call: ts.CallExpression, terminal: ts.CallExpression): boolean {
  if (chainStart(call) === chainStart(terminal)) return true;
  let chain: ts.Node = call;
  while (ts.isPropertyAccessExpression(chain.parent) && ts.isCallExpression(chain.parent.parent))
    chain = chain.parent.parent;
  const statement = ts.isVariableDeclaration(chain.parent)
    ? chain.parent.parent.parent
    : chain.parent;
  return (
    ts.isStatement(statement) &&
    ts.isBlock(statement.parent) &&
    contains(statement.parent, terminal) &&
    !ts.isIfStatement(statement)
  );
}
