/** How the values of a type lie on a line, so that they can be rounded and interpolated. */
export interface NumberLine {
  /** NaN for what is off the line, such as `infinity`. */
  toNumber(text: string): number;
  toText(position: number): string;
  /** What a value is rounded to, in a column whose values lie `span` apart. */
  unit(position: number, span: number): number;
}

/** `type` is a name in pg_type. */
export function numberLineOf(type: string): NumberLine | undefined {
  if (/^int[248]$/.test(type)) return numbers((value) => BigInt(Math.round(value)).toString());
  if (/^(numeric|float[48])$/.test(type)) return numbers((value) => `${+value.toPrecision(12)}`);
  if (type === 'date') return times(DAY);
  if (/^timestamp(tz)?$/.test(type)) return times(MINUTE);
  return undefined;
}

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const TIME_UNITS = [30 * DAY, DAY, 60 * MINUTE, MINUTE];

/** Three digits are kept, and up to six where a column's values would else fall together. */
function numbers(toText: NumberLine['toText']): NumberLine {
  const digit = (value: number, place: number): number =>
    10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) - place + 1);
  return {
    toNumber: (text) => (Number.isFinite(Number(text)) ? Number(text) : NaN),
    toText,
    unit: (value, span) =>
      Math.max(digit(value, 6), Math.min(digit(value, 3), span > 0 ? digit(span, 4) : Infinity)),
  };
}

/** Texts are in UTC, with or without the offset. */
function times(finest: number): NumberLine {
  return {
    toNumber(text) {
      const [, day, clock = '00:00'] =
        /^(\d{4}-\d\d-\d\d)(?: ([\d:.]+)(?:\+00)?)?$/.exec(text) ?? [];
      return Date.parse(`${day}T${clock}Z`);
    },
    toText(position) {
      const [day, clock = ''] = new Date(position).toISOString().split('T');
      return finest === DAY ? `${day}` : `${day} ${clock.slice(0, 5)}+00`;
    },
    unit: (_, span) =>
      Math.max(finest, span === 0 ? DAY : (TIME_UNITS.find((unit) => unit <= span / 500) ?? 0)),
  };
}
