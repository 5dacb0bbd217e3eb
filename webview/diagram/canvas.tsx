import { computed, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { ZoomControls } from './controls/zoom-controls';
import { drawing } from './drawing';
import { camera, fit, startFraming } from './framing';
import { handleKey } from './keyboard';
import { contains, grow, overlaps, type Box } from './layout/geometry';
import { Picture } from './picture/picture';
import type { Face } from './picture/table-box';
import { pointerHandlers } from './pointer';
import { hovered, related, selection } from './selection';
import { usedByQuery, view } from './state';

/** Below this zoom rows cannot be read, so each table shows its name alone. */
const LEAST_ZOOM_FOR_ROWS = 0.45;

const transform = computed(() => {
  const { x, y, k } = camera.shot.value;
  return `translate(${x} ${y}) scale(${k})`;
});
const distance = computed(() => (camera.shot.value.k < LEAST_ZOOM_FOR_ROWS ? 'far' : 'near'));

/** Only tables in here get their rows. It reaches well past the screen, so it seldom has to move. */
const detailedArea = signal<Box | undefined>();

function updateDetailedArea(): void {
  const [area, { visible }] = [detailedArea.peek(), camera];
  if (distance.peek() === 'far') detailedArea.value = undefined;
  else if (!area || !contains(area, visible)) detailedArea.value = grow(visible, 600);
}

/** The interactive picture. */
export function Canvas(): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const wasFramed = camera.isFramed;
    camera.attach(element.current!);
    camera.isFramed = wasFramed;
    const stops = [startFraming(), camera.shot.subscribe(updateDetailedArea)];
    const resizes = new ResizeObserver(() => {
      if (camera.isFramed && !selection.peek()) fit();
      updateDetailedArea();
    });
    resizes.observe(element.current!);
    return () => {
      resizes.disconnect();
      stops.forEach((stop) => stop());
    };
  }, []);

  return (
    <>
      <div
        ref={element}
        class="canvas"
        tabIndex={0}
        role="application"
        aria-label="Diagram. Arrow keys select a table, and Enter opens its source."
        onKeyDown={handleKey}
        {...pointerHandlers}
      >
        <svg class={distance}>
          <g transform={transform}>
            <LivePicture />
          </g>
        </svg>
      </div>
      <ZoomControls camera={camera} onFit={fit} />
    </>
  );
}

function LivePicture(): VNode | null {
  if (!drawing.value) return null;
  const area = detailedArea.value;
  const faceOf = (box: Box): Face => (area && overlaps(area, box) ? 'rows' : 'poster');
  return (
    <Picture
      drawing={drawing.value}
      faceOf={faceOf}
      selection={selection.value}
      related={related.value}
      query={usedByQuery.value}
      current={drawing.value.scene.focus ?? view.value.focus}
      hovered={hovered.value}
    />
  );
}
