import type { Table } from '../../model/schema';
import type { TableLinks } from './table-links';

const ROWS = {
  lookup: 50,
  tenant: 5_000,
  root: 50_000,
  child: 200_000,
  event: 1_000_000,
};

const kindOf = (words: string): RegExp =>
  new RegExp(`^(${words.trim().split(/\s+/).join('|')})(s|es)?$`);

const LOOKUP =
  kindOf(`status state type kind reason role category categorie country countrie currency
  currencie language locale permission setting config configuration preference plan tier level priority
  prioritie region zone timezone unit color colour genre gender flag feature provider method migration
  rate scope stage severity source`);
const TENANT =
  kindOf(`tenant organization organisation org company companie workspace team store shop
  site channel campaign round`);
const EVENT =
  kindOf(`event log history historie audit trail message notification transaction transfer
  payment donation order purchase invoice booking reservation view click visit metric measurement reading
  snapshot activity activitie vote like reaction comment post note session job execution run delivery deliverie entry
  entrie item line record revision change movement attempt request ping sample`);
/** A look-up table may still say who last changed it. */
const AUTHOR = /(^|_)(by|creator|author)(_user)?(_id)?$/;

/**
 * The size that a table of this name and shape usually has in production. Look-up tables are small,
 * event tables are large, and no child is smaller than its parent.
 */
export function createSizeGuesser(tableLinks: TableLinks): (table: Table) => number {
  const known = new Map<Table, number>();
  const sizeOf = (table: Table): number => {
    if (!known.has(table)) {
      // A cycle of keys ends here.
      known.set(table, ROWS.root);
      known.set(table, guess(table));
    }
    return known.get(table) ?? ROWS.root;
  };
  const guess = (table: Table): number => {
    const noun =
      snakeCase(table.name)
        .replace(/_(entity|table|model|v?\d+)$/, '')
        .split('_')
        .at(-1) ?? '';
    const links = tableLinks.of(table).filter(({ parent }) => parent !== table);
    const owners = links.filter(({ parent }) => sizeOf(parent) > ROWS.lookup);
    // A project may leave its foreign keys undeclared.
    const undeclared = table.columns.filter(
      ({ name }) =>
        /._id$/.test(snakeCase(name)) && !links.some(({ columns }) => columns.includes(name)),
    );
    const isOwned =
      owners.some(({ columns }) => !AUTHOR.test(snakeCase(columns.join()))) ||
      undeclared.some(({ name }) => /(user|account|customer|member)_id$/.test(snakeCase(name)));
    if (LOOKUP.test(noun) && !isOwned) return ROWS.lookup;
    if (table.kind === 'junction' && links.length > 0 && owners.length === 0) return ROWS.lookup;
    if (TENANT.test(noun) && table.kind !== 'junction' && owners.length <= 1) return ROWS.tenant;
    if (EVENT.test(noun) && table.kind !== 'junction') return ROWS.event;
    if (tableLinks.isHub(table)) return ROWS.root;
    const own = owners.length + undeclared.length > 0 ? ROWS.child : ROWS.root;
    return Math.max(own, ...owners.map(({ parent }) => sizeOf(parent)));
  };
  return sizeOf;
}

function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
}
