import type { VNode } from 'preact';
import type { Inspection } from '../../server/model/inspection';
import type { ExplainView } from '../../server/model/webview-messages';
import { amount, change, duration } from './numbers';
import { sourceName } from './page-header';
import { Callout } from './parts';
import { StatementCard } from './statement';

interface Pair {
  pinned: ExplainView;
  current: ExplainView;
}

type Measure = readonly [
  label: string,
  read: (inspection: Inspection) => number | undefined,
  format: (value: number) => string,
];

const MEASURES: readonly Measure[] = [
  ['Statements', ({ statements }) => statements.length, amount],
  ['Rows read', ({ totals }) => totals.rowsRead, amount],
  ['Cost', ({ totals }) => totals.cost, amount],
  ['Planning', ({ totals }) => totals.planningTime, duration],
  ['Execution', ({ totals }) => totals.executionTime, duration],
  ['Buffers', buffersOf, amount],
];

export function ComparedTotals({ pinned, current }: Pair): VNode | null {
  const [before, after] = [pinned.inspection, current.inspection];
  if (!before || !after) return null;
  const isComparable = JSON.stringify(before.source) === JSON.stringify(after.source);
  return (
    <section aria-label="Comparison">
      <table class="comparison">
        <thead>
          <tr>
            <td />
            <th>
              Pinned <small>{titleOf(pinned)}</small>
            </th>
            <th>
              This one <small>{titleOf(current)}</small>
            </th>
            <td />
          </tr>
        </thead>
        <tbody>
          {MEASURES.map(([label, read, format]) => {
            const [old, now] = [read(before), read(after)];
            if (old === undefined && now === undefined) return null;
            const hasChange = isComparable && old !== undefined && now !== undefined && old !== now;
            return (
              <tr key={label}>
                <th scope="row">{label}</th>
                <td>{old === undefined ? 'not run' : format(old)}</td>
                <td>{now === undefined ? 'not run' : format(now)}</td>
                <td>{hasChange && change(old, now)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {!isComparable && (
        <Callout tone="warning">
          The pinned figures come from {sourceName(before.source)} and these from{' '}
          {sourceName(after.source)}, so they cannot be compared.
        </Callout>
      )}
    </section>
  );
}

export function ComparedStatements({ pinned, current }: Pair): VNode {
  const length = Math.max(...[pinned, current].map(({ query }) => query?.statements.length ?? 0));
  return (
    <>
      {Array.from({ length }, (_, position) => (
        <div key={position} class="side-by-side">
          <div>
            <p class="muted small">Pinned</p>
            <StatementCard view={pinned} position={position} role="pinned" />
          </div>
          <div>
            <p class="muted small">This one</p>
            <StatementCard view={current} position={position} role="current" />
          </div>
        </div>
      ))}
    </>
  );
}

export function titleOf({ query }: ExplainView): string {
  return query?.site?.title ?? (query?.statements.length ? 'SQL text' : 'Explain');
}

function buffersOf({ statements, analyzed }: Inspection): number | undefined {
  if (!analyzed) return undefined;
  return statements
    .flatMap(({ tree }) => tree?.actual ?? [])
    .reduce((total, { buffersHit, buffersRead }) => total + buffersHit + buffersRead, 0);
}
