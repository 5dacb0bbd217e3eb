import { append } from '../../model/group-by';
import type { ForeignKey, Schema, Table } from '../../model/schema';

export interface Link extends Pick<ForeignKey, 'columns' | 'references'> {
  readonly parent: Table;
}

const KEYS_THAT_MAKE_A_HUB = 4;

/** Which table refers to which: by foreign keys, and by relations that ask for none. */
export class TableLinks {
  private readonly links = new Map<string, Link[]>();
  private readonly timesReferenced = new Map<Table, number>();

  constructor({ tables, entities }: Pick<Schema, 'tables' | 'entities'>) {
    const byId = new Map(
      tables.filter(({ kind }) => kind !== 'view').map((table) => [table.id, table]),
    );
    const add = (child: string, parentId: string, key: Omit<Link, 'parent'>): void => {
      const parent = byId.get(parentId);
      if (!parent) return;
      append(this.links, child, { ...key, parent });
      this.timesReferenced.set(parent, (this.timesReferenced.get(parent) ?? 0) + 1);
    };
    for (const table of tables) table.foreignKeys.forEach((key) => add(table.id, key.table, key));
    for (const { link, owner } of entities.flatMap((entity) => entity.relations)) {
      const keys = link?.kind === 'junction' ? [link.near, link.far] : [link?.key];
      for (const key of keys) {
        if (owner && key?.enforced === false) add(key.table, key.referencedTable, key);
      }
    }
  }

  of(table: Table): readonly Link[] {
    return this.links.get(table.id) ?? [];
  }

  isRoot(table: Table): boolean {
    return this.of(table).every(({ parent }) => parent === table);
  }

  /** Whether many tables refer to it, as they do to users and accounts. */
  isHub(table: Table): boolean {
    return (this.timesReferenced.get(table) ?? 0) >= KEYS_THAT_MAKE_A_HUB;
  }
}
