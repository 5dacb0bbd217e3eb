import { ts } from 'ts-morph';
import { memberOf } from '../../../../checks/support/queries';
import { insertAt, replacement, separatorBefore } from '../../../../edits/code-style';
import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import type { ArgumentFacts } from '../../../../model/facts';
import {
  calleeName,
  descendants,
  homeOf,
  identifiersIn,
  isAssignment,
  nameOf,
} from '../../../../workspace/syntax';
import { ownCalls } from '../../rules/support/calls';
import { soleCall } from './paging-calls';

const WITHOUT_COUNT: Readonly<Record<string, string>> = {
  getManyAndCount: 'getMany',
  findAndCount: 'find',
};

/** A `take` or a `skip` as it is written, and what it was seen to be. */
interface Amount {
  readonly node: ts.Expression;
  readonly value: ArgumentFacts | undefined;
}

/** Takes one row more in place of the count. The result keeps its type, so the callers still work. */
export function withoutTotal(call: ExplainedCall): CallDraft | undefined {
  const { terminal } = call;
  const name = calleeName(terminal);
  const method = WITHOUT_COUNT[name?.text ?? ''];
  const amounts = method === 'find' ? inOptions(call) : inCalls(call);
  const [take, skip] = amounts ?? [];
  if (!name || !method || !take || !amounts?.every(canBeRepeated)) return undefined;

  const source = terminal.getSourceFile();
  const size = take.node.getText();
  const rows = amounts.some(({ node }) => identifiersIn(node.parent).has('rows'))
    ? 'found'
    : 'rows';
  const total = [...(skip ? [asTerm(skip.node)] : []), `${rows}.length`].join(' + ');
  const type = /\.[cm]?tsx?$/.test(source.fileName) ? `: [typeof ${rows}, number]` : '';
  const dot = name.parent.getChildAt(1);
  const then = `.then((${rows})${type} => [${rows}.slice(0, ${size}), ${total}])`;
  const isShorthand = ts.isShorthandPropertyAssignment(take.node.parent);
  const unlimited = (sql = ''): string => sql.replace(/ LIMIT \d+( OFFSET \d+)?$/, '');
  return {
    kind: 'without-total',
    edits: [
      replacement(take.node, `${isShorthand ? 'take: ' : ''}${asTerm(take.node)} + 1`),
      replacement(name, method),
      insertAt(source, terminal.end, separatorBefore(dot).replace(/^ $/, '') + then),
    ],
    differs:
      'The total is no longer counted. It becomes the rows up to the end of this page, and one more if another page follows.',
    isMetBy: ({ statements }, before) =>
      statements.every(({ purpose }) => purpose !== 'count') &&
      unlimited(statements[0]?.sql) === unlimited(before.statements[0]?.sql),
  };
}

function inCalls(call: ExplainedCall): Amount[] | undefined {
  const kinds = [/^(take|limit)$/, /^(skip|offset)$/];
  const made = kinds.filter((kind) => ownCalls(call.facts).some(({ method }) => kind.test(method)));
  const found = made.flatMap((kind) => soleCall(call, kind) ?? []);
  if (made[0] !== kinds[0] || found.length < made.length) return undefined;
  return found.map(({ argument, facts }) => ({ node: argument, value: facts.arguments[0] }));
}

function inOptions({ terminal, facts }: ExplainedCall): Amount[] | undefined {
  const options = terminal.arguments.at(-1);
  if (!options || !ts.isObjectLiteralExpression(options)) return undefined;
  const [take, skip] = ['take', 'skip'].map((name) => {
    const member = options.properties.find((each) => nameOf(each) === name);
    const node =
      member &&
      (ts.isPropertyAssignment(member) ? member.initializer : (member.name as ts.Identifier));
    return node && { node, value: memberOf(facts.calls[0]?.arguments.at(-1), name) };
  });
  if (!take || options.properties.some(ts.isSpreadAssignment)) return undefined;
  return skip ? [take, skip] : [take];
}

/** Whether it is surely a number, and the same one when it is read again after the query. */
function canBeRepeated({ node, value }: Amount): boolean {
  const isNumber =
    value?.kind === 'unknown'
      ? value.category === 'number' && !value.maybeUndefined && !value.maybeNull
      : value?.kind === 'literal' && typeof value.value === 'number';
  const parts = [node, ...descendants(node, ts.isExpression)];
  const names = parts.filter(ts.isIdentifier).map(({ text }) => text);
  const isChanged = descendants(homeOf(node), ts.isExpression).some((each) => {
    const isStep = ts.isPostfixUnaryExpression(each) || ts.isPrefixUnaryExpression(each);
    const target = isStep
      ? /^(\+\+|--)|(\+\+|--)$/.test(each.getText()) && each.operand
      : ts.isBinaryExpression(each) && isAssignment(each.operatorToken.kind) && each.left;
    return each.end > node.pos && target && names.includes(target.getText().split('.')[0] ?? '');
  });
  return (
    isNumber &&
    !isChanged &&
    !parts.some((each) => ts.isCallLikeExpression(each) || ts.isAwaitExpression(each))
  );
}

/** As an operand of `+`. */
function asTerm(node: ts.Expression): string {
  const bindsLoosely =
    ts.isConditionalExpression(node) ||
    ts.isAsExpression(node) ||
    (ts.isBinaryExpression(node) && !/^[-+*/]$/.test(node.operatorToken.getText()));
  return bindsLoosely ? `(${node.getText()})` : node.getText();
}
