import type { VNode } from 'preact';
import type { Advice } from '../../server/model/suggestion';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { profileOf } from '../../server/orm/libraries';
import { amount } from './numbers';
import { Fold } from './parts';
import { PlanTree } from './plan-tree';
import { InlineSql } from './sql';
import { SuggestionCard } from './suggestion';

interface AdviceProps {
  advice: Advice;
  entities: ExplainView['entities'];
}

export function Suggestions({
  advice,
  entities,
  library,
}: AdviceProps & Pick<ExplainView, 'library'>): VNode | null {
  if (advice.suggestions.length === 0) return null;
  const words = Object.keys(entities).length > 0 ? profileOf(library)?.entityWords : undefined;
  return (
    <section class="suggestions" aria-label="Suggested indexes">
      {advice.suggestions.map((suggestion) => (
        <SuggestionCard
          key={suggestion.sql}
          suggestion={suggestion}
          words={words}
          peers={advice.suggestions}
        />
      ))}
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
