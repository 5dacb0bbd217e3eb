import { signal } from '@preact/signals';
import { pointer, select } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent } from 'd3-zoom';
import type { Position } from '../../server/model/diagram';
import { centreOf, contains, type Box } from './layout/geometry';

/** A point `p` of the picture is at `p * k + (x, y)` on the screen. */
export interface Shot {
  readonly x: number;
  readonly y: number;
  readonly k: number;
}

const [LEAST_ZOOM, MOST_ZOOM] = [0.01, 3];
/** How far the pointer may travel in what still counts as a click. */
export const CLICK_SLACK = 4;
const MARGIN = 24;
const EDGE = 8;

/** Pans and zooms over a picture. Scrolling pans, and Ctrl with the wheel, or a pinch, zooms. */
export class Camera {
  readonly shot = signal<Shot>({ x: 0, y: 0, k: 1 });
  /** Whether the picture is still as `frame` left it, and so may be framed again on a resize. */
  isFramed = false;
  /** Scrolling stops at its edges, as in a document. Dragging goes anywhere. */
  picture?: Box;
  private element?: HTMLElement;
  private readonly behaviour = zoom<HTMLElement, unknown>()
    .scaleExtent([LEAST_ZOOM, MOST_ZOOM])
    .clickDistance(CLICK_SLACK)
    .filter((event: MouseEvent) => {
      if (event.type === 'wheel') return false;
      return (
        event.button === 1 ||
        (!event.button && !(event.target as Element).closest('.table:not(.chip)'))
      );
    })
    .on('zoom', ({ transform: { x, y, k } }: D3ZoomEvent<HTMLElement, unknown>) => {
      this.isFramed = false;
      this.shot.value = { x, y, k };
    });

  /** `takesOver` hears of each zoom that the user asks for, and may do something else instead. */
  constructor(
    private readonly takesOver?: (from: number, to: number, point?: Position) => boolean,
  ) {}

  attach(element: HTMLElement): void {
    this.element = element;
    select(element)
      .call(this.behaviour)
      .on('dblclick.zoom', null)
      .on('wheel.pan', (event: WheelEvent) => this.scroll(event), { passive: false });
    this.moveTo(this.shot.peek());
  }

  /** The part of the picture that is on screen. */
  get visible(): Box {
    const { x, y, k } = this.shot.peek();
    const { clientWidth = 0, clientHeight = 0 } = this.element ?? {};
    return { x: -x / k, y: -y / k, width: clientWidth / k, height: clientHeight / k };
  }

  /** The middle of the screen. */
  get middle(): Position {
    const { clientWidth = 0, clientHeight = 0 } = this.element ?? {};
    return { x: clientWidth / 2, y: clientHeight / 2 };
  }

  /** The point of the picture that is at a point of the screen. */
  pointAt(point: Position): Position {
    const { x, y, k } = this.shot.peek();
    return { x: (point.x - x) / k, y: (point.y - y) / k };
  }

  /** Shows a point of the picture at a point of the screen. */
  put({ x, y }: Position, at: Position, k: number): void {
    this.moveTo({ x: at.x - x * k, y: at.y - y * k, k });
  }

  moveTo({ x, y, k }: Shot): void {
    if (!this.element || !(k > 0)) return;
    this.behaviour.transform(select(this.element), zoomIdentity.translate(x, y).scale(k));
  }

  zoomBy(factor: number, point?: Position): void {
    const { k } = this.shot.peek();
    if (this.takesOver?.(k, k * factor, point)) return;
    const at = point ?? this.middle;
    this.put(this.pointAt(at), at, Math.max(LEAST_ZOOM, Math.min(MOST_ZOOM, k * factor)));
  }

  panBy(right: number, down: number): void {
    const { x, y, k } = this.shot.peek();
    this.moveTo({ x: x - right, y: y - down, k });
  }

  /** Shows all of a box. */
  frame(box: Box, mostZoom = 1, leastZoom = 0): void {
    this.centre(box, Math.max(leastZoom, Math.min(mostZoom, this.zoomToFit(box))));
    this.isFramed = true;
  }

  /** Shows the top of a box that is too tall to be read all at once. */
  frameWidth(box: Box, margin: number): void {
    const width = this.element?.clientWidth ?? 0;
    const k = Math.min(1, (width - 2 * margin) / box.width);
    this.moveTo({ x: width / 2 - centreOf(box).x * k, y: margin - box.y * k, k });
    this.isFramed = true;
  }

  /** Moves only if the box is off screen, or smaller than `leastZoom` although it could fit. */
  bringIntoView(box: Box, leastZoom = 0): void {
    const { k } = this.shot.peek();
    const zoom = Math.min(Math.max(k, leastZoom), this.zoomToFit(box));
    if (zoom > k || !contains(this.visible, box)) this.centre(box, zoom);
  }

  /** Moves up or down by as little as shows the box, or its top. */
  scrollIntoView(box: Box): void {
    const { y, height } = this.visible;
    const below = Math.max(0, box.y + box.height + MARGIN - (y + height));
    const down = box.y < y + below ? box.y - y - MARGIN / 2 : below;
    if (down !== 0) this.panBy(0, down * this.shot.peek().k);
  }

  zoomToFit({ width, height }: Box): number {
    const { clientWidth = 0, clientHeight = 0 } = this.element ?? {};
    const fit = Math.min((clientWidth - MARGIN) / width, (clientHeight - MARGIN) / height);
    return Math.max(LEAST_ZOOM, fit);
  }

  private centre(box: Box, k: number): void {
    this.put(centreOf(box), this.middle, k);
  }

  private scroll(event: WheelEvent): void {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) {
      const [x, y] = pointer(event, this.element);
      return this.zoomBy(2 ** Math.max(-0.3, Math.min(0.3, -event.deltaY * 0.02)), { x, y });
    }
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 20;
    const [x, y] = [event.deltaX * pixels, event.deltaY * pixels];
    const [across, down] = event.shiftKey && x === 0 ? [y, 0] : [x, y];
    const { visible, picture = visible } = this;
    const { k } = this.shot.peek();
    const limited = (wish: number, start: 'x' | 'y', size: 'width' | 'height'): number => {
      const before = (picture[start] - visible[start]) * k;
      const after = before + (picture[size] - visible[size]) * k;
      return Math.max(Math.min(0, before - EDGE), Math.min(wish, Math.max(0, after + EDGE)));
    };
    this.panBy(limited(across, 'x', 'width'), limited(down, 'y', 'height'));
  }
}
