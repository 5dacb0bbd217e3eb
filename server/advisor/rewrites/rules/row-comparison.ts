import type { Node } from '../../../sql/parse';
import { operandsOf } from '../../expressions';
import { type Facts, isSameColumn } from '../proof/facts';
import type { Rule } from '../rule';
import { allOf, type Comparison, conjunctsOf, isConstant, isSameTree, readingsOf } from '../syntax';

/** One branch of a cursor: the keys before it tie, and this one is beyond its value. */
interface Step extends Comparison {
  readonly ties: readonly Comparison[];
}

/** `a > $1 OR (a = $1 AND b > $2)` becomes `(a, b) > ($1, $2)`, or else gains `a >= $1`. */
export const rowComparison: Rule = {
  kind: 'row-comparison',
  *find(scope, { facts, expression }) {
    for (const condition of conjunctsOf(scope.select.whereClause)) {
      const steps =
        stepsOf(condition, [], facts)?.sort((a, b) => a.ties.length - b.ties.length) ?? [];
      const [first, last] = [steps[0], steps.at(-1)];
      const tiesOf = (step: Step): Comparison[] =>
        steps.flatMap((other) =>
          other.ties.filter(({ left }) =>
            isSameColumn(facts.columnAt(left), facts.columnAt(step.left)),
          ),
        );
      const isCursor = steps.every(
        (step, at) =>
          step.ties.length === at &&
          (step === last || step.operator.length === 1) &&
          steps
            .slice(0, at)
            .every((earlier) => step.ties.some((tie) => tiesOf(earlier).includes(tie))),
      );
      if (!first || !last || first === last || !isCursor) continue;

      const valuesOf = (step: Step): Node[] => [
        step.right,
        ...tiesOf(step).map(({ right }) => right),
      ];
      const hasOneValue = (step: Step): boolean =>
        valuesOf(step).every((each) => isSameTree(each, step.right));
      const start = 'An index cannot start at an OR, so all earlier rows are read and dropped.';
      if (steps.every((step) => step.operator[0] === first.operator && hasOneValue(step))) {
        const row = (args: Node[]): Node => ({
          RowExpr: { args, row_format: 'COERCE_IMPLICIT_CAST' },
        });
        const [keys, values] = [steps.map(({ left }) => left), steps.map(({ right }) => right)];
        const reason = `${start} Comparing rows is the same test by definition.`;
        yield {
          from: condition,
          to: expression`${row(keys)} ${last.operator} ${row(values)}`,
          reason,
        };
      } else if (hasOneValue(first) || valuesOf(first).every((value) => 'ParamRef' in value)) {
        // Some libraries send one value as several parameters.
        const op = first.operator === '>' ? 'IS_LEAST' : 'IS_GREATEST';
        const value: Node = hasOneValue(first)
          ? first.right
          : { MinMaxExpr: { op, args: valuesOf(first) } };
        const to = allOf([
          condition,
          expression`${first.left} ${first.operator}= ${value}`,
        ]) as Node;
        yield { from: condition, to, reason: `${start} Every branch implies the added bound.` };
      }
    }
  },
};

function stepsOf(condition: Node, ties: readonly Comparison[], facts: Facts): Step[] | undefined {
  const read = (node: Node): Comparison | undefined =>
    readingsOf(node).find(
      ({ left, right }) => facts.columnAt(left)?.column?.isScalar && isConstant(right),
    );
  const steps = operandsOf(condition, 'OR_EXPR').map((branch) => {
    const conjuncts = conjunctsOf(branch);
    const equalities = conjuncts
      .flatMap((each) => read(each) ?? [])
      .filter(({ operator }) => operator === '=');
    const [rest, ...more] = conjuncts.filter((each) => read(each)?.operator !== '=');
    if (!rest || more.length > 0) return undefined;
    const tied = [...ties, ...equalities];
    if (operandsOf(rest, 'OR_EXPR').length > 1) return stepsOf(rest, tied, facts);
    const beyond = read(rest);
    return beyond && beyond.operator !== '<>' ? [{ ...beyond, ties: tied }] : undefined;
  });
  return steps.includes(undefined) ? undefined : (steps as Step[][]).flat();
}
