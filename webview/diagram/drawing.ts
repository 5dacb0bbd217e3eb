import { batch, effect, signal, untracked } from '@preact/signals';
import type { Position } from '../../server/model/diagram';
import { messageOf } from '../../server/model/wording';
import { host } from './host';
import { columnLayout } from './layout/column-layout';
import type { Layout } from './layout/geometry';
import { followRename, keptLayout, withPositions } from './layout/kept-layout';
import { layeredLayout } from './layout/layered-layout';
import { layoutWorker } from './layout/layout-worker';
import { groups, overview } from './overview/overview';
import { tableSize } from './picture/measure';
import { arrangementOf, storeArrangement } from './positions';
import type { Scene } from './scene/scene';
import { pageWidth, scene } from './state';

export interface Drawing {
  readonly scene: Scene;
  readonly layout: Layout;
  /** Differs when the tables were laid out anew, and stays the same across edits. */
  readonly generation: number;
}

/** The last scene that has a layout. It stays on screen while the next is worked out. */
export const drawing = signal<Drawing | undefined>();
export const isLayingOut = signal(false);
export const layoutFailure = signal<string | undefined>();

/** Counts the times that the user asked for a new layout. */
const restarts = signal(0);
const MOST_CACHED_LAYOUTS = 20;
/** By scene key, the one used last at the end. */
const layouts = new Map<string, Layout>();
let latestRequest = 0;
let generation = 0;
let queue: Promise<unknown> = Promise.resolve();

/** Keeps `drawing` up to date with the scene. */
export function startDrawing(): void {
  const { layout } = host.remembered;
  if (layout) {
    const { key, boxes, routes, groups } = layout;
    layouts.set(key, { boxes: new Map(boxes), routes: new Map(routes), groups });
  }
  effect(() => {
    const next = scene.value;
    if (next.tables.length === 0) return;
    const arranged = arrangementOf(next.key);
    const width = next.shape === 'column' ? pageWidth.value : 0;
    void restarts.value;
    untracked(() => void draw(next, arranged, width));
  });
}

/** Moves a table while it is being dragged. */
export function moveTable(table: string, position: Position): void {
  const current = drawing.value;
  if (!current) return;
  const layout = withPositions(current.layout, current.scene, new Map([[table, position]]));
  drawing.value = { ...current, layout };
}

/** Remembers the picture as the user has left it. */
export function keepArrangement(): void {
  if (!drawing.value) return;
  const { scene, layout } = drawing.value;
  show(scene, layout);
  storeArrangement(scene.key, layout.boxes);
}

export function layOutAgain(): void {
  const { key } = scene.value;
  layouts.delete(key);
  generation++;
  batch(() => {
    if (arrangementOf(key).size > 0) storeArrangement(key, undefined);
    restarts.value++;
  });
}

async function draw(
  next: Scene,
  arranged: ReadonlyMap<string, Position>,
  width: number,
): Promise<void> {
  const request = ++latestRequest;
  layoutFailure.value = undefined;
  if (next.shape === 'column') {
    const column = columnLayout(next, width);
    return show(next, arranged.size > 0 ? rearranged(next, column, arranged) : column);
  }

  const sizes = new Map(next.tables.map((table) => [table.id, tableSize(table)]));
  const earlier = layouts.get(next.key);
  if (earlier && mostlyCovers(earlier, next)) {
    // An arrangement that the other open diagram made applies here too.
    const moved = withPositions(earlier, next, arranged);
    return show(next, keptLayout(next, sizes, followRename(moved, next)));
  }

  isLayingOut.value = true;
  try {
    const sketch = overview.value?.groups ?? groups.value;
    const layout = await inTurn(request, async () =>
      layeredLayout(await layoutWorker(), next, sizes, sketch),
    );
    if (!layout || request !== latestRequest) return;
    generation++;
    show(next, arranged.size > 0 ? rearranged(next, layout, arranged) : layout);
  } catch (error) {
    if (request !== latestRequest) return;
    isLayingOut.value = false;
    layoutFailure.value = messageOf(error);
  }
}

/** The worker does one layout at a time, so one that is out of date by its turn is skipped. */
function inTurn(request: number, work: () => Promise<Layout>): Promise<Layout | undefined> {
  const result = queue.then(() => (request === latestRequest ? work() : undefined));
  queue = result.catch(() => undefined);
  return result;
}

/** The user's arrangement, with places found for tables that are newer than it. */
function rearranged(next: Scene, fresh: Layout, arranged: ReadonlyMap<string, Position>): Layout {
  const { boxes, routes } = withPositions(fresh, next, arranged);
  const known = new Map([...boxes].filter(([id]) => arranged.has(id)));
  return keptLayout(next, fresh.boxes, { ...fresh, boxes: known, routes });
}

const MOST_NEW_TABLES = 3;

/** False after a change as large as a switch of branch, which deserves a new layout. */
function mostlyCovers({ boxes }: Layout, { tables }: Scene): boolean {
  const added = tables.filter(({ id }) => !boxes.has(id)).length;
  return added <= Math.max(MOST_NEW_TABLES, tables.length / 4);
}

function show(scene: Scene, layout: Layout): void {
  const { key } = scene;
  layouts.delete(key);
  layouts.set(key, layout);
  if (layouts.size > MOST_CACHED_LAYOUTS) layouts.delete(layouts.keys().next().value!);
  host.remember({
    layout: { key, boxes: [...layout.boxes], routes: [...layout.routes], groups: layout.groups },
  });
  drawing.value = { scene, layout, generation };
  isLayingOut.value = false;
}
