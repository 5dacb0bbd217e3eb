import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PlanSource, TableSize } from '../../server/model/plan';
import { describeStandIn } from '../../server/model/source-wording';
import { parseRowCount, ROW_COUNT_HINT } from '../../server/model/table-sizes';
import { count } from '../../server/model/wording';
import { IconButton } from '../shared/controls';
import { host } from './host';
import { amount } from './numbers';
import { Fold } from './parts';

const NAMED_IN_THE_GIST = 3;

const ORIGINS: Record<TableSize['origin'], string> = {
  assumed: 'assumed',
  given: 'yours',
  measured: 'measured',
  'too small': 'too small',
};

/** What the figures of a snapshot or a server are, in a sentence or three. */
export function describeSource(source: PlanSource): string {
  const what = source.snapshot ? 'A snapshot of' : 'Your server,';
  const isGrown = !source.snapshot && source.sandboxVersion !== undefined;
  const grown = isGrown ? ['Its tables are planned at assumed sizes.'] : [];
  return [`${what} Postgres ${source.version}.`, ...grown, ...describeStandIn(source)].join(' ');
}

/** The size that each table was planned at, with a field to try another. */
export function TableSizes({ source: { sizes = [] } }: { source: PlanSource }): VNode | null {
  if (sizes.length === 0) return null;
  const largest = sizes.toSorted((left, right) => right.rows - left.rows);
  const named = largest
    .slice(0, NAMED_IN_THE_GIST)
    .map(({ table, rows }) => `${table} ${amount(rows)}`);
  const more = sizes.length > named.length ? [count(sizes.length - named.length, 'other')] : [];
  return (
    <Fold title="Table sizes" gist={[...named, ...more].join(', ')}>
      {sizes
        .toSorted((left, right) => left.table.localeCompare(right.table))
        .map((size) => (
          <SizeField key={size.table} size={size} />
        ))}
    </Fold>
  );
}

function SizeField({ size: { table, rows, origin, actualRows } }: { size: TableSize }): VNode {
  const [draft, setDraft] = useState<string>();
  const assume = (rows?: number): void => host.send({ kind: 'assume-rows', table, rows });
  const commit = (input: HTMLInputElement): void => {
    const wanted = parseRowCount(input.value);
    const isValid = wanted !== undefined || input.value.trim() === '';
    input.setCustomValidity(isValid ? '' : `Give ${ROW_COUNT_HINT}.`);
    if (input.reportValidity()) assume(wanted);
  };
  return (
    <div class="field">
      <code class="field-name ellipsis">{table}</code>
      <input
        type="text"
        aria-label={`Rows of ${table}`}
        title={actualRows === undefined ? undefined : `It really has about ${amount(actualRows)}.`}
        value={draft ?? rows.toLocaleString('en')}
        onInput={({ currentTarget }) => {
          currentTarget.setCustomValidity('');
          setDraft(currentTarget.value);
        }}
        onBlur={() => setDraft(undefined)}
        onChange={({ currentTarget }) => commit(currentTarget)}
      />
      <span class="field-origin">
        {ORIGINS[origin]}
        {origin === 'given' && (
          <IconButton
            icon="discard"
            label={`Reset the size of ${table}`}
            onClick={() => assume()}
          />
        )}
      </span>
    </div>
  );
}
