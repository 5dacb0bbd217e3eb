import type { UsedValue } from '../../model/plan';
import type { Choices, Json, KeySource, Parameter, Statement } from '../../model/query';
import type { Node } from '../../sql/parse';
import { readRelations } from '../catalog/read-relations';
import type { BoundStatement, Session } from '../database';
import { mapVariants, sameVariants, type Variants } from './choose-values';
import { findParameterUses, type ParameterUse } from './parameter-uses';
import { inlineKeys, keyName, readRowKeys } from './row-keys';
import { idOf, type OpenParameter, ValuePicker } from './value-picker';
import { makeUp, readTypes, toText, type ValueType } from './value-types';

type Unknown = Extract<Parameter, { kind: 'unknown' }>;

/** Gives every placeholder of a call a value. One name gets one value in all of its statements. */
export class ValueBinder {
  private readonly chosen = new Map<string, UsedValue & { variants: Variants<Json> }>();
  private readonly picker: ValuePicker;

  constructor(
    private readonly session: Session,
    private readonly overrides: NonNullable<Choices['values']> = {},
  ) {
    this.picker = new ValuePicker(session);
  }

  /** The values that did not come from the code. */
  get used(): UsedValue[] {
    return [...this.chosen.values()].map(({ variants, ...value }) => value);
  }

  /** Rejects with Postgres's error where it cannot make sense of the statement. */
  async bind(statement: Statement, tree: Node): Promise<BoundStatement> {
    const { session } = this;
    const oids = await session.parameterTypes(statement.sql);
    const types = await readTypes(session, oids);
    const parameters = oids.map(
      (_, i): Parameter =>
        statement.parameters[i] ?? { kind: 'unknown', name: `$${i + 1}`, type: '' },
    );
    const isOpen = statement.inlinedKeys || parameters.some(({ kind }) => kind !== 'known');
    const relations = isOpen ? await readRelations(session, [tree]) : [];
    const uses = findParameterUses(tree, relations);
    const rowKeys = await readRowKeys(session, statement, relations);

    const bound: Variants<string | null>[] = [];
    const picked: number[] = [];
    for (const [i, parameter] of parameters.entries()) {
      const type = types.get(oids[i] ?? 0);
      if (parameter.kind === 'known' || !type) {
        bound.push(sameVariants(parameter.kind === 'known' ? toText(parameter.value, type) : null));
      } else if (parameter.kind === 'key') {
        const keys = this.keysOf(parameter.source, type.name, rowKeys);
        const key = keys[parameter.row % keys.length] ?? makeUp(type, parameter.row);
        bound.push(sameVariants(type.isArray ? toText(keys, type) : key));
      } else {
        const open = openParameter(parameter, type, i + 1, uses);
        const variants = await this.valueOf(parameter, open);
        const isPicked = this.overrideOf(parameter.name) === undefined;
        // A value picked for `${month}-01` is a whole date. Only a search term is a mere part.
        const isWhole =
          isPicked && open.use.role !== 'pattern' && (!!open.use.column || type.category !== 'S');
        bound.push(
          mapVariants(variants, (value) =>
            isWhole ? toText(value, type) : surround(toText(value, type), parameter),
          ),
        );
        if (isPicked) picked.push(i);
      }
    }

    const { sql, inlinedKeys: inlined } = statement;
    const values = bound.map(({ typical }) => typical);
    const unlessTypical = (variant: 'frequent' | 'rare'): (string | null)[] | undefined =>
      bound.some((value) => value[variant] !== value.typical)
        ? bound.map((value) => value[variant])
        : undefined;
    return {
      sql: inlined
        ? inlineKeys(sql, inlined.text, this.keysOf(inlined.source, 'integer', rowKeys))
        : sql,
      values,
      picked,
      frequent: unlessTypical('frequent'),
      rare: unlessTypical('rare'),
    };
  }

  private async valueOf({ name }: Unknown, open: OpenParameter): Promise<Variants<Json>> {
    const override = this.overrideOf(name);
    const earlier = this.chosen.get(name);
    if (earlier) {
      const suits = override !== undefined || earlier.type === open.type.name;
      if (suits || (await this.picker.fits(earlier.variants, open.type))) return earlier.variants;
    }
    const { variants, origin } =
      override === undefined
        ? await this.picker.pick(open)
        : { variants: sameVariants(override), origin: 'supplied' as const };
    if (!earlier) {
      this.chosen.set(name, {
        name,
        value: variants.typical,
        type: open.type.name,
        origin,
        variants,
      });
    }
    return variants;
  }

  private keysOf(
    source: KeySource,
    type: string,
    rowKeys: ReadonlyMap<string, string[]>,
  ): string[] {
    const name = keyName(source);
    const override = this.overrideOf(name);
    const supplied = override === undefined ? undefined : [override].flat().map(String);
    const value = supplied ?? rowKeys.get(name) ?? [];
    const read = this.session.scaled ? 'statistics' : 'table rows';
    const origin = supplied ? 'supplied' : value.length > 0 ? read : 'made up';
    this.chosen.set(name, { name, value, type, origin, variants: sameVariants(value) });
    return value;
  }

  /** `ids[1]` is overridden under that name, or as an element of `ids`. */
  private overrideOf(name: string): Json | undefined {
    if (Object.hasOwn(this.overrides, name)) return this.overrides[name];
    const [, list, index] = /^(.+)\[(\d+)\]$/.exec(name) ?? [];
    const elements = list === undefined ? undefined : this.overrideOf(list);
    return Array.isArray(elements)
      ? (elements[Number(index) % elements.length] as Json)
      : undefined;
  }
}

function openParameter(
  { prefix = '', suffix = '' }: Unknown,
  type: ValueType,
  number: number,
  uses: ReadonlyMap<number, ParameterUse>,
): OpenParameter {
  const use = uses.get(number) ?? { role: 'equal' };
  const closesRange = [...uses.values()].some(
    ({ role, column }) =>
      role === 'lower bound' && column && use.column && idOf(column) === idOf(use.column),
  );
  return {
    type,
    closesRange,
    use: { ...use, prefix: (use.prefix ?? '') + prefix, suffix: suffix + (use.suffix ?? '') },
  };
}

function surround(text: string | null, { prefix = '', suffix = '' }: Unknown): string | null {
  return text === null ? null : prefix + text + suffix;
}
