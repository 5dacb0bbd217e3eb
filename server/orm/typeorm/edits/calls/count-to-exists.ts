import { ts } from 'ts-morph';
import { replacement } from '../../../../edits/code-style';
import type { CallDraft, ExplainedCall } from '../../../../edits/library-edits';
import type { Query } from '../../../../model/query';
import type { TextEdit } from '../../../../model/source';
import { calleeName, outermostWrapper, readsOf } from '../../../../workspace/syntax';

const EXISTS: Readonly<Record<string, string>> = {
  getCount: 'getExists',
  count: 'exists',
  countBy: 'existsBy',
};

const MEANS_SOME = /^(>0|>=1|!==?0|0<|1<=|0!==?)$/;
const MEANS_NONE = /^(===?0|<1|<=0|0===?|1>|0>=)$/;

/** `(await query.getCount()) > 0` becomes `await query.getExists()`. */
export function countToExists({ terminal }: ExplainedCall): CallDraft | undefined {
  const name = calleeName(terminal);
  const method = EXISTS[name?.text ?? ''];
  const result = outermostWrapper(terminal);
  if (!name || !method || !ts.isAwaitExpression(terminal.parent)) return undefined;

  const { parent } = result;
  const isKept = ts.isVariableDeclaration(parent) && !parent.type && ts.isIdentifier(parent.name);
  const tests = (isKept ? readsOf(parent.name) : [terminal]).map(asTest);
  if (tests.length === 0 || tests.includes(undefined)) return undefined;
  const rowsOf = ({ statements }: Query): string | undefined =>
    / FROM .*/s.exec(statements[0]?.sql ?? '')?.[0];
  return {
    kind: 'count-to-exists',
    edits: [replacement(name, method), ...tests.flatMap((edits) => edits ?? [])],
    reason: 'A count reads every matching row, and EXISTS stops at the first.',
    differs: `${method}() gives a boolean in place of the number, which the code only compares with zero.`,
    isMetBy: ({ statements: [only, ...more] }, before) =>
      more.length === 0 && only?.purpose === 'existence' && only.sql.includes(`${rowsOf(before)})`),
  };
}

/** The edits after which a boolean can stand for a count. Missing where the number itself is needed. */
function asTest(count: ts.Node): TextEdit[] | undefined {
  const operand = outermostWrapper(count);
  const { parent } = operand;
  const isNegated =
    ts.isPrefixUnaryExpression(parent) && parent.operator === ts.SyntaxKind.ExclamationToken;
  const isCondition =
    (ts.isIfStatement(parent) && parent.expression === operand) ||
    (ts.isConditionalExpression(parent) && parent.condition === operand);
  if (isNegated || isCondition) return [];
  if (!ts.isBinaryExpression(parent)) return undefined;

  const parts = [parent.left, parent.operatorToken, parent.right];
  const test = parts.map((part) => (part === operand ? '' : part.getText())).join('');
  if (!MEANS_SOME.test(test) && !MEANS_NONE.test(test)) return undefined;
  const isNone = MEANS_NONE.test(test);
  const kept = !isNone && ts.isParenthesizedExpression(operand) ? operand.expression : operand;
  return [
    replacement(parent, isNone ? '!' : '', { end: kept.getStart() }),
    replacement(parent, '', { start: kept.end }),
  ];
}
