import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { contributionText } from '../../../server/model/gain';
import type { QuerySite } from '../../../server/model/query';
import type { ReviewedIndex, ReviewedQuery } from '../../../server/model/review';
import { describeSiteLoad } from '../../../server/model/site-load';
import { count } from '../../../server/model/wording';
import { Icon, LinkButton } from '../../shared/controls';
import { host } from '../host';
import { amount, rowsText } from '../numbers';
import { Bar, Fold, SourceLink } from '../parts';
import { InlineSql } from '../sql';
import { IndexOptions, SuggestionDetails } from '../suggestion';
import type { Selection } from './chosen-indexes';

const ROWS_AT_FIRST = 50;

export function Rows({ children }: { children: readonly VNode[] }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  if (children.length === 0) return <p class="muted">Nothing to list.</p>;
  return (
    <section>
      <ol class="rows">{children.slice(0, showsAll ? undefined : ROWS_AT_FIRST)}</ol>
      {!showsAll && children.length > ROWS_AT_FIRST && (
        <LinkButton onClick={() => setShowsAll(true)}>Show all {children.length}</LinkButton>
      )}
    </section>
  );
}

interface IndexRowProps {
  index: ReviewedIndex;
  selection: Selection;
}

export function IndexRow({ index: { suggestion, serves }, selection }: IndexRowProps): VNode {
  const { sql, index } = suggestion;
  const inCode = useContext(IndexOptions).states?.[sql]?.inCode;
  const isChosen = selection.chosen.includes(suggestion);
  return (
    <li class="index-row">
      <span class="lead">
        {selection.canChoose(suggestion) ? (
          <input
            type="checkbox"
            aria-label={index.name}
            checked={isChosen}
            onChange={() => selection.set([suggestion], !isChosen)}
          />
        ) : (
          <Icon name="pass" />
        )}
      </span>
      <details class="spacer">
        <summary>
          <div>
            <p title={sql}>
              <strong>Index</strong> <InlineSql text={sql.slice(sql.indexOf('" ON ') + 5)} />
            </p>
            <p class="muted small">{contributionText(suggestion, amount) ?? suggestion.reason}</p>
          </div>
          <span class="figure">
            {inCode ? 'Applied' : count(serves.length, 'query', 'queries')}
          </span>
          <Icon name="chevron-right" />
        </summary>
        <div class="index-details">
          <SuggestionDetails suggestion={suggestion}>
            <Fold
              title={`Serves ${count(serves.length, 'query', 'queries')}`}
              open={serves.length < 6}
            >
              {serves.map((site) => (
                <Site key={JSON.stringify(site)} site={site} />
              ))}
            </Fold>
          </SuggestionDetails>
        </div>
      </details>
    </li>
  );
}

export function QueryRow({ query, mostCost }: { query: ReviewedQuery; mostCost: number }): VNode {
  const { site, cost, rowsRead, after, finding, load } = query;
  return (
    <li class="query-row">
      <span class="lead">{finding && <Icon name="warning" />}</span>
      <div class="spacer">
        <Site site={site} />
        {load && <p class="small">{describeSiteLoad(load)}</p>}
        {finding && <p class="muted small">{finding}</p>}
        {after && (
          <p class="muted small">
            With the indexes: {rowsText(after.rowsRead)}, cost {amount(after.cost)}.
          </p>
        )}
      </div>
      <span class="figure">
        {rowsText(rowsRead)}
        <small class="muted">cost {amount(cost)}</small>
        <Bar share={cost / mostCost} tone={finding ? 'warm' : undefined} />
      </span>
    </li>
  );
}

export function Site({ site }: { site: QuerySite }): VNode {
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
