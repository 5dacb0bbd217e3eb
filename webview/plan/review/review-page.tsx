import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { concernsOf, LEADING_CONCERNS } from '../../../server/model/concerns';
import type { Review } from '../../../server/model/review';
import type { ReviewView } from '../../../server/model/webview-messages';
import { count } from '../../../server/model/wording';
import { profileOf } from '../../../server/orm/libraries';
import { Icon, Segments } from '../../shared/controls';
import { PageHeader } from '../page-header';
import { Fold } from '../parts';
import { InlineSql } from '../sql';
import { Steps } from '../steps';
import { IndexOptions } from '../suggestion';
import { ChosenIndexes, useSelection } from './chosen-indexes';
import { filtered } from './filter';
import { IndexRow, QueryRow, Rows, Site } from './rows';

type Tab = 'top' | 'indexes' | 'queries' | 'skipped';

export function ReviewPage({ view }: { view: ReviewView }): VNode {
  const { review, isPartial = false, library, indexStates: states } = view;
  return (
    <main class="review">
      <PageHeader title="Query review" source={review?.source} activity={view} />
      {review && (
        <IndexOptions.Provider value={{ words: profileOf(library)?.entityWords, states }}>
          <Summary review={review} isPartial={isPartial} />
          <Results whole={review} isPartial={isPartial} />
        </IndexOptions.Provider>
      )}
    </main>
  );
}

function Summary({ review, isPartial }: { review: Review; isPartial: boolean }): VNode {
  const { queries, indexes, skipped } = review;
  const served = new Set(
    indexes.flatMap(({ serves }) => serves.map(({ span }) => JSON.stringify(span))),
  );
  const [icon, headline] = isPartial
    ? ['ellipsis', 'The costliest queries so far']
    : indexes.length > 0
      ? [
          'lightbulb',
          `${count(indexes.length, 'index', 'indexes')} would speed up ${count(served.size, 'query', 'queries')}`,
        ]
      : ['info', queries.length > 0 ? 'No index to suggest' : 'No query could be explained'];
  return (
    <section class="verdict">
      <h2>
        <Icon name={icon} /> {headline}
      </h2>
      <p class="muted">
        {count(queries.length, 'query', 'queries')} explained · {skipped.length} skipped
        {queries.some(({ load }) => load) && ' · ranked by real load'}
        {isPartial && ' · indexes are tried last'}
      </p>
    </section>
  );
}

function Results({ whole, isPartial }: { whole: Review; isPartial: boolean }): VNode {
  const [picked, setTab] = useState<Tab>();
  const [text, setText] = useState('');
  const selection = useSelection(whole.indexes);
  const review = filtered(whole, text);
  const { queries, indexes, skipped, leftOut = [], notes = [] } = review;
  const concerns = concernsOf(review).slice(0, LEADING_CONCERNS);
  const fallback = whole.queries.length > 0 || isPartial ? 'queries' : 'skipped';
  const tab = picked ?? (concernsOf(whole).length > 0 ? 'top' : fallback);
  const shownIndexes =
    tab === 'top'
      ? concerns.filter((each) => each.kind === 'index')
      : tab === 'indexes'
        ? indexes
        : [];
  const mostCost = Math.max(0, ...whole.queries.map(({ cost }) => cost));
  return (
    <>
      <div class="review-tools">
        <Segments<Tab>
          label="What to list"
          value={tab}
          onChange={setTab}
          options={[
            ['top', `Top ${LEADING_CONCERNS}`],
            ['indexes', `Indexes ${indexes.length}`],
            ['queries', `Queries ${queries.length}`],
            ['skipped', `Skipped ${skipped.length}`],
          ]}
        />
        <input
          type="text"
          aria-label="Filter"
          placeholder="Filter by table, file or name"
          spellcheck={false}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
        <ChosenIndexes shown={shownIndexes} selection={selection} />
      </div>
      <Rows key={tab}>
        {tab === 'top'
          ? concerns.map((each) =>
              each.kind === 'index' ? (
                <IndexRow key={each.suggestion.sql} index={each} selection={selection} />
              ) : (
                <QueryRow key={JSON.stringify(each.site)} query={each} mostCost={mostCost} />
              ),
            )
          : tab === 'indexes'
            ? indexes.map((each) => (
                <IndexRow key={each.suggestion.sql} index={each} selection={selection} />
              ))
            : tab === 'queries'
              ? queries.map((each) => (
                  <QueryRow key={JSON.stringify(each.site)} query={each} mostCost={mostCost} />
                ))
              : skipped.map(({ site, reason }) => (
                  <li key={JSON.stringify(site)}>
                    <div class="spacer">
                      <Site site={site} />
                      <p class="muted small">{reason}</p>
                    </div>
                  </li>
                ))}
      </Rows>
      {(tab === 'top' || tab === 'indexes' || !picked) && (
        <>
          <Steps title="Maintenance" steps={review.maintenance} />
          <Steps title="Indexes to drop" steps={review.needlessIndexes} isFolded />
        </>
      )}
      <div>
        {leftOut.length > 0 && (
          <Fold title="Left out" gist={count(leftOut.length, 'index', 'indexes')}>
            {leftOut.map(({ sql, reason }) => (
              <div key={sql}>
                <InlineSql text={sql} />
                <p class="muted">{reason}</p>
              </div>
            ))}
          </Fold>
        )}
        {notes.length > 0 && (
          <Fold title="Notes" gist={notes[0]}>
            {notes.map((note) => (
              <p key={note}>{note}</p>
            ))}
          </Fold>
        )}
      </div>
    </>
  );
}
