import type { PlanSource, TableSize } from './plan';

/** The numbers of rows to plan with, by table id. */
export type Rows = Readonly<Record<string, number>>;

/** Near the most that a table of Postgres can hold. */
export const MOST_ROWS = 100_000_000_000;

export function isRowCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= MOST_ROWS;
}

const FACTORS: Readonly<Record<string, number>> = { k: 1e3, m: 1e6, b: 1e9 };

/** Reads `5000000`, `5,000,000`, `5e6` and `5M`. */
export function parseRowCount(text: string): number | undefined {
  const plain = text.replace(/[,_ ](?=\d{3}(?!\d))/g, '').trim();
  const [, figure, unit = ''] = /^(\d+(?:\.\d+)?(?:e\d+)?) ?([kmb])?$/i.exec(plain) ?? [];
  const rows = Number((Number(figure) * (FACTORS[unit.toLowerCase()] ?? 1)).toPrecision(15));
  return isRowCount(rows) ? rows : undefined;
}

export const ROW_COUNT_HINT = 'a whole number from 1 to 100 billion, such as 50000, 5M or 2B';

/** The tables that were planned at a size which nobody measured. */
export function assumedSizes({ sizes = [] }: PlanSource): TableSize[] {
  return sizes.filter(({ origin }) => origin === 'assumed' || origin === 'given');
}
