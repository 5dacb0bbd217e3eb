import { computed, effect, untracked } from '@preact/signals';
import type { Position } from '../../server/model/diagram';
import { Camera } from './camera';
import { drawing } from './drawing';
import { host } from './host';
import { COLUMN_MARGIN } from './layout/column-layout';
import { FRAME_MARGIN } from './layout/frames';
import {
  boundsOf,
  centreOf,
  distanceTo,
  enclose,
  grow,
  LINK_STUB,
  overlaps,
  type Box,
} from './layout/geometry';
import { level, overview, showsOverview } from './overview/overview';
import type { Group } from './scene/groups';
import type { Scene } from './scene/scene';
import { selection, wanted } from './selection';
import { scene } from './state';

export const camera = new Camera(changeLevel);

/** Below this zoom rows cannot be read, so each table shows its name alone. */
export const LEAST_ZOOM_FOR_ROWS = 0.6;
const READABLE_ZOOM = 0.85;
const MOST_FITTED_ZOOM = 1.25;
/** So that showing a table of a hundred columns does not zoom out to fit them. */
const MOST_HEIGHT_TO_SHOW = 360;
/** Zooming past these leads from the overview to the tables, and back. */
const [MOST_OVERVIEW_ZOOM, LEAST_TABLES_ZOOM] = [1.2, 0.4];
const LEAST_OVERVIEW_ZOOM = 0.92;

/** What the camera looks at: the overview, or the tables. */
interface Stage {
  readonly kind: 'overview' | 'tables';
  readonly scene: Scene;
  /** Differs when the picture is a new one, and stays the same across edits. */
  readonly version: unknown;
  readonly boxes: ReadonlyMap<string, Box>;
  readonly bounds: Box;
}

/** Missing while the scene is being laid out. */
export const stage = computed((): Stage | undefined => {
  if (showsOverview.value) {
    const { chips, bounds } = overview.value!;
    const boxes = new Map([...chips].map(([id, { box }]) => [id, box]));
    return { kind: 'overview', scene: scene.value, version: overview.value, boxes, bounds };
  }
  if (drawing.value?.scene.key !== scene.value.key) return undefined;
  const { layout, generation } = drawing.value;
  const bounds = grow(boundsOf(layout), layout.groups ? FRAME_MARGIN : 0);
  const { boxes } = layout;
  return { kind: 'tables', scene: drawing.value.scene, version: generation, boxes, bounds };
});

let framed: Stage | undefined;
/** The tables that the user left the overview for, and where on the screen they are to appear. */
let aim: { tables: readonly string[]; at: Position } | undefined;

/** Points the camera at each new picture, and leaves it alone when an edit changes the old one. */
export function startFraming(): () => void {
  const stops = [
    effect(() => {
      const [next, tables] = [stage.value, wanted.value];
      if (!next) return;
      untracked(() => {
        camera.picture = next.bounds;
        frameIfNew(next);
        if (!tables) return;
        // The overview shows how tables are joined, but not what one of them holds.
        const isEnough = tables.length > 1 && tables.every((table) => next.boxes.has(table));
        if (next.kind === 'overview' && !isEnough) return void (level.value = 'tables');
        wanted.value = undefined;
        showTables(tables, READABLE_ZOOM);
      });
    }),
    effect(() => {
      const shot = camera.shot.value;
      if (framed?.kind === 'tables') host.remember({ shot: { ...shot, key: framed.scene.key } });
    }),
  ];
  return () => stops.forEach((stop) => stop());
}

/** Shows the whole schema, which a large one does by its overview. */
export function showAll(): void {
  if (scene.peek().overview === 'first') level.value = 'overview';
  fit();
}

export function fit(): void {
  const current = stage.peek();
  if (!current) return;
  const { kind, bounds } = current;
  if (kind === 'overview') camera.frame(bounds, 1, LEAST_OVERVIEW_ZOOM);
  else if (current.scene.shape === 'column') camera.frameWidth(bounds, COLUMN_MARGIN);
  else camera.frame(grow(bounds, LINK_STUB), MOST_FITTED_ZOOM);
}

export function showTables(tables: readonly string[], leastZoom?: number): void {
  const current = stage.peek();
  const boxes = tables.flatMap((table) => current?.boxes.get(table) ?? []);
  if (!current || boxes.length === 0) return;
  const whole = enclose(boxes);
  if (boxes.length > 1) return camera.bringIntoView(whole, leastZoom);
  const top = { ...whole, height: Math.min(whole.height, MOST_HEIGHT_TO_SHOW) };
  if (current.scene.shape === 'column') camera.scrollIntoView(top);
  else camera.bringIntoView(top, leastZoom);
}

/** Leaves the overview for the table at a point of the screen, else the selected or central one. */
export function zoomIn(point?: Position): void {
  const { chips, groups } = overview.peek()!;
  const targets = [
    ...[...chips].map(([table, { box }]) => ({ table, box })),
    ...groups.flatMap(({ tables, box }) =>
      tables.some((id) => chips.has(id)) ? [] : { table: tables[0]!, box },
    ),
  ];
  const spot = point ? camera.pointAt(point) : centreOf(camera.visible);
  const away = ({ box }: { box: Box }): number => distanceTo(box, spot);
  const nearest = targets.reduce((best, next) => (away(next) < away(best) ? next : best));
  const table = point ? nearest.table : (selection.peek()?.table ?? nearest.table);
  aim = { tables: [table], at: point ?? camera.middle };
  level.value = 'tables';
}

/** Leaves the overview for the tables of a group. */
export function showGroup({ tables }: Group): void {
  aim = { tables, at: camera.middle };
  level.value = 'tables';
}

/** Takes a zoom of the user's over where it leads to the other level. */
function changeLevel(from: number, to: number, point?: Position): boolean {
  if (showsOverview.peek()) {
    if (to > MOST_OVERVIEW_ZOOM) zoomIn(point);
    else if (to < LEAST_OVERVIEW_ZOOM) fit();
    return to > MOST_OVERVIEW_ZOOM || to < LEAST_OVERVIEW_ZOOM;
  }
  const isLeaving = scene.peek().overview === 'first' && to < Math.min(from, LEAST_TABLES_ZOOM);
  if (isLeaving) level.value = 'overview';
  return isLeaving;
}

function frameIfNew(next: Stage): void {
  const before = framed;
  framed = next;
  if (before?.scene.key === next.scene.key && before.version === next.version) return;
  if (next.kind === 'overview') return fit();

  const [aimedAt, at] = [aim?.tables.flatMap((table) => next.boxes.get(table) ?? []), aim?.at];
  aim = undefined;
  if (at && aimedAt?.length) {
    const box = grow(enclose(aimedAt), FRAME_MARGIN);
    const k = Math.max(LEAST_ZOOM_FOR_ROWS, Math.min(READABLE_ZOOM, camera.zoomToFit(box)));
    return camera.put(centreOf(box), at, k);
  }

  const { shot } = host.remembered;
  if (!before && shot?.key === next.scene.key) {
    camera.moveTo(shot);
    if (overlaps(camera.visible, next.bounds)) return;
  }
  const { k } = camera.shot.peek();
  // Another level of detail is still the same place, so it keeps the selection at its size.
  const wasZoomedIn = before && before.scene.focus === next.scene.focus && !camera.isFramed;
  fit();
  const selected = selection.peek()?.table;
  if (selected !== undefined && wasZoomedIn) showTables([selected], k);
  else if (next.scene.overview === 'first' && !wanted.peek()) level.value = 'overview';
}
