import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { QuerySite } from '../../server/model/query';
import type { Review } from '../../server/model/review';
import type { ReviewView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { profileOf } from '../../server/orm/libraries';
import { Icon, LinkButton } from '../shared/controls';
import { host } from './host';
import { amount } from './numbers';
import { PageHeader } from './page-header';
import { Bar, Fold, SourceLink } from './parts';
import { Steps } from './steps';
import { SuggestionCard } from './suggestion';

export function ReviewPage({ view }: { view: ReviewView }): VNode {
  return (
    <main>
      <PageHeader title="Workspace review" source={view.review?.source} activity={view} />
      {view.review && <Results review={view.review} library={view.library} />}
    </main>
  );
}

const QUERIES_AT_FIRST = 20;

function Results({ review, library }: Pick<ReviewView, 'library'> & { review: Review }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const { queries, indexes, skipped, notes = [] } = review;
  const served = new Set(indexes.flatMap(({ serves }) => serves.map(({ key }) => key)));
  const withoutIndexes = queries.length > 0 ? 'No index is needed' : 'No query could be explained';
  return (
    <>
      <section class="verdict">
        <h2>
          <Icon name={indexes.length > 0 ? 'lightbulb' : queries.length > 0 ? 'pass' : 'info'} />
          {indexes.length > 0
            ? `${count(indexes.length, 'index', 'indexes')} would speed up ${count(served.size, 'query', 'queries')}`
            : withoutIndexes}
        </h2>
        <p class="muted">
          {count(queries.length, 'query', 'queries')} explained · {skipped.length} skipped
        </p>
      </section>
      <section class="suggestions" aria-label="Suggested indexes">
        {indexes.map(({ suggestion, serves }) => (
          <SuggestionCard
            key={suggestion.sql}
            suggestion={suggestion}
            words={profileOf(library)?.entityWords}
          >
            <Fold
              title={`Serves ${count(serves.length, 'query', 'queries')}`}
              open={serves.length < 4}
            >
              {serves.map((site) => (
                <Site key={site.key} site={site} />
              ))}
            </Fold>
          </SuggestionCard>
        ))}
      </section>
      <Steps title="Maintenance" steps={review.maintenance} />
      <Steps title="Indexes to drop" steps={review.needlessIndexes} />
      {notes.length > 0 && (
        <Fold title="Notes" gist={notes[0]}>
          {notes.map((note) => (
            <p key={note}>{note}</p>
          ))}
        </Fold>
      )}
      {queries.length > 0 && (
        <section>
          <h2>Queries, costliest first</h2>
          <ol class="rows">
            {queries
              .slice(0, showsAll ? undefined : QUERIES_AT_FIRST)
              .map(({ site, cost, finding }) => (
                <li key={site.key}>
                  <div class="spacer">
                    <Site site={site} />
                    {finding && <p class="muted small">{finding}</p>}
                  </div>
                  <span class="figure">
                    {amount(cost)}
                    <Bar share={cost / queries[0]!.cost} tone={finding ? 'warm' : undefined} />
                  </span>
                </li>
              ))}
          </ol>
          {!showsAll && queries.length > QUERIES_AT_FIRST && (
            <LinkButton onClick={() => setShowsAll(true)}>Show all {queries.length}</LinkButton>
          )}
        </section>
      )}
      {skipped.length > 0 && (
        <Fold
          title="Skipped"
          gist={count(skipped.length, 'query', 'queries')}
          open={queries.length === 0}
        >
          {skipped.map(({ site, reason }) => (
            <div key={site.key}>
              <Site site={site} />
              <p class="muted small">{reason}</p>
            </div>
          ))}
        </Fold>
      )}
    </>
  );
}

function Site({ site }: { site: QuerySite }): VNode {
  return (
    <p class="site">
      <LinkButton
        title="Explain this query"
        onClick={() => host.send({ kind: 'explain-site', site })}
      >
        {site.title}
      </LinkButton>
      <SourceLink span={site.span} />
    </p>
  );
}
