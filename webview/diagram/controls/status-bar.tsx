import type { VNode } from 'preact';
import type { Problem } from '../../../server/model/source';
import { count } from '../../../server/model/wording';
import { Icon, IconButton, LinkButton } from '../../shared/controls';
import { placeName } from '../../shared/text';
import { isLayingOut } from '../drawing';
import { openSource } from '../host';
import { reveal, wanted } from '../selection';
import { atlas, failure, graph, query, scene, showQuery, usedByQuery } from '../state';

export function StatusBar(): VNode {
  const { tables, links, hubs } = scene.value;
  const { titles } = atlas.value;
  const folded = links.filter(({ junction }) => junction !== undefined).length;
  const part = tables.length < titles.size ? `${tables.length} of ` : '';
  return (
    <footer class="status-bar">
      {isLayingOut.value && <Icon name="loading" />}
      <span class="ellipsis" role="status">
        {part + count(titles.size, 'table')}
        <span class="if-wide">
          {' '}
          · {count(links.length, 'relation')}
          {folded > 0 && ` · ${count(folded, 'junction')} folded`}
        </span>
      </span>
      {hubs.size > 0 && (
        <span
          class="hubs if-wide ellipsis"
          title="So many tables refer to these that rows name them in place of a line. Select a table to draw its lines."
        >
          Named, not drawn:
          {[...hubs].map((table) => (
            <LinkButton key={table} onClick={() => reveal({ table })}>
              {titles.get(table)}
            </LinkButton>
          ))}
        </span>
      )}
      <span class="spacer" />
      <Problems problems={graph.value?.problems ?? []} />
    </footer>
  );
}

/** What is true of the picture for now: a highlighted query, or that it is out of date. */
export function Banners(): VNode {
  const used = usedByQuery.value;
  return (
    <>
      {failure.value !== undefined && (
        <div class="banner" role="alert">
          <Icon name="error" />
          <span class="spacer">{failure.value}</span>
          <IconButton icon="close" label="Dismiss" onClick={() => (failure.value = undefined)} />
        </div>
      )}
      {used && (
        <div class="banner">
          <span class="query-swatch" />
          <button
            class="ellipsis"
            title="Bring the tables of this query into view"
            onClick={() => (wanted.value = [...used.tables])}
          >
            {query.value?.title}
          </button>
          <span class="spacer" />
          <IconButton
            icon="close"
            label="Stop highlighting the query"
            onClick={() => showQuery(undefined)}
          />
        </div>
      )}
    </>
  );
}

const MOST_PROBLEMS_LISTED = 200;

export function Problems({ problems }: { problems: readonly Problem[] }): VNode | null {
  if (problems.length === 0) return null;
  const faults = problems.filter(({ kind }) => kind !== 'assumption');
  const ordered = [...faults, ...problems.filter(({ kind }) => kind === 'assumption')];
  return (
    <>
      <button class="problem-count" popovertarget="problems">
        <Icon name={faults.length > 0 ? 'warning' : 'info'} />
        {faults.length > 0 ? count(faults.length, 'problem') : count(problems.length, 'assumption')}
      </button>
      <ul id="problems" class="popup" popover="auto">
        {ordered.slice(0, MOST_PROBLEMS_LISTED).map(({ message, span, kind }, index) => (
          <li key={index}>
            <Icon name={kind === 'assumption' ? 'info' : 'warning'} />
            <span>
              {message}{' '}
              {span && <LinkButton onClick={() => openSource(span)}>{placeName(span)}</LinkButton>}
            </span>
          </li>
        ))}
        {problems.length > MOST_PROBLEMS_LISTED && (
          <li class="muted">and {problems.length - MOST_PROBLEMS_LISTED} more</li>
        )}
      </ul>
    </>
  );
}
