import type { ComponentChildren, VNode } from 'preact';
import type { Link } from '../../../server/model/diagram';
import { Icon, LinkButton } from '../../shared/controls';
import { reveal } from '../selection';
import { atlas } from '../state';

export function Relation({ link, table }: { link: Link; table: string }): VNode {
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

export function Section(props: {
  title: string;
  children: readonly ComponentChildren[];
}): VNode | null {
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
