import { render } from 'preact';
import { toDbml } from '../../server/formats/dbml';
import { diagramToMermaid } from '../../server/formats/mermaid';
import { drawing } from './drawing';
import { stage } from './framing';
import { host } from './host';
import { grow, type Box } from './layout/geometry';
import { overview, showsOverview } from './overview/overview';
import { OverviewPicture } from './overview/overview-picture';
import { colourOf } from './palette';
import { Picture } from './picture/picture';
import pictureStyle from './picture/picture.css' with { type: 'text' };
import { scene, schema } from './state';

export type TextFormat = 'Mermaid' | 'DBML' | 'SVG';
export type Format = TextFormat | 'PNG';

const EXTENSIONS = { Mermaid: 'mmd', DBML: 'dbml', SVG: 'svg', PNG: 'png' };

/** An export holds what the diagram shows now: the same tables at the same level of detail. */
export async function saveAs(format: Format): Promise<void> {
  const name = (scene.value.focus ?? schema.value!.name).replace(/[^\p{L}\p{N}_-]+/gu, '-');
  host.send({
    kind: 'save',
    fileName: `${name.replace(/^-|-$/g, '') || 'schema'}.${EXTENSIONS[format]}`,
    ...(format === 'PNG'
      ? { content: await toPng(), encoding: 'base64' }
      : { content: toText(format), encoding: 'utf8' }),
  });
}

export function copyAs(format: TextFormat): void {
  host.send({ kind: 'copy', text: toText(format), what: format });
}

function toText(format: TextFormat): string {
  if (format === 'Mermaid') return diagramToMermaid(scene.value);
  if (format === 'SVG') return toSvg();
  // DBML describes a database, so it has all columns, and the junction tables that are folded.
  const { tables, links } = scene.value;
  const shown = new Set([...tables.map(({ id }) => id), ...links.map(({ junction }) => junction)]);
  const whole = schema.value!;
  return toDbml({ ...whole, tables: whole.tables.filter(({ id }) => shown.has(id)) });
}

function paper(): Box {
  const { x, y, width, height } = grow(stage.value!.bounds, 40);
  return { x, y, width: Math.ceil(width), height: Math.ceil(height) };
}

function toSvg(): string {
  const { x, y, width, height } = paper();
  const style = pictureStyle
    .replace(/\/\*.*?\*\//gs, '')
    .replace(/var\((--[\w-]+)\)/g, (_, variable: string) => colourOf(variable));
  const holder = document.createElement('div');
  render(
    <svg
      width={width}
      height={height}
      viewBox={`${x} ${y} ${width} ${height}`}
      font-family={getComputedStyle(document.body).fontFamily}
    >
      <style>{style}</style>
      <rect x={x} y={y} width={width} height={height} fill={colourOf('--background')} />
      {showsOverview.value ? (
        <OverviewPicture overview={overview.value!} scene={scene.value} />
      ) : (
        <Picture drawing={drawing.value!} />
      )}
    </svg>,
    holder,
  );
  const svg = new XMLSerializer().serializeToString(holder.firstChild!);
  render(null, holder);
  return svg;
}

/** Below the largest canvas that Chromium paints. */
const MOST_PIXELS_ACROSS = 16_000;
const MOST_PIXELS = 64_000_000;

async function toPng(): Promise<string> {
  const { width, height } = paper();
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(toSvg())}`;
  await image.decode();
  const scale = Math.min(
    2,
    MOST_PIXELS_ACROSS / Math.max(width, height),
    Math.sqrt(MOST_PIXELS / (width * height)),
  );
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [width * scale, height * scale];
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL('image/png').replace(/^[^,]*,/, '');
}
