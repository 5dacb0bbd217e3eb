import type { Link, Position } from '../../server/model/diagram';
import type { Span } from '../../server/model/source';
import { CLICK_SLACK } from './camera';
import { drawing, keepArrangement, moveTable } from './drawing';
import { camera, showGroup } from './framing';
import { openSource } from './host';
import { overview, showsOverview } from './overview/overview';
import { hovered, isPickingPath, select, showPathTo } from './selection';
import { scene, toggleExpanded } from './state';

interface Drag {
  readonly table: string;
  readonly pointerStart: Position;
  readonly tableStart: Position;
  hasMoved: boolean;
}

/** Outlives the button's release, so that the click which ends a drag can be told from others. */
let drag: Drag | undefined;

/** For the canvas. One set of handlers serves all tables, which say who they are by `data-`. */
export const pointerHandlers = {
  onPointerDown(event: PointerEvent): void {
    drag = undefined;
    const table = dataAt(event, 'table');
    const tableStart = drawing.value?.layout.boxes.get(table ?? '');
    if (event.button !== 0 || showsOverview.value || table === undefined || !tableStart) return;
    const pointerStart = { x: event.clientX, y: event.clientY };
    drag = { table, pointerStart, tableStart, hasMoved: false };
  },

  onPointerMove(event: PointerEvent): void {
    if (!drag || event.buttons !== 1) {
      if (event.buttons === 0) hovered.value = dataAt(event, 'table');
      return;
    }
    const right = event.clientX - drag.pointerStart.x;
    const down = event.clientY - drag.pointerStart.y;
    if (!drag.hasMoved && Math.hypot(right, down) <= CLICK_SLACK) return;
    drag.hasMoved = true;
    camera.isFramed = false;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    const { k } = camera.shot.value;
    moveTable(drag.table, { x: drag.tableStart.x + right / k, y: drag.tableStart.y + down / k });
  },

  onPointerUp(): void {
    if (drag?.hasMoved) keepArrangement();
  },

  onPointerLeave(): void {
    hovered.value = undefined;
  },

  onClick(event: MouseEvent): void {
    if (drag?.hasMoved) return;
    if (event.altKey) return openSource(sourceAt(event));
    const table = dataAt(event, 'table');
    if (table === undefined) {
      const group =
        isOn(event, '.heading') && overview.value?.groups[Number(dataAt(event, 'group'))];
      if (group) return showGroup(group);
      const link = linkAt(event);
      return select(link && { table: link.from.table, column: link.from.columns[0] });
    }
    if (event.shiftKey || isPickingPath.value) showPathTo(table);
    else if (isOn(event, '.footer')) toggleExpanded(table);
    else select({ table });
  },

  onDblClick(event: MouseEvent): void {
    if (!isOn(event, '.footer')) openSource(sourceAt(event));
  },
};

function sourceAt(event: Event): Span | undefined {
  const table = scene.value.tables.find(({ id }) => id === dataAt(event, 'table'));
  const row = table?.rows.find(({ column }) => column === dataAt(event, 'column'));
  return row?.span ?? table?.span ?? linkAt(event)?.span;
}

function linkAt(event: Event): Link | undefined {
  return scene.value.links.find(({ id }) => id === dataAt(event, 'link'));
}

function isOn({ target }: Event, selector: string): boolean {
  return (target as Element).closest(selector) !== null;
}

function dataAt(
  { target }: Event,
  name: 'table' | 'column' | 'link' | 'group',
): string | undefined {
  return (target as Element).closest<SVGElement>(`[data-${name}]`)?.dataset[name];
}
