import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { classes } from '../../shared/text';
import type { Box, Size } from '../layout/geometry';
import { HEADER_HEIGHT, ROW_HEIGHT, rowTop } from '../layout/table-metrics';
import type { SceneRow, SceneTable } from '../scene/scene-tables';
import { INDENT, MARK_WIDTH, PADDING, posterLines, shorten, TEXT_GAP, textWidth } from './measure';
import { marksOf, RowSymbol, symbolOf, SYMBOLS } from './symbols';

interface TableBoxProps {
  table: SceneTable;
  box: Box;
  /** Given to show the name alone, at this size. */
  nameSize?: number;
  /** Class names that say how it stands out. */
  emphasis: string;
  foundColumn?: string;
}

const RADIUS = 6;
const BASELINE = 15;

export function TableBox({ table, box, nameSize, emphasis, foundColumn }: TableBoxProps): VNode {
  const { x, y, width, height } = box;
  const content = useMemo(
    () =>
      nameSize === undefined ? (
        <Rows table={table} width={width} height={height} foundColumn={foundColumn} />
      ) : (
        <Poster title={table.title} size={nameSize} width={width} height={height} />
      ),
    [table, width, height, nameSize, foundColumn],
  );
  return (
    <g
      class={classes('table', table.kind, nameSize === undefined ? 'rows' : 'poster', emphasis)}
      transform={`translate(${x} ${y})`}
      data-table={table.id}
      role="img"
      aria-label={table.title}
    >
      <rect class="body" width={width} height={height} rx={RADIUS} />
      {content}
      <rect class="outline" width={width} height={height} rx={RADIUS} />
    </g>
  );
}

function Poster({ title, size, width, height }: Size & { title: string; size: number }): VNode {
  const lines = posterLines(title, size, { width, height });
  return (
    <>
      <title>{title}</title>
      {lines.map((line, index) => (
        <text
          key={index}
          class="poster-title"
          x={width / 2}
          y={height / 2 + (index - (lines.length - 1) / 2) * size * 1.1 + size * 0.35}
          font-size={size}
        >
          {line}
        </text>
      ))}
    </>
  );
}

function Rows(props: Size & Pick<TableBoxProps, 'table' | 'foundColumn'>): VNode {
  const { table, width, height, foundColumn } = props;
  const { title, tag, captions, footer } = table;
  const tagWidth = tag ? textWidth(tag, 'note') + TEXT_GAP : 0;
  const corner = `a${RADIUS} ${RADIUS} 0 0 1 ${RADIUS}`;
  const band = `M0 ${HEADER_HEIGHT}V${RADIUS}${corner} ${-RADIUS}H${width - RADIUS}${corner} ${RADIUS}V${HEADER_HEIGHT}z`;
  return (
    <>
      <g>
        <title>{title === table.id ? title : `${title} (${table.id})`}</title>
        {height > HEADER_HEIGHT ? (
          <path class="header" d={band} />
        ) : (
          <rect class="header" width={width} height={height} rx={RADIUS} />
        )}
        <text class="title" x={PADDING} y={20}>
          {shorten(title, 'title', width - 2 * PADDING - tagWidth)}
        </text>
        {tag && (
          <text class="note" x={width - PADDING} y={20}>
            {tag}
          </text>
        )}
      </g>
      {captions.map(({ kind, text }, index) => (
        <g key={kind} transform={`translate(0 ${HEADER_HEIGHT + index * ROW_HEIGHT})`}>
          <title>{`${SYMBOLS[kind].meaning}: ${text}`}</title>
          <RowSymbol name={kind} x={PADDING} y={5} />
          <text class={classes('aside', kind === 'many' && 'reference')} x={INDENT} y={BASELINE}>
            {shorten(text, 'note', width - INDENT - PADDING)}
          </text>
        </g>
      ))}
      {table.rows.map((row, index) => (
        <g
          key={row.column}
          class={classes('row', row.column === foundColumn && 'found')}
          transform={`translate(0 ${rowTop(table, index)})`}
          data-column={row.column}
        >
          <Column row={row} width={width} />
        </g>
      ))}
      {footer && (
        <g class="row footer" transform={`translate(0 ${rowTop(table, table.rows.length)})`}>
          <title>
            {table.omitted > 0 ? `Show all columns ${footer.note}` : 'Show fewer columns'}
          </title>
          <rect class="stripe" width={width} height={ROW_HEIGHT} />
          <path class="symbol" d={table.omitted > 0 ? 'M13 9.5l3 3 3-3' : 'M13 12.5l3-3 3 3'} />
          <text class="aside" x={INDENT} y={BASELINE}>
            {footer.label}
          </text>
          {footer.warns && (
            <RowSymbol name="unindexed" x={INDENT + textWidth(footer.label, 'note') + 4} y={5} />
          )}
          <text class="note reference" x={width - PADDING} y={BASELINE}>
            {shorten(footer.note, 'note', roomAfter(footer.label, width))}
          </text>
        </g>
      )}
    </>
  );
}

/** Where they don't both fit, the name matters more than the type. */
function Column({ row, width }: { row: SceneRow; width: number }): VNode {
  const marks = marksOf(row);
  const room = width - marks.length * MARK_WIDTH;
  const label = shorten(row.label, 'label', room - INDENT - PADDING);
  const marksLeft = INDENT + textWidth(label, 'label') + 4;
  const facts = new Set([symbolOf(row), row.nullable ? 'nullable' : 'required', ...marks] as const);
  const meanings = [...facts].map((name) => SYMBOLS[name].meaning);
  return (
    <>
      <title>{`${row.column} ${row.type}\n${meanings.join(', ')}`}</title>
      <rect class="stripe" width={width} height={ROW_HEIGHT} />
      <RowSymbol name={symbolOf(row)} x={PADDING} y={5} />
      <text class="column-name" x={INDENT} y={BASELINE}>
        {label}
      </text>
      {marks.map((name, index) => (
        <RowSymbol key={name} name={name} x={marksLeft + index * MARK_WIDTH} y={5} />
      ))}
      <text class={`note ${row.noteKind}`} x={width - PADDING} y={BASELINE}>
        {shorten(row.note, 'note', roomAfter(label, room))}
      </text>
    </>
  );
}

function roomAfter(label: string, width: number): number {
  return width - INDENT - textWidth(label, 'label') - TEXT_GAP - PADDING;
}
