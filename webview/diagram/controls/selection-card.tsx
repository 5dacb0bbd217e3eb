import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Link } from '../../../server/model/diagram';
import { count } from '../../../server/model/wording';
import { Icon, IconButton, LinkButton } from '../../shared/controls';
import { openSource } from '../host';
import { otherEnd } from '../scene/connections';
import { isPickingPath, path, reveal, select, selection } from '../selection';
import { atlas, changeView, room, schema } from '../state';

/** What the picture has no room for: the selected table's relations and indexes, or a path's steps. */
export function SelectionCard(): VNode | null {
  const [chosen, setChosen] = useState<boolean>();
  if (!selection.value) return null;
  const { table, pathTo } = selection.value;
  const isOpen = chosen ?? (room.value === 'wide' || pathTo !== undefined);
  const { titles, tables } = atlas.value;
  const span = tables.find(({ id }) => id === table)?.span;
  return (
    <aside class="card" aria-label="Selection">
      <header>
        <button class="card-title" aria-expanded={isOpen} onClick={() => setChosen(!isOpen)}>
          <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
          <h2 class="ellipsis" aria-live="polite">
            {titles.get(table)}
            {pathTo !== undefined && ` to ${titles.get(pathTo)}`}
          </h2>
        </button>
        <IconButton
          icon="go-to-file"
          label="Go to the source (Enter)"
          disabled={!span}
          onClick={() => openSource(span)}
        />
        <IconButton
          icon="target"
          label="Show only its neighbours"
          onClick={() => changeView({ scope: 'neighbours', focus: table })}
        />
        <IconButton
          icon="git-compare"
          label="Find the path to another table (Shift+click)"
          pressed={isPickingPath.value}
          onClick={() => (isPickingPath.value = !isPickingPath.value)}
        />
        <IconButton
          icon="close"
          label="Clear the selection (Esc)"
          onClick={() => select(undefined)}
        />
      </header>
      {isOpen && (
        <div class="card-body">
          {pathTo === undefined ? <TableFacts id={table} /> : <PathSteps start={table} />}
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

function PathSteps({ start }: { start: string }): VNode {
  if (!path.value) return <p>No chain of relations joins these tables.</p>;
  let table = start;
  return (
    <Section title="Steps">
      {path.value.map((link) => (
        <Relation key={link.id} link={link} table={(table = otherEnd(link, table))} />
      ))}
    </Section>
  );
}

function Relation({ link, table }: { link: Link; table: string }): VNode {
  return (
    <li>
      <LinkButton onClick={() => reveal({ table })}>{atlas.value.titles.get(table)}</LinkButton>
      <span class="remark ellipsis">{link.label}</span>
      {!link.indexed && (
        <span role="img" aria-label="No index covers this key" title="No index covers this key">
          <Icon name="warning" />
        </span>
      )}
    </li>
  );
}

function Section(props: { title: string; children: readonly ComponentChildren[] }): VNode | null {
  if (props.children.length === 0) return null;
  return (
    <section>
      <h3>
        {props.title} <span>{props.children.length}</span>
      </h3>
      <ul>{props.children}</ul>
    </section>
  );
}
