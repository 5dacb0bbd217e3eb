import { batch, computed, effect, signal } from '@preact/signals';
import { difference } from 'es-toolkit';
import type { QueryPlans, TableAddress } from '../../server/model/diagram';
import { diagramOfSchema } from '../../server/model/diagram-of-schema';
import type { Graph, Table } from '../../server/model/schema';
import { host, surface } from './host';
import { arrangementOf } from './positions';
import { availableFilters } from './scene/filters';
import { queryUsage } from './scene/query-usage';
import { atlasOf, sceneOf } from './scene/scene';
import { defaultView, type View } from './scene/view';

export const graph = signal<Graph | undefined>();
export const failure = signal<string | undefined>();
export const query = signal<QueryPlans | undefined>();
export const view = signal<View>({ ...defaultView(surface), ...host.remembered.view });
/** The columns that an edit last added to the table in focus. */
const typed = signal<readonly string[]>([]);
export const pageWidth = signal(innerWidth);
export const pageHeight = signal(innerHeight);

effect(() => host.remember({ view: view.value }));

// A computed value wakes its readers only when it differs, so each costly step reads its own.
const schemaId = computed(() => view.value.schemaId);
const names = computed(() => view.value.names);
const junctions = computed(() => view.value.junctions);
const NARROW_WIDTH = 560;
export const room = computed(() => (pageWidth.value < NARROW_WIDTH ? 'narrow' : 'wide'));

export const schemas = computed(
  () => graph.value?.schemas.filter(({ tables }) => tables.length > 0) ?? [],
);
export const schema = computed(
  () => schemas.value.find(({ id }) => id === schemaId.value) ?? schemas.value[0],
);

export const atlas = computed(() => {
  if (!schema.value) return atlasOf({ tables: [], links: [] });
  return atlasOf(diagramOfSchema(schema.value, { names: names.value, junctions: junctions.value }));
});

export const filters = computed(() => (schema.value ? availableFilters(schema.value) : []));

/** The view's filter, for as long as its folder or schema exists. */
export const activeFilter = computed(() => {
  const { filter, scope } = view.value;
  if (!filter || scope !== 'schema') return undefined;
  return filters.value.find(({ kind, name }) => kind === filter.kind && name === filter.name);
});

export const usedByQuery = computed(() => {
  if (!query.value || (query.value.schemaId ?? schema.value?.id) !== schema.value?.id) {
    return undefined;
  }
  const usage = queryUsage(atlas.value, query.value.plans);
  return usage.tables.size > 0 ? usage : undefined;
});

const HEIGHT_STEP = 80;
/** In steps, so that a resize seldom makes a new scene. */
const focusHeight = computed(() => pageHeight.value - (pageHeight.value % HEIGHT_STEP));

export const scene = computed(() =>
  sceneOf(
    atlas.value,
    { ...view.value, schemaId: schema.value?.id, filter: activeFilter.value && view.value.filter },
    {
      room: room.value,
      filtered: activeFilter.value?.tables,
      query: usedByQuery.value,
      height: focusHeight.value,
      typed: typed.value,
      isArranged: (key) => arrangementOf(key).size > 0,
    },
  ),
);

export function changeView(change: Partial<View>): void {
  view.value = { ...view.value, ...change };
}

export function chooseSchema(schemaId: string): void {
  if (schemaId === (schema.value?.id ?? view.value.schemaId)) return;
  changeView({ schemaId, focus: undefined, filter: undefined, expanded: [], pinned: false });
}

/** Moves the focus, unless it is pinned or the table is not drawn. */
export function followCursor({ schemaId, table }: TableAddress): void {
  const { pinned, scope } = view.value;
  const isElsewhere = schemaId !== schema.value?.id;
  if (scope === 'neighbours' ? pinned : isElsewhere) return;
  batch(() => {
    chooseSchema(schemaId);
    const isDrawn = !graph.value || atlas.value.titles.has(table);
    if (isDrawn && table !== view.value.focus) changeView({ focus: table });
  });
}

export function showGraph(next: Graph): void {
  const { focus } = view.value;
  const focused = schema.value?.tables.find(({ id }) => id === focus);
  batch(() => {
    graph.value = next;
    failure.value = undefined;
    if (focused) noteTypedColumns(focused);
    if (!focused?.span || !schema.value || atlas.value.titles.has(focused.id)) return;
    // The focus stays on a table whose name is being typed.
    const { file, start } = focused.span;
    const renamed = schema.value.tables.find(
      ({ span }) => span?.file === file && span.start.line === start.line,
    );
    if (renamed) changeView({ focus: renamed.id });
  });
}

function noteTypedColumns(before: Table): void {
  const names = ({ columns }: Table): string[] => columns.map(({ name }) => name);
  const after = schema.value?.tables.find(({ id }) => id === before.id);
  const added = after ? difference(names(after), names(before)) : [];
  if (added.length > 0) typed.value = added;
}

export function showQuery(next: QueryPlans | undefined): void {
  batch(() => {
    query.value = next;
    const used = [...(usedByQuery.value?.tables ?? [])];
    if (used[0] === undefined || used.includes(view.value.focus ?? '')) return;
    followCursor({ schemaId: schema.value!.id, table: used[0] });
  });
}

export function toggleExpanded(table: string): void {
  const { expanded } = view.value;
  const others = expanded.filter((id) => id !== table);
  changeView({ expanded: others.length < expanded.length ? others : [...expanded, table] });
}
