import { computed, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { ZoomControls } from './controls/zoom-controls';
import { drawing } from './drawing';
import { camera, fit, LEAST_ZOOM_FOR_ROWS, showAll, showTables, startFraming } from './framing';
import { handleKey } from './keyboard';
import { contains, grow, type Box } from './layout/geometry';
import { overview, showsOverview } from './overview/overview';
import { OverviewPicture } from './overview/overview-picture';
import { Picture } from './picture/picture';
import { pointerHandlers } from './pointer';
import { hovered, related, selection } from './selection';
import { scene, usedByQuery, view } from './state';

/** The size on screen of a name that stands alone. It is kept in steps of zoom. */
const [NAME_SIZE, NAME_STEP] = [12, 1.12];
/** How far past the screen is drawn, in its pixels. */
const OVERSCAN = 300;

/** A pan moves the painted sheet as it is. Only a zoom has the picture painted again. */
const shift = computed(() => {
  const { x, y } = camera.shot.value;
  // Between two pixels, the sheet would be blurred.
  const snap = (length: number): number => Math.round(length * devicePixelRatio) / devicePixelRatio;
  return `transform: translate(${snap(x)}px, ${snap(y)}px)`;
});
const scale = computed(() => `scale(${camera.shot.value.k})`);
const nameSize = computed(() => {
  const { k } = camera.shot.value;
  if (k >= LEAST_ZOOM_FOR_ROWS) return undefined;
  return NAME_SIZE / NAME_STEP ** Math.round(Math.log(k) / Math.log(NAME_STEP));
});
const distance = computed(() => (nameSize.value === undefined ? 'near' : 'far'));

/** Only this is drawn. It reaches past the screen, so it need not move with each frame. */
const drawnArea = signal<Box | undefined>();

function updateDrawnArea(): void {
  const [area, { visible }] = [drawnArea.peek(), camera];
  const next = grow(visible, OVERSCAN / camera.shot.peek().k);
  if (!area || !contains(area, visible) || area.width > 1.5 * next.width) drawnArea.value = next;
}

/** The interactive picture. */
export function Canvas(): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const wasFramed = camera.isFramed;
    camera.attach(element.current!);
    camera.isFramed = wasFramed;
    const stops = [startFraming(), camera.shot.subscribe(updateDrawnArea)];
    const resizes = new ResizeObserver(() => {
      const { table, pathTo } = selection.peek() ?? {};
      if (camera.isFramed) fit();
      if (table !== undefined)
        showTables(pathTo === undefined ? [table] : [...related.peek()!.tables]);
      updateDrawnArea();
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
      <ZoomControls camera={camera} onFit={showAll} />
    </>
  );
}

function LivePicture(): VNode | null {
  const emphasis = {
    selection: selection.value,
    related: related.value,
    query: usedByQuery.value,
    current: scene.value.focus ?? view.value.focus,
    hovered: hovered.value,
  };
  if (showsOverview.value) {
    return <OverviewPicture overview={overview.value!} scene={scene.value} {...emphasis} />;
  }
  if (!drawing.value) return null;
  return (
    <Picture
      drawing={drawing.value}
      nameSize={nameSize.value}
      area={drawnArea.value}
      {...emphasis}
    />
  );
}
