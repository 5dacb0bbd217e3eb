import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Link, Position } from '../../../server/model/diagram';
import { classes } from '../../shared/text';
import { centreOf, enclose, LINK_STUB, type Box } from '../layout/geometry';
import { linkShape } from '../layout/link-shapes';
import { BundleLine, describeLink, hueClass, Line } from '../picture/lines';
import { shorten, textWidth } from '../picture/measure';
import { tableEmphasis, type Emphasis } from '../picture/picture';
import type { Scene } from '../scene/scene';
import { hubCaption, type Chip, type Overview } from './overview-layout';
import { CHIP_PADDING, DOT_PITCH, HEADING_HEIGHT, PANEL_PADDING } from './panel';

interface OverviewProps extends Emphasis {
  overview: Overview;
  scene: Scene;
}

/** The SVG content of an overview. It reads no state, so it serves the screen and exports alike. */
export function OverviewPicture({ overview, scene, ...emphasis }: OverviewProps): VNode {
  const { selection, related, query, hovered } = emphasis;
  const { centre, groups, chips, lines, bundles } = overview;
  const tables = useMemo(() => new Map(scene.tables.map((table) => [table.id, table])), [scene]);

  // A hub's links are too many for lines of their own, so its bundles light up instead.
  const pointedAt = selection?.pathTo === undefined ? [hovered, selection?.table] : [];
  const touches = ({ from, to }: Link, isHub: boolean): boolean =>
    [from, to].some(({ table }) => pointedAt.includes(table) && scene.centre.has(table) === isHub);
  const emphasisOf = (link: Link): string | undefined => {
    const isOnPath = selection?.pathTo !== undefined && related?.links.has(link.id);
    if (isOnPath || touches(link, false)) return 'lit';
    return query?.links.has(link.id) ? 'queried' : undefined;
  };
  const attachment = (table: string): { box: Box; anchor: number } => {
    const group = groups.find(({ tables }) => tables.includes(table));
    const box = chips.get(table)?.box ?? group!.rest ?? group!.box;
    return { box, anchor: box.height / 2 };
  };
  const inner = new Set(lines.map(({ link }) => link.id));
  const unbundled = scene.links.filter((link) => !inner.has(link.id) && emphasisOf(link));

  return (
    <g class={classes('picture overview', related && 'has-selection')}>
      {bundles.map((bundle, index) => (
        <BundleLine
          key={index}
          bundle={bundle}
          isLit={bundle.links.some((link) => touches(link, true))}
        />
      ))}
      {centre && <Panel group={centre} />}
      {groups.map((group, index) => {
        const hidden = group.tables.filter((id) => !chips.has(id));
        const isRelated = hidden.some((id) => related?.tables.has(id) || query?.tables.has(id));
        const titles = hidden.map((id) => tables.get(id)!.title);
        return <Panel key={index} {...{ group, index, isRelated }} hidden={titles} />;
      })}
      {lines.map(({ link, line }) => (
        <g
          key={link.id}
          class={classes('link inner', !link.enforced && 'unenforced', emphasisOf(link))}
          data-link={link.id}
        >
          <title>{describeLink(link)}</title>
          <path class="line" d={line} />
        </g>
      ))}
      {[...chips].map(([id, chip]) => (
        <g
          key={id}
          class={classes(
            'table chip',
            tables.get(id)!.kind,
            chip.hub && `hub ${hueClass(chip.hub.hue)}`,
            tableEmphasis(id, emphasis),
          )}
          transform={`translate(${chip.box.x} ${chip.box.y})`}
          data-table={id}
          role="img"
          aria-label={chip.title}
        >
          <title>{chip.title === id ? id : `${chip.title} (${id})`}</title>
          <ChipFace chip={chip} />
        </g>
      ))}
      <g class="lit-links">
        {unbundled.map((link) => {
          const [from, to] = [attachment(link.from.table), attachment(link.to.table)];
          const shape = {
            ...linkShape(link, from, to, inwardRoute(from.box, to.box)),
            isLoose: false,
          };
          return <Line key={link.id} link={link} emphasis={emphasisOf(link)!} {...shape} />;
        })}
      </g>
    </g>
  );
}

/** Tables that stand above each other are joined on the side of the hubs, away from the page's edge. */
function inwardRoute(from: Box, to: Box): Position[] | undefined {
  const both = enclose([from, to]);
  if (both.width >= from.width + to.width + 2 * LINK_STUB) return undefined;
  const x = centreOf(both).x > 0 ? both.x - LINK_STUB : both.x + both.width + LINK_STUB;
  return [to, from].map((box) => ({ x, y: centreOf(box).y }));
}

interface PanelProps {
  group: Overview['groups'][number];
  index?: number;
  /** The titles of the tables that have no chip. */
  hidden?: readonly string[];
  isRelated?: boolean;
}

function Panel({ group, index, hidden = [], isRelated }: PanelProps): VNode {
  const { name, tables, box, rest } = group;
  return (
    <g class={classes('panel', isRelated && 'related')} data-group={index}>
      <rect class="frame" {...box} rx={8} />
      <g class="heading">
        <title>{['Zoom in', ...(rest ? [] : hidden)].join('\n')}</title>
        <rect class="stripe" {...box} height={HEADING_HEIGHT} rx={8} />
        <text class="group-name" x={box.x + PANEL_PADDING} y={box.y + 17}>
          {name}
        </text>
        <text
          class="count"
          x={box.x + PANEL_PADDING + textWidth(name, 'heading') + 7}
          y={box.y + 17}
        >
          {tables.length}
        </text>
      </g>
      {rest && (
        <g class="heading">
          <title>{hidden.join('\n')}</title>
          <rect class="stripe" {...rest} rx={4} />
          <text class="count rest" x={rest.x + CHIP_PADDING} y={rest.y + 13}>
            {hidden.length} more
          </text>
        </g>
      )}
    </g>
  );
}

function ChipFace({ chip: { title, box, dots, hub } }: { chip: Chip }): VNode {
  const { width, height } = box;
  const room = width - 2 * CHIP_PADDING - dots.length * DOT_PITCH;
  const shape = { width, height, rx: hub ? 9 : 4 };
  return (
    <>
      <rect class="body" {...shape} />
      <rect class="outline" {...shape} />
      {hub ? (
        <>
          <text class="title group-name" x={width / 2} y={18}>
            {shorten(title, 'heading', room)}
          </text>
          <text class="count" x={width / 2} y={33}>
            {hubCaption(hub.neighbours)}
          </text>
        </>
      ) : (
        <text class="title" x={CHIP_PADDING} y={14}>
          {shorten(title, 'label', room)}
        </text>
      )}
      {dots.map((hue, index) => (
        <circle
          key={hue}
          class={`dot ${hueClass(hue)}`}
          cx={width - (dots.length - index) * DOT_PITCH + 1}
          cy={height / 2}
          r={3}
        />
      ))}
    </>
  );
}
