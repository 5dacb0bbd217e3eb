import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Inspection } from '../../server/model/inspection';
import { count } from '../../server/model/wording';
import { Icon, LinkButton } from '../shared/controls';
import { nodesOf } from '../../server/model/plan-nodes';
import { amount, duration } from './numbers';
import { showNode } from './plan-tree';

const FINDINGS_AT_FIRST = 2;

/** The answer in a line, the totals, and the heaviest findings of all statements. */
export function Verdict({ inspection }: { inspection: Inspection }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const { statements, totals } = inspection;
  const findings = rankedFindings(inspection);
  const [icon, headline] = headlineOf(inspection, findings.length);
  const figures = [
    `cost ${amount(totals.cost)}`,
    totals.planningTime !== undefined && `planned in ${duration(totals.planningTime)}`,
    totals.executionTime === undefined ? 'not run' : `ran in ${duration(totals.executionTime)}`,
  ];
  return (
    <section class="verdict">
      <h2>
        <Icon name={icon} /> {headline}
      </h2>
      <p class="muted" title="Cost is the planner's estimate of the work, in units of its own.">
        <LinkButton
          title="Go to the SQL"
          onClick={() => document.querySelector('.statement')?.scrollIntoView()}
        >
          {count(statements.length, 'statement')}
        </LinkButton>
        {['', ...figures.filter(Boolean)].join(' · ')}
      </p>
      <ol class="findings">
        {findings.slice(0, showsAll ? undefined : FINDINGS_AT_FIRST).map((finding) => (
          <li key={`${finding.statement} ${finding.nodeId} ${finding.message}`}>
            <Icon name="warning" />
            <span>
              {finding.message}{' '}
              <LinkButton onClick={() => showNode(finding.statement, finding.nodeId)}>
                {statements.length > 1 ? `Statement ${finding.statement + 1}` : 'Show'}
              </LinkButton>
            </span>
          </li>
        ))}
      </ol>
      {!showsAll && findings.length > FINDINGS_AT_FIRST && (
        <LinkButton onClick={() => setShowsAll(true)}>
          {count(findings.length - FINDINGS_AT_FIRST, 'more finding')}
        </LinkButton>
      )}
    </section>
  );
}

interface RankedFinding {
  readonly message: string;
  readonly statement: number;
  readonly nodeId: number;
}

/**
 * A finding weighs by its statement's part of the call. Of those about one table only the heaviest
 * is listed, and the others stand at their steps.
 */
function rankedFindings({ statements }: Inspection): RankedFinding[] {
  return statements
    .flatMap(({ findings, tree }, statement) => {
      const effort = tree?.actual?.totalTime ?? tree?.totalCost ?? 0;
      const nodes = tree ? nodesOf(tree) : [];
      return findings.map(({ message, nodeId, weight }) => {
        const table = nodes.find(({ id }) => id === nodeId)?.table;
        const trouble = table ?? message;
        return { trouble, message, statement, nodeId, weight: weight * effort };
      });
    })
    .sort((left, right) => right.weight - left.weight)
    .filter(({ trouble }, index, all) => all.findIndex((f) => f.trouble === trouble) === index);
}

function headlineOf({ statements, advice }: Inspection, findings: number): [string, string] {
  const failed = statements.filter(({ error }) => error !== undefined).length;
  const indexes = advice?.suggestions.length ?? 0;
  if (failed > 0) return ['error', `Postgres could not explain ${count(failed, 'statement')}`];
  if (indexes > 0)
    return ['lightbulb', `${count(indexes, 'index', 'indexes')} would speed this up`];
  if (advice?.rewrites.length) return ['lightbulb', 'A rewrite would speed this up'];
  if (advice?.maintenance.length) return ['lightbulb', 'The tables need maintenance'];
  if (advice?.alternatives.length) return ['lightbulb', 'There is a faster way, with a difference'];
  if (findings > 0) return ['warning', `${count(findings, 'thing')} to look at`];
  return ['pass', advice ? 'Nothing stands out, and no index is needed' : 'Nothing stands out'];
}
