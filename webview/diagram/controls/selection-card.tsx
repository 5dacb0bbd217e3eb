import { computed } from '@preact/signals';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Link } from '../../../server/model/diagram';
import { count } from '../../../server/model/wording';
import { Icon, IconButton } from '../../shared/controls';
import { classes } from '../../shared/text';
import { zoomIn } from '../framing';
import { openSource } from '../host';
import { centreOf } from '../layout/geometry';
import { overview, showsOverview } from '../overview/overview';
import { otherEnd } from '../scene/connections';
import { isPickingPath, select, selection } from '../selection';
import { atlas, changeView, room, schema } from '../state';
import { Relation, Section } from './card-parts';
import { PathFacts } from './path-facts';

/** The overview fills the page, so there the card takes the side away from the selected table. */
const standsLeft = computed(() => {
  const chip = showsOverview.value && overview.value!.chips.get(selection.value?.table ?? '');
  return chip && centreOf(chip.box).x > centreOf(overview.value!.bounds).x;
});

/** What the picture has no room for: the selected table's relations and indexes, or a path's steps. */
export function SelectionCard(): VNode | null {
  const [chosen, setChosen] = useState<boolean>();
  if (!selection.value) return null;
  const { table, pathTo } = selection.value;
  const isOpen = pathTo !== undefined || (chosen ?? room.value === 'wide');
  const { titles, tables } = atlas.value;
  const span = tables.find(({ id }) => id === table)?.span;
  return (
    <aside
      class={classes('card', pathTo !== undefined ? 'path' : standsLeft.value && 'left')}
      aria-label="Selection"
    >
      <header>
        <button
          class="card-title"
          aria-expanded={isOpen}
          disabled={pathTo !== undefined}
          onClick={() => setChosen(!isOpen)}
        >
          {pathTo === undefined && <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />}
          <h2 class="ellipsis" aria-live="polite">
            {titles.get(table)}
            {pathTo !== undefined && ` to ${titles.get(pathTo)}`}
          </h2>
        </button>
        <div class="card-actions">
          <IconButton
            icon="go-to-file"
            label="Go to the source (Enter, or double-click)"
            text="Source"
            disabled={!span}
            onClick={() => openSource(span)}
          />
          {showsOverview.value ? (
            <IconButton
              icon="zoom-in"
              label="Show its columns (Space)"
              text="Columns"
              onClick={() => zoomIn()}
            />
          ) : (
            <IconButton
              icon="target"
              label="Show only its neighbours"
              text="Neighbours"
              onClick={() => changeView({ scope: 'neighbours', focus: table })}
            />
          )}
          <IconButton
            icon="git-compare"
            label="Find the path to another table (Shift+click)"
            text="Path to…"
            pressed={isPickingPath.value}
            onClick={() => (isPickingPath.value = !isPickingPath.value)}
          />
        </div>
        <IconButton
          icon="close"
          label="Clear the selection (Esc)"
          onClick={() => select(undefined)}
        />
      </header>
      {isOpen && (
        <div class="card-body">
          {pathTo === undefined ? (
            <TableFacts id={table} />
          ) : (
            <PathFacts start={table} goal={pathTo} />
          )}
        </div>
      )}
    </aside>
  );
}

function TableFacts({ id }: { id: string }): VNode {
  const { tables, entities } = schema.value!;
  const table = tables.find((table) => table.id === id)!;
  const doc = entities.find(({ name }) => name === table.entity)?.doc;
  const links = atlas.value.connections.get(id) ?? [];
  const keys = links.filter(({ junction }) => junction === undefined);
  const rows = (links: readonly Link[]): VNode[] =>
    links.map((link) => <Relation key={link.id} link={link} table={otherEnd(link, id)} />);
  return (
    <>
      <p class="muted">
        {table.view?.materialized ? 'materialized view' : table.kind} <code>{id}</code> ·{' '}
        {count(table.columns.length, 'column')}
      </p>
      {doc && <p class="doc">{doc}</p>}
      <Section title="Refers to">{rows(keys.filter(({ from }) => from.table === id))}</Section>
      <Section title="Many to many">{rows(links.filter((link) => !keys.includes(link)))}</Section>
      <Section title="Referred to by">{rows(keys.filter(({ from }) => from.table !== id))}</Section>
      <Section title="Indexes">
        {table.indexes.map(({ name, kind, columns, unique, method, where }) => (
          <li key={name} title={where ? `${name} WHERE ${where}` : name}>
            <code class="ellipsis">{columns.join(', ') || name}</code>
            <span class="remark">
              {[kind === 'primary-key' ? 'primary' : unique && 'unique', method, where && 'partial']
                .filter(Boolean)
                .join(', ')}
            </span>
          </li>
        ))}
      </Section>
    </>
  );
}
