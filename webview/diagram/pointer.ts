import type { Position } from '../../server/model/diagram';
import { CLICK_SLACK } from './camera';
import { drawing, keepArrangement, moveTable } from './drawing';
import { camera } from './framing';
import { openSource } from './host';
import { hovered, isPickingPath, reveal, select, showPathTo } from './selection';
import { scene, toggleExpanded, view } from './state';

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
    if (event.button !== 0 || table === undefined || !tableStart) return;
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
    const table = scene.value.tables.find(({ id }) => id === dataAt(event, 'table'));
    const link = scene.value.links.find(({ id }) => id === dataAt(event, 'link'));
    const opens = (view.value.click === 'opens') !== event.altKey;
    if (!table) {
      select(link && { table: link.from.table, column: link.from.columns[0] });
      if (opens) openSource(link?.span);
      return;
    }
    if (event.shiftKey || isPickingPath.value) return showPathTo(table.id);
    if ((event.target as Element).closest('.footer')) return toggleExpanded(table.id);
    select({ table: table.id });
    const row = table.rows.find(({ column }) => column === dataAt(event, 'column'));
    if (opens) openSource(row?.span ?? table.span);
  },

  onDblClick(event: MouseEvent): void {
    const table = dataAt(event, 'table');
    if (table !== undefined && !(event.target as Element).closest('.footer')) reveal({ table });
  },
};

function dataAt({ target }: Event, name: 'table' | 'column' | 'link'): string | undefined {
  return (target as Element).closest<SVGElement>(`[data-${name}]`)?.dataset[name];
}
