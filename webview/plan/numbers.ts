import { roughly } from '../../server/model/gain';

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const rounded = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

/** `8.31`, `1,204`, `250K`. */
export function amount(value: number): string {
  if (value >= 100_000) return compact.format(value);
  return value >= 100 ? Math.round(value).toLocaleString('en') : rounded.format(value);
}

export function rowsText(rows: number): string {
  return `${amount(roughly(rows))} ${rows === 1 ? 'row' : 'rows'}`;
}

export function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${amount(milliseconds / 1000)} s`;
  return `${amount(Math.round(milliseconds * 100) / 100)} ms`;
}

export function bytes(size: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(
    units.length - 1,
    Math.floor(Math.log(Math.max(size, 1)) / Math.log(1024)),
  );
  return `${amount(size / 1024 ** power)} ${units[power]}`;
}

export function percent(share: number): string {
  return share > 0 && share < 0.01 ? '<1%' : `${Math.round(share * 100)}%`;
}

/** `12× lower`, `30% higher` or `about the same`. */
export function change(before: number, after: number): string {
  const [low, high] = [Math.min(before, after), Math.max(before, after)];
  if (high - low <= high * 0.02) return 'about the same';
  const direction = after < before ? 'lower' : 'higher';
  if (low === 0 || before === 0) return direction;
  if (high / low < 2) return `${percent((high - low) / before)} ${direction}`;
  return `${amount(Number((high / low).toPrecision(2)))}× ${direction}`;
}
