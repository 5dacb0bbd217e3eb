import type { VNode } from 'preact';
import { measuresOf, type Work } from '../../server/model/gain';
import type { Inspection } from '../../server/model/inspection';
import { count } from '../../server/model/wording';
import { LinkButton } from '../shared/controls';
import { amount, change, duration } from './numbers';

interface MeasuresProps {
  inspection: Inspection;
  /** What the call took before indexes were applied. */
  before?: Work;
}

/** The one place that says what the whole call takes, and would take. */
export function Measures({ inspection, before }: MeasuresProps): VNode {
  const { statements, totals, advice } = inspection;
  const measures = measuresOf(inspection, before);
  const hasAfter = measures.some(({ after }) => after !== undefined);
  const indexes = advice?.suggestions.filter(({ branch }) => !branch).length ?? 0;
  const cell = (figure: number | undefined): VNode => (
    <td>{figure !== undefined && amount(figure)}</td>
  );
  return (
    <table class="measures" aria-label="What the call takes">
      <thead>
        <tr>
          <td>
            <LinkButton
              title="Go to the SQL"
              onClick={() => document.querySelector('.statement')?.scrollIntoView()}
            >
              {count(statements.length, 'statement')}
            </LinkButton>
          </td>
          {before && <th>Before</th>}
          <th>{inspection.analyzed ? 'Measured' : before || hasAfter ? 'Now' : 'Estimated'}</th>
          {hasAfter && <th>With {indexes > 1 ? `all ${indexes} indexes` : 'the index'}</th>}
        </tr>
      </thead>
      <tbody>
        {measures.map((measure) => {
          const [first, last] = [measure.before ?? measure.now, measure.after ?? measure.now];
          const hasPair = (measure.before ?? measure.after) !== undefined;
          return (
            <tr key={measure.label}>
              <th scope="row">{measure.label}</th>
              {before && cell(measure.before)}
              {cell(measure.now)}
              {hasAfter && cell(measure.after)}
              {hasPair && (
                <td class={last < first ? 'change good' : 'change'}>{change(first, last)}</td>
              )}
            </tr>
          );
        })}
        {totals.executionTime !== undefined && (
          <tr>
            <th scope="row">Time</th>
            {before && <td />}
            <td title={`And ${duration(totals.planningTime ?? 0)} to plan`}>
              {duration(totals.executionTime)}
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}
