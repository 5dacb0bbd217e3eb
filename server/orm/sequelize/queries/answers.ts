import { MadeUpRows } from '../../../adapter/queries/made-up-rows';
import type { AliasFacts } from '../../../model/facts';
import type { KeySource, StatementPurpose } from '../../../model/query';
import type { Internal } from '../library';
import { associationsOf } from '../models/describe-models';
import { tableIdOf } from '../models/describe-tables';

/** How many rows a query is taken to find. */
const ROWS = 3;

/** What the database is taken to answer, so that the library goes on to its next statement. */
export class Answers extends MadeUpRows {
  constructor() {
    super(() => undefined);
  }

  /** `options` are the library's own for the statement. The rows have nothing but keys. */
  rowsOf(sql: string, options: Internal): object[] {
    const { model, type, plain, include } = options;
    if (!model?.rawAttributes) return [];
    if (type === 'INSERT') return options.instance ? [this.keysOf(model, 0, sql, 'field')] : [];
    if (type !== 'SELECT' || options.dataType) return [];
    const joined = (includes: Internal[], row: number, prefix: string): [string, unknown][] =>
      includes
        .filter(({ separate }) => !separate)
        .flatMap((each) => [
          ...Object.entries(this.keysOf(each.model, row, sql)).map(
            ([name, key]): [string, unknown] => [`${prefix}${each.as}.${name}`, key],
          ),
          ...joined(each.include ?? [], row, `${prefix}${each.as}.`),
        ]);
    return Array.from(
      { length: plain ? 1 : Math.min(Number(options.limit) || ROWS, ROWS) },
      (_, row) => ({
        ...this.keysOf(model, row, sql),
        ...Object.fromEntries(joined(include ?? [], row, '')),
      }),
    );
  }

  /** A row that is asked for by its parent's key has that key. */
  private keysOf(
    model: Internal,
    row: number,
    sql: string,
    by: 'field' | 'fieldName' = 'fieldName',
  ): Record<string, unknown> {
    const asked: string[] = sql.match(/(?<=")[^"]+" (?:IN \(|= )(?:'\uE002[^']*'(?:, )?)+/g) ?? [];
    const linking = new Set(
      associationsOf(model).flatMap(({ sourceKey, associationType, foreignKey }) =>
        associationType === 'BelongsTo' ? foreignKey : sourceKey,
      ),
    );
    const keys = Object.values<Internal>(model.tableAttributes).flatMap((attribute) => {
      const given = asked
        .find((condition) => condition.startsWith(`${attribute.field}" `))
        ?.match(/\uE002[^']*/g);
      if (given) return [[attribute[by], given[row % given.length]]];
      const isKey =
        attribute.primaryKey || (by === 'fieldName' && linking.has(attribute.fieldName));
      return isKey ? [[attribute[by], this.keyOf(sourceOf(model, attribute), row)]] : [];
    });
    return Object.fromEntries(keys);
  }
}

function sourceOf(model: Internal, { field, references }: Internal): KeySource {
  return references?.model
    ? { table: tableIdOf(references.model), column: references.key ?? 'id' }
    : { table: tableIdOf(model.getTableName()), column: field };
}

export function purposeOf(sql: string, options: Internal): StatementPurpose {
  if (!sql.startsWith('SELECT')) return 'write';
  if (options.separate) return 'eager load';
  if (!options.dataType) return 'rows';
  return options.includeIgnoreAttributes === false ? 'count' : 'aggregate';
}

/** The model of a statement, and what is joined to it. */
export function aliasesOf(
  options: Internal,
  entityOf: (real: Internal) => string | undefined,
): AliasFacts[] {
  const joins = (holder: Internal, parent: string, prefix: string): AliasFacts[] =>
    ((options.type === 'SELECT' ? (holder.include ?? []) : []) as Internal[])
      .filter(({ separate, _pseudo }) => !separate && !_pseudo)
      .flatMap((include) => {
        const { as: relation, model, association, where, on, attributes } = include;
        const name = prefix + relation;
        const deletedAt = model.rawAttributes[model._timestampAttributes.deletedAt]?.field;
        const hasCondition = Reflect.ownKeys(where ?? on ?? {}).some((key) => key !== deletedAt);
        const join = {
          parent,
          relation,
          toMany: Boolean(association.isMultiAssociation),
          hasCondition,
        };
        return [
          { name, entity: entityOf(model), join, selected: attributes.length > 0 },
          ...joins(include, name, `${name}->`),
        ];
      });
  const model = options.model ?? options.instance?.constructor;
  return model?.rawAttributes
    ? [
        { name: model.name, entity: entityOf(model), selected: true },
        ...joins(options, model.name, ''),
      ]
    : [];
}
