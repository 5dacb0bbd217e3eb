import type { VNode } from 'preact';
import { memo } from 'preact/compat';
import { useMemo } from 'preact/hooks';
import type { Link } from '../../../server/model/diagram';
import { classes } from '../../shared/text';
import type { Drawing } from '../drawing';
import { overlaps, type Box } from '../layout/geometry';
import { linkShape, type LinkShape } from '../layout/link-shapes';
import { anchorsOf } from '../layout/table-metrics';
import type { Subset } from '../scene/query-usage';
import { isNamedOnly } from '../scene/scene';
import type { Selection } from '../scene/view';
import { TableBox, type Face } from './table-box';

interface PictureProps {
  drawing: Drawing;
  face: Face;
  /** What lies outside of it is left out. */
  area?: Box;
  selection?: Selection;
  related?: Subset;
  query?: Subset;
  /** The table under the editor's cursor. */
  current?: string;
  hovered?: string;
}

const Table = memo(TableBox);

/** The SVG content of a drawing. It reads no state, so it serves the screen and exports alike. */
export function Picture(props: PictureProps): VNode {
  const { drawing, face, area, selection, related, query, current, hovered } = props;
  const { scene, layout } = drawing;
  const shapes = useMemo(() => shapesOf(drawing), [drawing]);
  const isInArea = (box: Box): boolean => !area || overlaps(area, box);
  const tables = scene.tables.filter(({ id }) => isInArea(layout.boxes.get(id)!));
  const links = scene.links.filter(({ id }) => isInArea(shapes.get(id)!.bounds));

  const emphasisOf = (link: Link): string | undefined => {
    if (related?.links.has(link.id)) return 'lit';
    if (query?.links.has(link.id)) return 'queried';
    if (isNamedOnly(link, scene.hubs)) return undefined;
    return link.from.table === hovered || link.to.table === hovered ? 'lit' : '';
  };
  const line = (link: Link, emphasis: string): VNode => (
    <Line key={link.id} link={link} emphasis={emphasis} {...shapes.get(link.id)!} />
  );
  const lines = (emphasis: string): VNode[] =>
    links.filter((link) => emphasisOf(link) === emphasis).map((link) => line(link, emphasis));

  return (
    <g class={classes('picture', related && 'has-selection')}>
      <g class="plain-links">{lines('')}</g>

      {tables.map((table) => {
        const { id } = table;
        const box = layout.boxes.get(id)!;
        const isSelected = id === selection?.table || id === selection?.pathTo;
        return (
          <Table
            key={id}
            table={table}
            box={box}
            face={face}
            foundColumn={id === selection?.table ? selection.column : undefined}
            emphasis={classes(
              related?.tables.has(id) && 'related',
              query?.tables.has(id) && 'queried',
              id === current && 'current',
              isSelected && 'selected',
            )}
          />
        );
      })}
      {/* On top, so that a line which only passes a table does not seem to end there. */}
      <g class="lit-links">
        {lines('queried')}
        {lines('lit')}
      </g>
    </g>
  );
}

const Line = memo(
  ({ link, line, marks, isLoose, emphasis }: LinkShape & { link: Link; emphasis: string }) => (
    <g
      class={classes('link', !link.enforced && 'unenforced', isLoose && 'loose', emphasis)}
      data-link={link.id}
    >
      <title>{describe(link)}</title>
      <path class="reach" d={line} />
      <path class="line" d={line} />
      <path class="marks" d={marks} />
    </g>
  ),
);

function describe({ from, to, junction, enforced }: Link): string {
  if (junction !== undefined) return `${from.table} ↔ ${to.table}, through ${junction}`;
  const key = `${from.table} (${from.columns.join(', ')}) → ${to.table} (${to.columns.join(', ')})`;
  return enforced ? key : `${key}, without a constraint`;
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
