import type { VNode } from 'preact';
import { rewriteTitle, type Rewrite, type Suggestion } from '../../server/model/suggestion';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { Icon } from '../shared/controls';
import { copy, host } from './host';
import { amount, change } from './numbers';
import { Bar, Fold, SourceLink } from './parts';
import { PlanTree } from './plan-tree';
import { Sql } from './sql';
import { SuggestionCard } from './suggestion';

interface RewriteCardProps {
  rewrite: Rewrite;
  entities: ExplainView['entities'];
  /** The indexes that have a card of their own already. */
  suggestions: readonly Suggestion[];
}

export function RewriteCard({ rewrite, entities, suggestions }: RewriteCardProps): VNode {
  const { statement, sql, reason, differs, indexes, basis, plan, edit } = rewrite;
  return (
    <article class={differs ? 'rewrite alternative' : 'rewrite'}>
      <h3>
        {rewriteTitle(rewrite)} <span class="muted">statement {statement + 1}</span>
      </h3>
      <p>{reason}</p>
      {differs && (
        <p>
          <Icon name="warning" /> {differs}
        </p>
      )}
      <Gain {...rewrite} />
      {edit && (
        <div class="code-edit">
          <SourceLink span={edit.span} />
          <del>{edit.oldText}</del>
          <ins>{edit.newText}</ins>
        </div>
      )}
      <Fold title="SQL" gist={sql}>
        <Sql text={sql} />
      </Fold>
      {plan && (
        <Fold title="Plan" gist={`on ${basis}`}>
          <PlanTree root={plan} entities={entities} />
        </Fold>
      )}
      {indexes.length > 0 && (
        <Fold
          title={`Needs ${count(indexes.length, 'index', 'indexes')}`}
          gist={indexes.map(({ index }) => index.name).join(', ')}
        >
          {indexes.map((each) =>
            suggestions.some(({ sql }) => sql === each.sql) ? (
              <p key={each.sql}>
                <code>{each.index.name}</code> is among the suggestions.
              </p>
            ) : (
              <SuggestionCard key={each.sql} suggestion={each} />
            ),
          )}
        </Fold>
      )}
      <p class="buttons">
        {edit && (
          <button class="button primary" onClick={() => host.send({ kind: 'apply-rewrite', edit })}>
            Change the code
          </button>
        )}
        <button class="button" onClick={() => copy('SQL', sql)}>
          <Icon name="copy" /> Copy the new SQL
        </button>
      </p>
    </article>
  );
}

function Gain({ costBefore, costAfter }: Rewrite): VNode {
  return (
    <p class="gain">
      <Bar share={costAfter / costBefore} tone={costAfter < costBefore ? 'good' : undefined} />
      <span title={`From ${amount(costBefore)} to ${amount(costAfter)}, where it was tried`}>
        The statement's cost is then <strong>{change(costBefore, costAfter)}</strong>.
      </span>
    </p>
  );
}
