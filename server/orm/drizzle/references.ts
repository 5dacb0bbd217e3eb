import { ts } from 'ts-morph';
import { References } from '../../adapter/queries/references';
import type { QueryFacts } from '../../model/facts';
import type { Reference } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import { nameOf, nodeAt, offsetOf, spanOf, unwrap } from '../../workspace/syntax';
import { FINDS } from './vocabulary';

/** The table that a `db.query` call names, and the columns and relations in its options. */
export function referencesInQuery(
  { calls, aliases }: QueryFacts,
  schema: Schema,
  source: ts.SourceFile,
): Reference[] {
  const span = calls.find(({ method, depth }) => !depth && FINDS.test(method))?.span;
  if (span?.file !== source.fileName) return [];
  const references = new OptionReferences(schema, source);
  references.inFind(nodeAt(source, offsetOf(source, span.start)).parent, aliases[0]?.entity);
  return references.found;
}

class OptionReferences extends References {
  inFind(method: ts.Node, entityName: string | undefined): void {
    const entity = this.entities.get(entityName);
    if (!entity || !ts.isPropertyAccessExpression(method)) return;
    if (ts.isPropertyAccessExpression(method.expression)) {
      const span = spanOf(method.expression.name);
      this.found.push({ span, schemaId: this.schema.id, entity: entity.name });
    }
    if (ts.isCallExpression(method.parent)) this.inOptions(method.parent.arguments[0], entity);
  }

  private inOptions(options: ts.Expression | undefined, entity: Entity): void {
    const lists = membersOf(options).filter((each) =>
      /^(?:columns|with)$/.test(nameOf(each) ?? ''),
    );
    for (const member of lists.flatMap(({ initializer }) => membersOf(initializer))) {
      const name = nameOf(member) ?? '';
      this.add(entity, name, member.name);
      const relation = entity.relations.find(({ property }) => property === name);
      const target = this.entities.get(relation?.target);
      if (target) this.inOptions(member.initializer, target);
    }
  }
}

function membersOf(written: ts.Expression | undefined): ts.PropertyAssignment[] {
  const object = written && unwrap(written);
  return object && ts.isObjectLiteralExpression(object)
    ? object.properties.filter(ts.isPropertyAssignment)
    : [];
}
