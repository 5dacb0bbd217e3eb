import { computed, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { ZoomControls } from './controls/zoom-controls';
import { drawing } from './drawing';
import { camera, fit, startFraming } from './framing';
import { handleKey } from './keyboard';
import { contains, grow, type Box } from './layout/geometry';
import { Picture } from './picture/picture';
import { pointerHandlers } from './pointer';
import { hovered, related, selection } from './selection';
import { usedByQuery, view } from './state';

/** Below this zoom rows cannot be read, so each table shows its name alone. */
const LEAST_ZOOM_FOR_ROWS = 0.45;

/** A pan moves the painted sheet as it is. Only a zoom has the picture painted again. */
const shift = computed(() => {
  const { x, y } = camera.shot.value;
  // Between two pixels, the sheet would be blurred.
  const snap = (length: number): number => Math.round(length * devicePixelRatio) / devicePixelRatio;
  return `transform: translate(${snap(x)}px, ${snap(y)}px)`;
});
const scale = computed(() => `scale(${camera.shot.value.k})`);
const distance = computed(() => (camera.shot.value.k < LEAST_ZOOM_FOR_ROWS ? 'far' : 'near'));

/** Up close, only this is drawn. It reaches well past the screen, so it seldom has to move. */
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
        <div class="sheet" style={shift}>
          <svg class={distance}>
            <g transform={scale}>
              <LivePicture />
            </g>
          </svg>
        </div>
      </div>
      <ZoomControls camera={camera} onFit={fit} />
    </>
  );
}

function LivePicture(): VNode | null {
  if (!drawing.value) return null;
  const area = detailedArea.value;
  return (
    <Picture
      drawing={drawing.value}
      face={area ? 'rows' : 'poster'}
      area={area}
      selection={selection.value}
      related={related.value}
      query={usedByQuery.value}
      current={drawing.value.scene.focus ?? view.value.focus}
      hovered={hovered.value}
    />
  );
}
