import type { VNode } from 'preact';
import type { Advice, Rewrite, Suggestion } from '../../server/model/suggestion';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { amount } from './numbers';
import { Fold } from './parts';
import { PlanTree } from './plan-tree';
import { RewriteCard } from './rewrite';
import { InlineSql } from './sql';
import { Steps } from './steps';
import { SuggestionCard } from './suggestion';
import { BranchLink } from './verdict';

interface AdviceProps {
  advice: Advice;
  entities: ExplainView['entities'];
}

/** What to do, the smallest change to the code first. */
export function Suggestions({
  advice,
  entities,
  choices,
}: AdviceProps & Pick<ExplainView, 'choices'>): VNode {
  const { suggestions, rewrites, alternatives } = advice;
  const cardOf = (rewrite: Rewrite): VNode => (
    <RewriteCard key={rewrite.sql} {...{ rewrite, entities, suggestions }} />
  );
  const indexCardOf = (suggestion: Suggestion): VNode => (
    <SuggestionCard key={suggestion.sql} suggestion={suggestion}>
      {suggestion.branch && (
        <p>
          <BranchLink branch={suggestion.branch} choices={choices} />
        </p>
      )}
    </SuggestionCard>
  );
  return (
    <>
      <Steps title="Maintenance" steps={advice.maintenance} />
      <Cards label="Suggested indexes">
        {suggestions.filter(({ branch }) => !branch).map(indexCardOf)}
      </Cards>
      <Cards label="Indexes for other branches" heading="For other branches">
        {suggestions.filter(({ branch }) => branch).map(indexCardOf)}
      </Cards>
      <Cards label="Rewrites" heading="Rewrites that return the same rows">
        {rewrites.map(cardOf)}
      </Cards>
      <Cards label="Alternatives" heading="Faster, but not the same">
        {alternatives.map(cardOf)}
      </Cards>
    </>
  );
}

interface CardsProps {
  label: string;
  heading?: string;
  children: readonly VNode[];
}

function Cards({ label, heading, children }: CardsProps): VNode | null {
  if (children.length === 0) return null;
  return (
    <section class="suggestions" aria-label={label}>
      {heading && <h2>{heading}</h2>}
      {children}
    </section>
  );
}

/** How the advisor came to its answer, for those who want to check it. */
export function Reasoning({ advice, entities }: AdviceProps): VNode {
  const { comparisons, rejected, notes, suggestions } = advice;
  return (
    <>
      {comparisons.length > 0 && (
        <Fold title="Plans before and after" gist={count(comparisons.length, 'statement')}>
          {comparisons.map(({ statement, basis, before, after }) => (
            <section key={`${statement} ${basis}`}>
              <h3>
                Statement {statement + 1} <span class="muted">on {basis}</span>
              </h3>
              <div class="side-by-side">
                {Object.entries({ Before: before, After: after }).map(([when, root]) => (
                  <div key={when}>
                    <p>
                      {when}: cost {amount(root.totalCost)}
                    </p>
                    <PlanTree root={root} entities={entities} />
                  </div>
                ))}
              </div>
            </section>
          ))}
        </Fold>
      )}
      {rejected.length + notes.length > 0 && (
        <Fold
          title={suggestions.length > 0 ? 'Why not other indexes' : 'Why no index'}
          gist={
            rejected.length > 0
              ? count(rejected.length, 'rejected candidate')
              : suggestions.length > 0
                ? count(notes.length, 'note')
                : notes[0]
          }
        >
          {notes.map((note) => (
            <p key={note}>{note}</p>
          ))}
          {rejected.map(({ sql, reason }) => (
            <div key={sql}>
              <InlineSql text={sql} />
              <p class="muted">{reason}</p>
            </div>
          ))}
        </Fold>
      )}
    </>
  );
}
