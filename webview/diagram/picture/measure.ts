import type { Size } from '../layout/geometry';
import { tableHeight } from '../layout/table-metrics';
import type { SceneTable } from '../scene/scene-tables';
import { marksOf } from './symbols';

/** These agree with picture.css. */
const FONTS = { title: '600 13px', heading: '600 12px', label: '12px', note: '11px' };
export type Font = keyof typeof FONTS;

export const PADDING = 10;
/** Where the text of a row starts, after its symbol. */
export const INDENT = 28;
export const MARK_WIDTH = 15;
export const TEXT_GAP = 12;
const [LEAST_WIDTH, MOST_WIDTH] = [140, 340];
/** Widths are rounded up to this, so that most keystrokes leave a table's size alone. */
const WIDTH_STEP = 20;

export function tableSize(table: SceneTable): Size {
  const line = (label: string, note: string): number =>
    INDENT + textWidth(label, 'label') + TEXT_GAP + textWidth(note, 'note');
  const tag = table.tag ? TEXT_GAP + textWidth(table.tag, 'note') : 0;
  const needed = Math.max(
    PADDING + textWidth(table.title, 'title') + tag,
    ...table.captions.map(({ text }) => INDENT + textWidth(text, 'note')),
    table.footer ? line(table.footer.label, table.footer.note) + MARK_WIDTH : 0,
    ...table.rows.map((row) => line(row.label, row.note) + marksOf(row).length * MARK_WIDTH),
  );
  const width = Math.ceil((needed + PADDING) / WIDTH_STEP) * WIDTH_STEP;
  return { width: Math.max(LEAST_WIDTH, Math.min(MOST_WIDTH, width)), height: tableHeight(table) };
}

const context = document.createElement('canvas').getContext('2d')!;
const widths = new Map<string, number>();
let family: string | undefined;

export function textWidth(text: string, font: Font): number {
  const key = `${font} ${text}`;
  let width = widths.get(key);
  if (width === undefined) {
    family ??= getComputedStyle(document.body).fontFamily;
    context.font = `${FONTS[font]} ${family}`;
    width = context.measureText(text).width;
    widths.set(key, width);
  }
  return width;
}

/** The text, cut short with an ellipsis if it is wider than `room`. */
export function shorten(text: string, font: Font, room: number): string {
  const width = textWidth(text, font);
  if (width <= room + 0.5) return text;
  const characters = [...text];
  for (let length = Math.floor((characters.length * room) / width); length > 1; length--) {
    const candidate = `${characters.slice(0, length).join('')}…`;
    if (textWidth(candidate, font) <= room) return candidate;
  }
  return '';
}

const LABEL_SIZE = 12;

/** A title at a given size, broken between its words, and cut short where its box ends. */
export function posterLines(title: string, size: number, { width, height }: Size): string[] {
  const room = ((width - PADDING) * LABEL_SIZE) / size;
  const mostLines = Math.max(1, Math.floor(height / (size * 1.1)));
  const lines: string[] = [];
  for (const word of title.split(/(?<=[_. ])|(?<=\p{Ll})(?=\p{Lu})/u)) {
    const fits = lines.length > 0 && textWidth(lines.at(-1) + word, 'label') <= room;
    lines.push(fits || lines.length === mostLines ? lines.pop() + word : word);
  }
  return lines.map((line) => shorten(line, 'label', room));
}
