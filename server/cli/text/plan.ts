import type { PlanNode } from '../../model/plan';
import { paint } from '../terminal';
import { figure, type Lines, shorten } from './layout';

const BAR_WIDTH = 8;
const GUTTER = ' '.repeat(BAR_WIDTH + ' 100% '.length);
const LONGEST_DETAIL = 110;

/**
 * A plan as a tree. The bar is the node's own share of the cost, or of the time under ANALYZE.
 *
 *     ░░░░░░░░   1% Limit  cost 5,234, 10 rows
 *     ████████  99% └─ Seq Scan on post  cost 5,210, 4,950 rows
 *                        Filter: (draft IS FALSE)
 */
export function planText(node: PlanNode, branch = '', trunk = ''): Lines {
  const detailPrefix = GUTTER + trunk + (node.children.length ? '│ ' : '  ');
  return [
    `${bar(node.share)} ${paint('dim', branch)}${nodeTitle(node)}  ${paint('dim', figures(node))}`,
    ...node.details.map(({ label, text }) =>
      paint('dim', `${detailPrefix}${label}: ${shorten(text, LONGEST_DETAIL)}`),
    ),
    ...node.children.flatMap((child, at) =>
      at === node.children.length - 1
        ? planText(child, `${trunk}└─ `, `${trunk}   `)
        : planText(child, `${trunk}├─ `, `${trunk}│  `),
    ),
  ];
}

function bar(share: number): string {
  const filled = Math.round(Math.min(Math.max(share, 0), 1) * BAR_WIDTH);
  return (
    paint(share >= 0.5 ? 'red' : 'yellow', '█'.repeat(filled)) +
    paint('dim', '░'.repeat(BAR_WIDTH - filled)) +
    `${Math.round(share * 100)}%`.padStart(5)
  );
}

function nodeTitle({ title, table, alias, index }: PlanNode): string {
  const parts = [
    paint('bold', title),
    table && `on ${table}`,
    alias !== table && alias,
    index && `using ${index}`,
  ];
  return parts.filter(Boolean).join(' ');
}

function figures({ totalCost, estimatedRows, actual }: PlanNode): string {
  if (!actual) return `cost ${figure(totalCost)}, ${amount(estimatedRows, 'row')}`;
  if (actual.loops === 0) return 'never run';
  const parts = [
    `${figure(actual.totalTime)} ms`,
    `${amount(actual.rows, 'row')} (${figure(estimatedRows)} expected)`,
    actual.loops > 1 && amount(actual.loops, 'loop'),
    amount(actual.buffersHit + actual.buffersRead, 'buffer'),
  ];
  return parts.filter(Boolean).join(', ');
}

function amount(value: number, noun: string): string {
  return `${figure(value)} ${noun}${value === 1 ? '' : 's'}`;
}
