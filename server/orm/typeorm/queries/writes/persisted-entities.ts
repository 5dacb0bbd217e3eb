import { isDeepStrictEqual } from 'node:util';
import type { Lowering } from '../../../../adapter/queries/lowering';
import { OutOfBudget } from '../../../../evaluator/budget';
import { Unknown } from '../../../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../../../evaluator/values/values';
import type { Line } from '../../dependency';
import type { Internal } from '../../internal';
import type { TypeormSession } from '../typeorm-session';
import { noteSaved } from './after-writing';
import { isId, MAX_RELATED } from './entity-values';
import { isUntouched } from './known-rows';
import { isToMany, keyColumnsOf } from './properties';
import { RealEntities, type RealEntity } from './real-entities';
import { contentsOf } from './row-contents';
import { isStored, rowOfEntity, type Row } from './row-of-entity';
import type { StoredRow } from './stored-rows';

/**
 * The entities of a `save`, a `remove` or their kin, with those that it cascades to. TypeORM compares
 * each with its stored row, so this also tells what those rows hold.
 */
export class PersistedEntities extends RealEntities {
  private readonly rows = new Map<RealEntity, Row>();
  /** For each entity that the call cascades to, the one that it comes from. */
  private readonly parents = new Map<RealEntity, RealEntity>();
  /** From then on, only listeners change the entities. */
  private isSent = false;

  constructor(
    session: TypeormSession,
    lowering: Lowering,
    private readonly method: string,
  ) {
    super(session, lowering);
  }

  storedRows(): StoredRow[] {
    this.isSent = true;
    for (const [child, parent] of this.parents) this.inheritKey(child, parent);
    return [...this.rows]
      .filter(([, { exists }]) => exists)
      .map(([entity, row]) => {
        const { metadata, real } = entity;
        const relations = metadata.relations.filter((relation: Internal) =>
          this.method === 'remove'
            ? relation.isManyToMany
            : relation.getEntityValue(real) !== undefined,
        );
        return { metadata, row: contentsOf(this, entity, row, relations) };
      });
  }

  noteSaved(): void {
    for (const [entity, row] of this.rows) noteSaved(this.values, entity, row);
  }

  protected override copyOf(entity: RealEntity): ObjectValue {
    const { value, metadata } = entity;
    const role = this.method !== 'save' ? 'look-up' : this.parents.has(entity) ? 'cascade' : 'save';
    const row =
      this.method === 'preload'
        ? { exists: true }
        : rowOfEntity(this.values, value, metadata, role);
    this.rows.set(entity, row);
    if (role === 'look-up' && value instanceof Unknown && !this.session.rows.selectionOf(value)) {
      const names: string[] = metadata.primaryColumns.map(
        ({ propertyPath }: Internal) => propertyPath.split('.')[0],
      );
      return ObjectValue.of(names.map((name) => [name, this.values.read(value, name)]));
    }
    if (role !== 'look-up' && row.exists)
      this.lowering.note(
        'save() writes only what differs from the stored row. That is taken to be each column that the code gives or assigns.',
      );
    if (row.loaded || role === 'look-up') return this.values.copyOf(value, metadata);
    const copy = super.copyOf(entity);
    if (!row.exists && this.values.isEntity(value))
      for (const { propertyPath } of generatedColumnsOf(metadata))
        if (this.session.rows.fieldOf(copy.members.get(propertyPath)))
          copy.members.delete(propertyPath);
    return copy;
  }

  protected override related(parent: RealEntity, relation: Internal, value: Value): unknown {
    const metadata = relation.inverseEntityMetadata;
    const lower = (item: Value): unknown => {
      if (isId(item)) return this.lowering.parameter(item);
      if (cascades(relation) || this.method === 'preload') {
        const child = this.entityFor(item, metadata);
        if (!child.copy) this.parents.set(child, parent);
        if (this.parents.size > MAX_RELATED)
          throw new OutOfBudget(`a write in it cascades to more than ${MAX_RELATED} entities`);
        this.whole(item, metadata);
      }
      return this.key(item, metadata, relation);
    };
    if (
      cascades(relation) &&
      this.values.isLoaded(value) &&
      (isToMany(relation) || relation.isNullable)
    )
      this.lowering.note(
        `The relation \`${relation.propertyPath}\`, which cascades, is taken not to be empty.`,
      );
    return isToMany(relation) ? this.values.itemsOf(value).map(lower) : lower(value);
  }

  /** A column that holds what is stored is left out, which to TypeORM is the same. */
  protected override column(entity: RealEntity, column: Internal, value: Value): unknown {
    const { metadata, real } = entity;
    if (!column) return undefined;
    if (keyColumnsOf(metadata).includes(column)) return super.column(entity, column, value);
    if (this.method !== 'save' || value === undefined) return undefined;
    const row = this.rows.get(entity);
    if (!row?.exists || alwaysDiffers(column, this.session.typeorm.line))
      return super.column(entity, column, value);
    if (this.isUnchanged(row, column.propertyPath, value)) return undefined;
    // A listener tends to work a column out again, and often to what it was.
    const isByListener = this.isSent && column.getEntityValue(real) === undefined;
    if (
      isByListener &&
      !this.lowering.choose(`${metadata.name}.${column.propertyPath} changes`, true)
    )
      return undefined;
    return super.column(entity, column, value);
  }

  private isUnchanged({ loaded, saved }: Row, path: string, value: Value): boolean {
    if (value instanceof Unknown && !isUntouched(value)) return false;
    if (saved?.has(path))
      return isDeepStrictEqual(saved.get(path), this.values.fingerprintOf(value));
    // `row.name ??= 'x'` gives the same unknown with a default, and may change the row.
    const hasDefault =
      value instanceof Unknown && value.fallback && value.answers.get('present')?.forced;
    return !hasDefault && loaded !== undefined && this.session.rows.isAsLoaded(loaded, path, value);
  }

  /** TypeORM completes a key that refers to the parent, whatever the entity holds there. */
  private inheritKey(child: RealEntity, parent: RealEntity): void {
    const { metadata, real } = child;
    const inherited: Internal[] = metadata.primaryColumns.filter(
      ({ relationMetadata }: Internal) =>
        relationMetadata?.inverseEntityMetadata === parent.metadata,
    );
    if (!inherited.length || !this.rows.get(parent)?.exists) return;
    const wasWhole = metadata.hasId(real);
    for (const column of inherited)
      column.setEntityValue(real, column.referencedColumn.getEntityValue(parent.real));
    if (!wasWhole && metadata.hasId(real))
      this.rows.set(child, { exists: isStored(this.values, metadata, false) });
  }
}

/** TypeORM does not read a hidden column, and compares objects of some types by identity. */
function alwaysDiffers(
  { isSelect, isArray, type, hstoreType, transformer }: Internal,
  line: Line,
): boolean {
  if (isArray) return !isSelect || (line === '0.2' && !/json/.test(type));
  const isObject =
    /^(?:point|circle|interval|geometry|geography)$/.test(String(type)) || hstoreType === 'object';
  return !isSelect || (isObject && !transformer);
}

function cascades(relation: Internal): boolean {
  return ['Insert', 'Update', 'Remove', 'SoftRemove', 'Recover'].some(
    (kind) => relation[`isCascade${kind}`],
  );
}

/** What an entity lacks until it is first saved. */
function generatedColumnsOf({ columns }: Internal): Internal[] {
  return columns.filter(
    (column: Internal) =>
      column.isGenerated ||
      column.isCreateDate ||
      column.isUpdateDate ||
      column.isDeleteDate ||
      column.isVersion,
  );
}
