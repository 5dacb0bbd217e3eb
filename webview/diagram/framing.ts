import { effect, untracked } from '@preact/signals';
import { Camera } from './camera';
import { drawing, type Drawing } from './drawing';
import { host } from './host';
import { COLUMN_MARGIN } from './layout/column-layout';
import { boundsOf, enclose, grow, LINK_STUB, overlaps } from './layout/geometry';
import { selection, wanted } from './selection';
import { scene } from './state';

export const camera = new Camera();

const READABLE_ZOOM = 0.85;
const MOST_FITTED_ZOOM = 1.25;
/** So that showing a table of a hundred columns does not zoom out to fit them. */
const MOST_HEIGHT_TO_SHOW = 360;

let framed: Drawing | undefined;

/** Points the camera at each new picture, and leaves it alone when an edit changes the old one. */
export function startFraming(): () => void {
  const stops = [
    effect(() => {
      const [next, tables] = [drawing.value, wanted.value];
      if (next?.scene.key !== scene.value.key) return;
      untracked(() => {
        camera.picture = boundsOf(next.layout);
        frameIfNew(next);
        if (!tables) return;
        wanted.value = undefined;
        showTables(tables, READABLE_ZOOM);
      });
    }),
    effect(() => {
      const shot = camera.shot.value;
      if (framed) host.remember({ shot: { ...shot, key: framed.scene.key } });
    }),
  ];
  return () => stops.forEach((stop) => stop());
}

export function fit(): void {
  const current = drawing.peek();
  if (!current) return;
  const bounds = boundsOf(current.layout);
  if (current.scene.shape === 'column') camera.frameWidth(bounds, COLUMN_MARGIN);
  else camera.frame(grow(bounds, LINK_STUB), MOST_FITTED_ZOOM);
}

export function showTables(tables: readonly string[], leastZoom?: number): void {
  const current = drawing.peek();
  const boxes = tables.flatMap((table) => current?.layout.boxes.get(table) ?? []);
  if (!current || boxes.length === 0) return;
  const whole = enclose(boxes);
  if (boxes.length > 1) return camera.bringIntoView(whole, leastZoom);
  const top = { ...whole, height: Math.min(whole.height, MOST_HEIGHT_TO_SHOW) };
  if (current.scene.shape === 'column') camera.scrollIntoView(top);
  else camera.bringIntoView(top, leastZoom);
}

function frameIfNew(next: Drawing): void {
  const before = framed;
  framed = next;
  if (before?.scene.key === next.scene.key && before.generation === next.generation) return;

  const { shot } = host.remembered;
  if (!before && shot?.key === next.scene.key) {
    camera.moveTo(shot);
    if (overlaps(camera.visible, boundsOf(next.layout))) return;
  }
  const { k } = camera.shot.peek();
  // Another level of detail is still the same place, so it keeps the selection at its size.
  const wasZoomedIn = before && before.scene.focus === next.scene.focus && !camera.isFramed;
  fit();
  const selected = selection.peek()?.table;
  if (selected !== undefined && wasZoomedIn) showTables([selected], k);
}
