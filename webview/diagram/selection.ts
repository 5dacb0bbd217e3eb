import { batch, computed, effect, signal } from '@preact/signals';
import type { Link } from '../../server/model/diagram';
import { host } from './host';
import { findPaths } from './scene/paths';
import type { Subset } from './scene/query-usage';
import { isNamedOnly } from './scene/scene';
import type { Selection } from './scene/view';
import { atlas, changeView, scene, view } from './state';

const chosen = signal(host.remembered.selection);
effect(() => host.remember({ selection: chosen.value }));

/** Set while the next table that the user picks is to end a path. */
export const isPickingPath = signal(false);
export const hovered = signal<string | undefined>();
/** Tables that the camera should show once they have been laid out. */
export const wanted = signal<readonly string[] | undefined>();

const isInScene = (table: string | undefined): boolean =>
  scene.value.tables.some(({ id }) => id === table);

export const selection = computed(() => {
  if (!isInScene(chosen.value?.table)) return undefined;
  const { pathTo, ...rest } = chosen.value!;
  return isInScene(pathTo) ? chosen.value : (rest as Selection);
});

/** The ways from the selected table to the other end of a path, the best first. */
export const paths = computed(() => {
  const { table, pathTo } = selection.value ?? {};
  if (table === undefined || pathTo === undefined) return [];
  return findPaths(atlas.value.connections, table, pathTo, atlas.value.hubs);
});

/** Missing where no path was asked for, or none exists. */
export const path = computed(() => paths.value[selection.value?.way ?? 0] ?? paths.value[0]);

/** The selected table with its relations, or the path. All else is dimmed. */
export const related = computed((): Subset | undefined => {
  if (!selection.value) return undefined;
  const { table, pathTo } = selection.value;
  if (pathTo !== undefined) {
    const links = path.value ?? [];
    return { tables: new Set([table, pathTo, ...tablesOf(links)]), links: idsOf(links) };
  }
  const links = atlas.value.connections.get(table) ?? [];
  // Of the links that rows only name, those from the table's own visible rows get a line.
  const { tables, hubs } = scene.value;
  const ownKeys = idsOf(tables.find(({ id }) => id === table)!.rows.flatMap((row) => row.links));
  const drawn = links.filter((link) => !isNamedOnly(link, hubs) || ownKeys.has(link.id));
  return { tables: new Set([table, ...tablesOf(links)]), links: idsOf(drawn) };
});

export function select(next: Selection | undefined): void {
  batch(() => {
    chosen.value = next;
    isPickingPath.value = false;
  });
}

/** Selects a table and brings it into view, changing the view if that hides it. */
export function reveal(target: Selection): void {
  const { table, column } = target;
  batch(() => {
    if (!atlas.value.titles.has(table)) changeView({ junctions: 'shown' });
    if (view.value.scope === 'neighbours') changeView({ focus: table });
    else if (!isInScene(table)) changeView({ filter: undefined });
    const rows = scene.value.tables.find(({ id }) => id === table)?.rows;
    if (column !== undefined && !rows?.some((row) => row.column === column)) {
      changeView({ expanded: [...view.value.expanded, table] });
    }
    select(target);
    wanted.value = [table];
  });
}

/** Shows how the selected table is linked to another, widening the view if the way leaves it. */
export function showPathTo(pathTo: string, way = 0): void {
  const table = selection.value?.table;
  if (table === undefined || table === pathTo) return select({ table: pathTo });
  const links = findPaths(atlas.value.connections, table, pathTo, atlas.value.hubs)[way] ?? [];
  const inScene = idsOf(scene.value.links);
  batch(() => {
    if (!isInScene(pathTo) || links.some(({ id }) => !inScene.has(id))) {
      changeView({ scope: 'schema', filter: undefined });
    }
    select({ table, pathTo, way });
    wanted.value = [table, pathTo, ...tablesOf(links)];
  });
}

function tablesOf(links: readonly Link[]): string[] {
  return links.flatMap(({ from, to }) => [from.table, to.table]);
}

function idsOf(links: readonly Link[]): Set<string> {
  return new Set(links.map(({ id }) => id));
}
