import type { VNode } from 'preact';
import type { ExplainedStatement, UsedValue } from '../../server/model/plan';
import type { Parameter, Statement, StatementPurpose } from '../../server/model/query';
import type { ExplainView } from '../../server/model/webview-messages';
import { capitalize } from '../../server/model/wording';
import { Icon, LinkButton } from '../shared/controls';
import { copy } from './host';
import { amount, duration, rowsText } from './numbers';
import { Callout } from './parts';
import { PlanTree } from './plan-tree';
import { Sql } from './sql';

const PURPOSES: Record<StatementPurpose, string> = {
  'ids of the page': 'Sent first, since joins would spoil a LIMIT.',
  rows: 'Loads the result.',
  count: 'Counts all rows that match.',
  existence: 'Checks whether any row matches.',
  aggregate: 'Works out one figure from the rows that match.',
  'eager load': 'Loads a relation of the rows before.',
  write: 'Changes rows. It is planned here, and never run.',
  'raw SQL': 'Sent as it is written.',
};

interface StatementCardProps {
  view: ExplainView;
  position: number;
  /** A pinned copy is not where findings lead to. */
  role: 'current' | 'pinned';
}

export function StatementCard({ view, position, role }: StatementCardProps): VNode | null {
  const statement = view.query?.statements[position];
  if (!statement) return null;
  const { purpose, sql } = statement;
  const explained = view.inspection?.statements[position];
  return (
    <details class="statement" open>
      <summary>
        <Icon name="chevron-right" />
        <h3>
          {position + 1}. {capitalize(purpose)}
        </h3>
        <span class="muted ellipsis spacer" title={PURPOSES[purpose]}>
          {PURPOSES[purpose]}
        </span>
        <span class="figure">{effortOf(explained)}</span>
      </summary>
      <div class="statement-body">
        <div class="statement-sql">
          <Sql text={sql} />
          <Parameters statement={statement} values={view.inspection?.values ?? []} />
          <p class="buttons">
            <LinkButton onClick={() => copy('SQL', sql)}>Copy SQL</LinkButton>
            {explained?.plan && (
              <LinkButton onClick={() => copy('plan', JSON.stringify([explained.plan], null, 2))}>
                Copy plan JSON
              </LinkButton>
            )}
          </p>
        </div>
        {explained?.error !== undefined && <Callout tone="error">{explained.error}</Callout>}
        {explained?.tree && (
          <PlanTree
            root={explained.tree}
            entities={view.entities}
            findings={explained.findings}
            statement={role === 'current' ? position : undefined}
          />
        )}
      </div>
    </details>
  );
}

function effortOf(explained: ExplainedStatement | undefined): string {
  if (!explained?.tree) return '';
  const time = explained.plan?.['Execution Time'];
  const effort = time === undefined ? `cost ${amount(explained.tree.totalCost)}` : duration(time);
  return `${rowsText(explained.rowsRead ?? 0)} · ${effort}`;
}

function Parameters(props: { statement: Statement; values: readonly UsedValue[] }): VNode | null {
  const { parameters, inlinedKeys } = props.statement;
  const lines: { first: number; last: number; text: string }[] = [];
  parameters.forEach((parameter, index) => {
    const [previous, text] = [lines.at(-1), describe(parameter, props.values)];
    if (previous?.text === text) previous.last = index + 1;
    else lines.push({ first: index + 1, last: index + 1, text });
  });
  if (lines.length === 0 && !inlinedKeys) return null;
  return (
    <dl class="parameters">
      {lines.map(({ first, last, text }) => (
        <div key={first}>
          <dt>{first === last ? `$${first}` : `$${first}–$${last}`}</dt>
          <dd>{text}</dd>
        </div>
      ))}
      {inlinedKeys && (
        <div>
          <dt>{inlinedKeys.text}</dt>
          <dd>
            stand for {inlinedKeys.source.table}.{inlinedKeys.source.column} of earlier rows
          </dd>
        </div>
      )}
    </dl>
  );
}

function describe(parameter: Parameter, values: readonly UsedValue[]): string {
  switch (parameter.kind) {
    case 'known':
      return JSON.stringify(parameter.value);
    case 'key':
      return `${parameter.source.table}.${parameter.source.column} of earlier rows`;
    case 'unknown': {
      const { name, type, prefix = '', suffix = '' } = parameter;
      const used = values.find((value) => value.name === name);
      const expression = prefix || suffix ? `\`${prefix}\${${name}}${suffix}\`` : name;
      return used ? `${expression} = ${JSON.stringify(used.value)}` : `${expression}: ${type}`;
    }
  }
}
