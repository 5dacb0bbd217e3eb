import type { VNode } from 'preact';
import { groupBy } from '../../server/model/group-by';
import type { Drift } from '../../server/model/review';
import type { DriftView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { Icon } from '../shared/controls';
import { PageHeader } from './page-header';
import { SourceLink } from './parts';

export function DriftPage({ view }: { view: DriftView }): VNode {
  return (
    <main>
      <PageHeader title="Code against database" source={view.source} activity={view} />
      {view.drift && <Differences drift={view.drift} />}
    </main>
  );
}

/** Indexes come first: one that is missing is a slow query that nothing else gives away. */
const SUBJECTS: Record<Drift['subject'], string> = {
  index: 'Indexes',
  table: 'Tables',
  column: 'Columns',
  type: 'Types',
  nullability: 'Nullability',
  'foreign-key': 'Foreign keys',
};

function Differences({ drift }: { drift: readonly Drift[] }): VNode {
  const tables = new Set(drift.map(({ table }) => table));
  const bySubject = groupBy(drift, ({ subject }): string => subject);
  return (
    <>
      <section class="verdict">
        <h2>
          <Icon name={drift.length > 0 ? 'warning' : 'pass'} />
          {drift.length > 0
            ? `${count(drift.length, 'difference')} in ${count(tables.size, 'table')}`
            : 'The code and the database agree'}
        </h2>
      </section>
      {Object.entries(SUBJECTS).map(
        ([subject, title]) =>
          bySubject.has(subject) && (
            <section key={subject}>
              <h2>{title}</h2>
              <ul class="rows">
                {bySubject.get(subject)!.map(({ side, message, span }, index) => (
                  <li key={index}>
                    <span class={`side ${side.replace(' ', '-')}`}>{side}</span>
                    <p class="spacer">
                      {message} <SourceLink span={span} />
                    </p>
                  </li>
                ))}
              </ul>
            </section>
          ),
      )}
    </>
  );
}
