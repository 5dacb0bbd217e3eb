import type { VNode } from 'preact';
import { memo } from 'preact/compat';
import { useMemo } from 'preact/hooks';
import type { Link } from '../../../server/model/diagram';
import { classes } from '../../shared/text';
import type { Drawing } from '../drawing';
import { FRAME_HEADING, framesOf } from '../layout/frames';
import { overlaps, type Box } from '../layout/geometry';
import { linkShape, type LinkShape } from '../layout/link-shapes';
import { anchorsOf } from '../layout/table-metrics';
import type { Subset } from '../scene/query-usage';
import { isNamedOnly } from '../scene/scene';
import type { Selection } from '../scene/view';
import { BundleLine, hueClass, Line } from './lines';
import { TableBox } from './table-box';

/** What stands out in a picture. */
export interface Emphasis {
  selection?: Selection;
  related?: Subset;
  query?: Subset;
  /** The table under the editor's cursor. */
  current?: string;
  hovered?: string;
}

interface PictureProps extends Emphasis {
  drawing: Drawing;
  /** Given where rows would be too small to read: each table then shows its name at this size. */
  nameSize?: number;
  /** What lies outside of it is left out. */
  area?: Box;
}

const Table = memo(TableBox);

/** The SVG content of a drawing. It reads no state, so it serves the screen and exports alike. */
export function Picture(props: PictureProps): VNode {
  const { drawing, nameSize, area, selection, related, query, hovered } = props;
  const { scene, layout } = drawing;
  const shapes = useMemo(() => shapesOf(drawing), [drawing]);
  const { frames, bundles } = useMemo(() => framesOf(scene, layout), [drawing]);
  const bundled = useMemo(() => new Set(bundles.flatMap(({ links }) => links)), [bundles]);
  const hues = [...scene.centre.keys()];
  const isInArea = (box: Box): boolean => !area || overlaps(area, box);
  const tables = scene.tables.filter(({ id }) => isInArea(layout.boxes.get(id)!));
  const links = scene.links.filter(({ id }) => isInArea(shapes.get(id)!.bounds));

  const emphasisOf = (link: Link): string | undefined => {
    if (related?.links.has(link.id)) return 'lit';
    if (query?.links.has(link.id)) return 'queried';
    if (isNamedOnly(link, scene.hubs)) return undefined;
    if (link.from.table === hovered || link.to.table === hovered) return 'lit';
    return bundled.has(link) ? undefined : '';
  };
  const line = (link: Link, emphasis: string): VNode => (
    <Line key={link.id} link={link} emphasis={emphasis} {...shapes.get(link.id)!} />
  );
  const lines = (emphasis: string): VNode[] =>
    links.filter((link) => emphasisOf(link) === emphasis).map((link) => line(link, emphasis));

  return (
    <g class={classes('picture', related && 'has-selection')}>
      {bundles.map(
        (bundle, index) =>
          isInArea(bundle.bounds) && (
            <BundleLine
              key={index}
              bundle={bundle}
              isLit={bundle.places.some(
                ({ hue, tables }) => hue !== undefined && tables[0] === selection?.table,
              )}
            />
          ),
      )}
      {frames.map(
        ({ name, box }, index) =>
          isInArea(box) && (
            <g key={index}>
              <rect class="frame" {...box} rx={14} />
              <text
                class="frame-name"
                x={box.x + 30}
                y={box.y + FRAME_HEADING + 6}
                font-size={Math.max(18, nameSize ?? 0)}
              >
                {name}
              </text>
            </g>
          ),
      )}
      <g class="plain-links">{lines('')}</g>
      {tables.map((table) => (
        <Table
          key={table.id}
          table={table}
          box={layout.boxes.get(table.id)!}
          nameSize={nameSize}
          foundColumn={table.id === selection?.table ? selection.column : undefined}
          emphasis={classes(
            hues.includes(table.id) && `hub ${hueClass(hues.indexOf(table.id))}`,
            tableEmphasis(table.id, props),
          )}
        />
      ))}
      {/* On top, so that a line which only passes a table does not seem to end there. */}
      <g class="lit-links">
        {lines('queried')}
        {lines('lit')}
      </g>
    </g>
  );
}

/** The class names that say how a table stands out. */
export function tableEmphasis(
  id: string,
  { selection, related, query, current }: Emphasis,
): string {
  return classes(
    related?.tables.has(id) && 'related',
    query?.tables.has(id) && 'queried',
    id === current && 'current',
    (id === selection?.table || id === selection?.pathTo) && 'selected',
  );
}

function shapesOf({ scene, layout }: Drawing): Map<string, LinkShape> {
  // Lines to hubs come and go with the selection, and must not push the others aside.
  const lasting = scene.links.filter((link) => !isNamedOnly(link, scene.hubs));
  const passing = scene.links.filter((link) => isNamedOnly(link, scene.hubs));
  const anchors = new Map(
    [lasting, passing].flatMap((links) => [...anchorsOf(scene.tables, links)]),
  );
  return new Map(
    scene.links.map((link) => {
      const anchor = anchors.get(link.id)!;
      const from = { box: layout.boxes.get(link.from.table)!, anchor: anchor.from };
      const to = { box: layout.boxes.get(link.to.table)!, anchor: anchor.to };
      return [link.id, linkShape(link, from, to, layout.routes.get(link.id))];
    }),
  );
}
