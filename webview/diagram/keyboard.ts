import type { Position } from '../../server/model/diagram';
import type { Camera } from './camera';
import { drawing, keepArrangement, moveTable } from './drawing';
import { camera, showAll, showTables, stage, zoomIn } from './framing';
import { openSource } from './host';
import { centreOf } from './layout/geometry';
import { showsOverview } from './overview/overview';
import { select, selection } from './selection';
import { scene, toggleExpanded } from './state';

const DIRECTIONS: Readonly<Record<string, Position>> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
export const ZOOM_STEP = 1.3;
const PAN_STEP = 80;
const MOVE_STEP = 20;

/** The keys of the interactive canvas. */
export function handleKey(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const direction = DIRECTIONS[event.key];
  const selected = scene.value.tables.find(({ id }) => id === selection.value?.table);
  if (direction && !event.shiftKey) selectTowards(direction);
  else if (direction && selected && !showsOverview.value) nudge(selected.id, direction);
  else if (event.key === 'Enter' && selected) openSource(selected.span);
  else if (event.key === ' ' && showsOverview.value) zoomIn();
  else if (event.key === ' ' && selected) toggleExpanded(selected.id);
  else return handleCameraKey(event, camera, showAll);
  event.preventDefault();
}

/** The keys that any picture has. */
export function handleCameraKey(event: KeyboardEvent, camera: Camera, onFit: () => void): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const direction = DIRECTIONS[event.key];
  if (direction) camera.panBy(direction.x * PAN_STEP, direction.y * PAN_STEP);
  else if (event.key === '+' || event.key === '=') camera.zoomBy(ZOOM_STEP);
  else if (event.key === '-') camera.zoomBy(1 / ZOOM_STEP);
  else if (event.key === '0') onFit();
  else return;
  event.preventDefault();
}

/** Selects the nearest table that way, or at first the one nearest to the middle of the screen. */
function selectTowards(direction: Position): void {
  if (!stage.value) return;
  const { boxes } = stage.value;
  const start = boxes.get(selection.value?.table ?? '');
  const origin = centreOf(start ?? camera.visible);
  const [nearest] = [...boxes]
    .map(([table, box]) => {
      const [x, y] = [centreOf(box).x - origin.x, centreOf(box).y - origin.y];
      const ahead = x * direction.x + y * direction.y;
      const aside = Math.abs(x * direction.y + y * direction.x);
      return { table, ahead, effort: start ? ahead + 2 * aside : Math.hypot(x, y) };
    })
    .filter(({ ahead }) => !start || ahead > 0)
    .sort((left, right) => left.effort - right.effort);
  if (!nearest) return;
  const table = start ? nearest.table : (scene.value.focus ?? nearest.table);
  select({ table });
  showTables([table]);
}

function nudge(table: string, { x, y }: Position): void {
  const box = drawing.value?.layout.boxes.get(table);
  if (!box) return;
  moveTable(table, { x: box.x + x * MOVE_STEP, y: box.y + y * MOVE_STEP });
  keepArrangement();
}
