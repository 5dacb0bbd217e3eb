import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PlanFinding, PlanNode } from '../../server/model/plan';
import { Icon } from '../shared/controls';
import { amount, duration, percent } from './numbers';
import { Bar, TableLink } from './parts';
import { InlineSql } from './sql';

interface PlanTreeProps {
  root: PlanNode;
  entities: Readonly<Record<string, string>>;
  findings?: readonly PlanFinding[];
  /** Makes the nodes targets of `showNode`. */
  statement?: number;
}

export function PlanTree(props: PlanTreeProps): VNode {
  const isMeasured = props.root.actual !== undefined;
  return (
    <div class={isMeasured ? 'plan measured' : 'plan'}>
      <div class="plan-row plan-head">
        <span>Step</span>
        <span>{isMeasured ? 'Rows' : 'Est. rows'}</span>
        {isMeasured && <span title="8 kB pages, with those of the steps below">Buffers</span>}
        <span title="Without the steps below">{isMeasured ? 'Own time' : 'Own cost'}</span>
      </div>
      <ul>
        <Step {...props} node={props.root} depth={0} />
      </ul>
    </div>
  );
}

/** Opens what hides a node, and draws the eye to it. */
export function showNode(statement: number, nodeId: number): void {
  const row = document.getElementById(`node-${statement}-${nodeId}`);
  row?.closest('details')?.setAttribute('open', '');
  row?.scrollIntoView({ block: 'center' });
  row?.focus({ preventScroll: true });
}

/** Deeper steps are indented no further, so that a long chain of joins stays readable. */
const MOST_INDENTS = 12;

function Step({ node, depth, ...tree }: PlanTreeProps & { node: PlanNode; depth: number }): VNode {
  const { title, table, alias, index, details, actual, share, children } = node;
  const findings = tree.findings?.filter(({ nodeId }) => nodeId === node.id) ?? [];
  const [isOpen, setOpen] = useState(false);
  const tone = findings.length === 0 || share < 0.1 ? undefined : share < 0.4 ? 'warm' : 'hot';
  const facts = [
    ...details,
    ...(alias && alias !== table ? [{ label: 'Alias', text: alias }] : []),
    { label: 'Total cost', text: amount(node.totalCost) },
    ...(actual ? measuredFacts(actual) : []),
  ];
  return (
    <li>
      <div
        class="plan-row"
        id={tree.statement === undefined ? undefined : `node-${tree.statement}-${node.id}`}
        tabIndex={-1}
        style={{ '--depth': Math.min(depth, MOST_INDENTS) }}
      >
        <div class="step">
          <p>
            <button class="step-title" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              {title}
            </button>
            {table !== undefined && (
              <>
                {' on '}
                <TableLink table={table} entity={entityOf(tree.entities, table)} />
              </>
            )}
          </p>
          {index && <p class={isOpen ? 'detail' : 'detail ellipsis'}>using {index}</p>}
          {(isOpen ? facts : details.slice(0, 1)).map(({ label, text }) => (
            <p key={label} class={isOpen ? 'detail' : 'detail ellipsis'} title={text}>
              {label} <InlineSql text={text} />
            </p>
          ))}
          {findings.map(({ message }) => (
            <p key={message} class="step-finding">
              <Icon name="warning" /> {message}
            </p>
          ))}
        </div>
        <Rows node={node} />
        {actual && <span>{amount(actual.buffersHit + actual.buffersRead)}</span>}
        <span title={`${percent(share)} of the statement`}>
          {actual ? duration(actual.exclusiveTime) : amount(node.exclusiveCost)}
          <Bar share={share} tone={tone} />
        </span>
      </div>
      {children.length > 0 && (
        <ul>
          {children.map((child) => (
            <Step key={child.id} {...tree} node={child} depth={depth + 1} />
          ))}
        </ul>
      )}
    </li>
  );
}

function entityOf(entities: PlanTreeProps['entities'], table: string): string | undefined {
  return Object.hasOwn(entities, table) ? entities[table] : undefined;
}

function Rows({ node: { actual, estimatedRows } }: { node: PlanNode }): VNode {
  if (!actual) return <span>{amount(estimatedRows)}</span>;
  if (actual.loops === 0) return <span class="muted">not run</span>;
  return (
    <span>
      {amount(actual.rows)}
      <small>est. {amount(estimatedRows)}</small>
      {actual.loops > 1 && <small>{amount(actual.loops)} loops</small>}
    </span>
  );
}

function measuredFacts(actual: NonNullable<PlanNode['actual']>): PlanNode['details'] {
  return [
    { label: 'Total time', text: duration(actual.totalTime) },
    {
      label: 'Buffers',
      text: `${amount(actual.buffersHit)} hit, ${amount(actual.buffersRead)} read`,
    },
  ];
}
