import type { UsedValue } from '../../model/plan';
import type { Json } from '../../model/query';
import type { Session } from '../database';
import { tryQuery } from '../session';
import {
  mapVariants,
  quantile,
  rankValues,
  sameVariants,
  searchTerm,
  type Variants,
} from './choose-values';
import { type Distribution, readDistribution } from './distribution';
import type { ParameterUse, TableColumn } from './parameter-uses';
import { fromText, makeUp, toText, type ValueType } from './value-types';

const PAGE_SIZE = 20;
const LIST_LENGTH = 3;

/** A parameter that neither the code nor the user gives a value. */
export interface OpenParameter {
  readonly type: ValueType;
  readonly use: ParameterUse;
  /** Whether the statement also bounds the same column from the other side. */
  readonly closesRange: boolean;
}

export interface Picked {
  readonly variants: Variants<Json>;
  readonly origin: UsedValue['origin'];
}

/** Picks the values of one call. It never gives the same comparison the same value twice. */
export class ValuePicker {
  private readonly distributions = new Map<string, Distribution | undefined>();
  private readonly taken = new Map<string, number>();

  constructor(private readonly session: Session) {}

  async pick(parameter: OpenParameter): Promise<Picked> {
    const { type, use } = parameter;
    if (use.role === 'limit') return { variants: sameVariants(PAGE_SIZE), origin: 'made up' };
    if (use.role === 'offset') return { variants: sameVariants(0), origin: 'made up' };
    const count = type.isArray && use.role !== 'element' ? LIST_LENGTH : 1;
    const first = this.take(`${use.column ? idOf(use.column) : type.name} ${use.role}`, count);
    const ordinals = Array.from({ length: count }, (_, i) => first + i);
    const toValue = (texts: string[]): Json => {
      const values = [...new Set(texts)].map((text) => fromText(fold(text, use), type));
      return type.isArray ? values : (values[0] ?? null);
    };

    const distribution = use.column && (await this.distributionOf(use.column));
    const candidates = distribution && candidatesFor(parameter, distribution);
    if (distribution && candidates?.typical.length) {
      const variants = mapVariants(candidates, (ranked) =>
        toValue(ordinals.map((ordinal) => ranked[ordinal % ranked.length] ?? '')),
      );
      const isSameType = use.column?.type === type.elementOid;
      if (isSameType || (await this.fits(variants, type))) {
        return { variants, origin: distribution.origin };
      }
    }
    const shift = use.role === 'upper bound' ? LIST_LENGTH * 10 : 0;
    const madeUp = toValue(ordinals.map((ordinal) => makeUp(type, ordinal + shift)));
    return { variants: sameVariants(madeUp), origin: 'made up' };
  }

  /** Whether Postgres reads all three as values of the type. */
  async fits(variants: Variants<Json>, type: ValueType): Promise<boolean> {
    if (type.category === 'S' && !type.isArray) return true;
    const texts = Object.values(variants).map((value: Json) => toText(value, type));
    const casts = texts.map((_, i) => `$${i + 1}::${type.name} IS NULL`);
    return (await tryQuery(this.session, `SELECT ${casts.join()}`, texts)).length > 0;
  }

  private take(key: string, count: number): number {
    const first = this.taken.get(key) ?? 0;
    this.taken.set(key, first + count);
    return first;
  }

  private async distributionOf(column: TableColumn): Promise<Distribution | undefined> {
    const id = idOf(column);
    if (!this.distributions.has(id)) {
      this.distributions.set(id, await readDistribution(this.session, column));
    }
    return this.distributions.get(id);
  }
}

/** An open range takes the outer tenth of a column, and a closed one a twentieth. */
function candidatesFor(
  { use, type, closesRange }: OpenParameter,
  distribution: Distribution,
): Variants<string[]> {
  const { elements } = distribution;
  if (use.role === 'lower bound') return sameVariants([quantile(distribution, 0.9)]);
  if (use.role === 'upper bound') {
    return sameVariants([quantile(distribution, closesRange ? 0.95 : 0.1)]);
  }
  if (elements.length > 0 && (use.role === 'element' || type.isArray)) {
    return rankValues({ ...distribution, common: elements, commonShare: 1, spread: [] });
  }
  const ranked = rankValues(distribution);
  if (use.role !== 'pattern') return ranked;
  const wildcards = { before: /%/.test(use.prefix ?? ''), after: /%/.test(use.suffix ?? '') };
  return mapVariants(ranked, (values) =>
    values.slice(0, LIST_LENGTH).map((value) => searchTerm(value, distribution, wildcards)),
  );
}

function fold(text: string, { folded }: ParameterUse): string {
  if (folded === 'lower') return text.toLowerCase();
  return folded === 'upper' ? text.toUpperCase() : text;
}

export function idOf({ relation, name }: TableColumn): string {
  return JSON.stringify([relation.schema, relation.name, name]);
}
