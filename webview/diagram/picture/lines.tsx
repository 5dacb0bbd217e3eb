import type { VNode } from 'preact';
import { memo } from 'preact/compat';
import type { Link } from '../../../server/model/diagram';
import { count } from '../../../server/model/wording';
import { classes } from '../../shared/text';
import type { Bundle } from '../layout/bundles';
import type { LinkShape } from '../layout/link-shapes';

export const Line = memo(
  ({ link, line, marks, isLoose, emphasis }: LinkShape & { link: Link; emphasis: string }) => (
    <g
      class={classes('link', !link.enforced && 'unenforced', isLoose && 'loose', emphasis)}
      data-link={link.id}
    >
      <title>{describeLink(link)}</title>
      <path class="reach" d={line} />
      <path class="line" d={line} />
      <path class="marks" d={marks} />
    </g>
  ),
);

const MOST_LINKS_LISTED = 12;
const MOST_BUNDLE_WIDTH = 4.5;

export const BundleLine = memo(({ bundle, isLit }: { bundle: Bundle; isLit?: boolean }): VNode => {
  const { places, links, line, ends, hue } = bundle;
  const width = Math.min(MOST_BUNDLE_WIDTH, 0.3 + Math.sqrt(links.length));
  const summary = `${places[0].name} and ${places[1].name}: ${count(links.length, 'relation')}`;
  const listed = links.slice(0, MOST_LINKS_LISTED).map(describeLink);
  return (
    <g class={classes('bundle', hue !== undefined && hueClass(hue), isLit && 'lit')}>
      <title>
        {[summary, ...listed, ...(listed.length < links.length ? ['…'] : [])].join('\n')}
      </title>
      <path class="reach" d={line} />
      <path class="strand" d={line} stroke-width={width} />
      {ends.map(({ x, y }, index) => (
        <circle key={index} class="dot" cx={x} cy={y} r={2.5 + width / 2} />
      ))}
    </g>
  );
});

/** As many as picture.css has. */
const HUES = 7;

/** The class that gives a hub's colour to what stands for it. */
export function hueClass(hue: number): string {
  return `hue-${hue % HUES}`;
}

export function describeLink({ from, to, junction, enforced }: Link): string {
  if (junction !== undefined) return `${from.table} ↔ ${to.table}, through ${junction}`;
  const key = `${from.table} (${from.columns.join(', ')}) → ${to.table} (${to.columns.join(', ')})`;
  return enforced ? key : `${key}, without a constraint`;
}
