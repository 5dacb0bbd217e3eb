import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Inspection } from '../../server/model/inspection';
import { nodesOf } from '../../server/model/plan-nodes';
import { type Branch, type Choices, choicesFor } from '../../server/model/query';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { Icon, LinkButton } from '../shared/controls';
import { host } from './host';
import { Measures } from './measures';
import { showNode } from './plan-tree';

const FINDINGS_AT_FIRST = 2;
const ICONS = { fine: 'pass', slow: 'warning', unknown: 'question' };

interface VerdictProps extends Pick<ExplainView, 'choices' | 'applied'> {
  inspection: Inspection;
}

/** The answer in a line, what it rests on, the call's figures, and the heaviest findings of its plans. */
export function Verdict({ inspection, choices, applied }: VerdictProps): VNode {
  const { verdict, statements } = inspection;
  return (
    <section class={`verdict ${verdict?.level ?? ''}`}>
      <h2>
        <Icon name={verdict ? ICONS[verdict.level] : 'ellipsis'} />
        {verdict?.headline ?? 'No verdict yet'}
      </h2>
      {verdict && verdict.details.length > 0 && <p class="muted">{verdict.details.join(' ')}</p>}
      {verdict?.worstBranch && (
        <p>
          <BranchLink branch={verdict.worstBranch} choices={choices} />
        </p>
      )}
      {statements.some(({ tree }) => tree) && (
        <Measures inspection={inspection} before={applied?.before} />
      )}
      <Findings inspection={inspection} />
    </section>
  );
}

export function BranchLink({ branch, choices }: { branch: Branch; choices: Choices }): VNode {
  return (
    <LinkButton onClick={() => host.send({ kind: 'choose', choices: choicesFor(branch, choices) })}>
      Show it {branch.title}
    </LinkButton>
  );
}

function Findings({ inspection }: { inspection: Inspection }): VNode | null {
  const [showsAll, setShowsAll] = useState(false);
  const findings = rankedFindings(inspection);
  if (findings.length === 0) return null;
  return (
    <ol class="findings">
      {findings.slice(0, showsAll ? undefined : FINDINGS_AT_FIRST).map((finding) => (
        <li key={`${finding.statement} ${finding.nodeId} ${finding.message}`}>
          {finding.message}{' '}
          <LinkButton onClick={() => showNode(finding.statement, finding.nodeId)}>
            {inspection.statements.length > 1 ? `Statement ${finding.statement + 1}` : 'Show'}
          </LinkButton>
        </li>
      ))}
      {!showsAll && findings.length > FINDINGS_AT_FIRST && (
        <li>
          <LinkButton onClick={() => setShowsAll(true)}>
            {count(findings.length - FINDINGS_AT_FIRST, 'more finding')}
          </LinkButton>
        </li>
      )}
    </ol>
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
