import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Link } from '../../../server/model/diagram';
import { joinPath } from '../../../server/model/join-path';
import { joinsAsSql } from '../../../server/model/join-text';
import { profileOf } from '../../../server/orm/libraries';
import { Icon, Segments } from '../../shared/controls';
import { host } from '../host';
import { otherEnd } from '../scene/connections';
import { path, paths, showPathTo } from '../selection';
import { atlas, schema } from '../state';
import { Relation, Section } from './card-parts';

/** The steps from one table to another, their joins as code, and the other ways there. */
export function PathFacts({ start, goal }: { start: string; goal: string }): VNode {
  const links = path.value;
  if (!links) return <p>No chain of relations joins these tables.</p>;
  const tables = tablesAlong(start, links);
  const multiplies = links.some(
    ({ from, to }, index) =>
      (to.table === tables[index] ? to : from).cardinality === 'zero-or-many',
  );
  const otherWays = paths.value.flatMap((other, way) => {
    if (other === links) return [];
    const titles = tablesAlong(start, other).map((id) => atlas.value.titles.get(id));
    return (
      <li key={way}>
        <button class="link-button" onClick={() => showPathTo(goal, way)}>
          {other.length > 1 ? `Through ${titles.slice(0, -1).join(', ')}` : 'Directly'}
          <span class="muted"> by {other.map(({ label }) => label).join(', ')}</span>
        </button>
      </li>
    );
  });
  return (
    <>
      <div>
        <Section title="Steps">
          {links.map((link, index) => (
            <Relation key={link.id} link={link} table={tables[index]!} />
          ))}
        </Section>
        {multiplies && (
          <p class="muted">
            A step leads to many rows, so one {atlas.value.titles.get(start)} can come back several
            times.
          </p>
        )}
      </div>
      <Joins start={start} links={links} />
      <Section title="Other ways">{otherWays}</Section>
    </>
  );
}

/** The table that each link leads to. */
function tablesAlong(start: string, links: readonly Link[]): string[] {
  let table = start;
  return links.map((link) => (table = otherEnd(link, table)));
}

function Joins({ start, links }: { start: string; links: readonly Link[] }): VNode {
  const [wantsSql, setWantsSql] = useState(false);
  const { library } = schema.value!;
  const profile = profileOf(library.name);
  const joins = joinPath(schema.value!, start, links);
  const code = profile?.joinCode?.(joins);
  const text = code === undefined || wantsSql ? joinsAsSql(joins) : code;
  return (
    <section class="joins">
      <div class="menu-row">
        {code !== undefined && (
          <Segments
            label="Joins as"
            value={wantsSql}
            options={[
              [false, profile!.titles[library.name]!],
              [true, 'SQL'],
            ]}
            onChange={setWantsSql}
          />
        )}
        <span />
        <button class="button" onClick={() => host.send({ kind: 'copy', text, what: 'the joins' })}>
          <Icon name="copy" /> Copy the joins
        </button>
      </div>
      <pre>{text}</pre>
    </section>
  );
}
