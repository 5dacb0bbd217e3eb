import type { VNode } from 'preact';
import type { Problem } from '../../../server/model/source';
import { count } from '../../../server/model/wording';
import { Icon, IconButton, LinkButton } from '../../shared/controls';
import { placeName } from '../../shared/text';
import { isLayingOut } from '../drawing';
import { openSource } from '../host';
import { showsOverview } from '../overview/overview';
import { wanted } from '../selection';
import { failure, graph, query, scene, schema, showQuery, usedByQuery } from '../state';

export function StatusBar(): VNode {
  const { tables, links, centre } = scene.value;
  const all = schema.value!.tables.length;
  // A junction table that is folded into a line is still a table, here as in the tree.
  const folded = links.filter(({ junction }) => junction !== undefined).length;
  const shown = tables.length + folded;
  return (
    <footer class="status-bar">
      {isLayingOut.value && !showsOverview.value && <Icon name="loading" />}
      <span class="ellipsis" role="status">
        {(shown < all ? `${shown} of ` : '') + count(all, 'table')}
        <span class="if-wide">
          {folded > 0 &&
            ` (${count(folded, 'junction')} drawn as ${folded > 1 ? 'lines' : 'a line'})`}{' '}
          · {count(links.length, 'relation')}
        </span>
      </span>
      {showsOverview.value && (
        <span class="if-wide ellipsis hint">
          {centre.size > 0 && 'A dot is a relation to the central table of its colour. '}
          Zoom in for columns.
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
