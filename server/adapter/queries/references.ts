import { ts } from 'ts-morph';
import type { QueryFacts } from '../../model/facts';
import type { Completion, Reference } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import { descendants, spanOf, unwrap } from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import { survey } from './survey';
/** The uses of one schema's entities that were found in one file. */
export class References {
  readonly found: Reference[] = [];
  protected readonly entities: ReadonlyMap<string | undefined, Entity>;

  constructor(
    protected readonly schema: Schema,
    protected readonly source: ts.SourceFile,
  ) {
    this.entities = entitiesByName(schema);
  }

  /** The receiver's type comes from evaluating it, so `const [first] = await find()` is followed too. */
  inAccesses(application: IndexedApplication): void {
    const names = new Set(
      this.schema.entities.flatMap(({ fields, relations }) =>
        [...fields, ...relations].map(({ property }) => property),
      ),
    );
    const accesses = descendants(this.source, ts.isPropertyAccessExpression).filter(
      ({ name, parent }) =>
        names.has(name.text) &&
        !(ts.isCallExpression(parent) && unwrap(parent.expression).end === name.end) &&
        !ts.findAncestor(name, ts.isDecorator),
    );
    const receivers = new Map<ts.Node, ts.PropertyAccessExpression>(
      accesses.map((access) => [access.expression, access]),
    );
    for (const session of survey(application, [...receivers.keys()], 'values')) {
      for (const [receiver, value] of session.evaluator.route.values) {
        const name = session.evaluator.attempt(receiver, () => session.entityOfValue(value));
        const entity = typeof name === 'string' ? this.entities.get(name) : undefined;
        const access = receivers.get(receiver);
        if (entity && access) this.add(entity, access.name.text, access.name);
      }
    }
  }

  protected add(entity: Entity, name: string, node: ts.Node): boolean {
    const property = propertyNamed(entity, name);
    if (property)
      this.found.push({
        span: spanOf(node),
        schemaId: this.schema.id,
        entity: entity.name,
        property,
      });
    return property !== undefined;
  }
}

/** SQL text may name a column where a property would do. */
export function propertyNamed({ fields, relations }: Entity, name: string): string | undefined {
  return (
    [...relations, ...fields].find(({ property }) => property === name) ??
    fields.find(({ column }) => column === name)
  )?.property;
}

const entityMaps = new WeakMap<Schema, ReadonlyMap<string, Entity>>();

/** Each query of a file asks again. */
function entitiesByName(schema: Schema): ReadonlyMap<string, Entity> {
  const map =
    entityMaps.get(schema) ?? new Map(schema.entities.map((entity) => [entity.name, entity]));
  entityMaps.set(schema, map);
  return map;
}

/** What a library makes of the names in a query's strings and options. */
export interface QueryStrings {
  referencesIn(query: QueryFacts, schema: Schema, source: ts.SourceFile): Reference[];
  /** The names in the options of a file's entities, such as the list of an index. */
  referencesInDeclarations?(schema: Schema, source: ts.SourceFile): Reference[];
  /** `undefined` where the offset is in none of the query's strings. */
  completionsIn(
    query: QueryFacts,
    schema: Schema,
    source: ts.SourceFile,
    offset: number,
  ): Completion[] | undefined;
}
