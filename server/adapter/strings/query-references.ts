import { ts } from 'ts-morph';
import { propertyNamed, References } from '../queries/references';
import type { QueryFacts } from '../../model/facts';
import type { Reference } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import { nameOf, spanBetween, unwrap } from '../../workspace/syntax';
import { argumentsAt, builderStringsOf, type BuilderString } from './builder-strings';

/** `order`, `order.items` or `"order"."total"`, but not a `:parameter`. */
const PATH = /(?<![\w$.:])"?([A-Za-z_$][\w$]*)"?((?:\."?[\w$]+"?)*)/g;
/** The options whose values name properties, in any library of entities. */
const FIND_OPTIONS =
  /^(?:where|relations|select|order|populate(?:Where|OrderBy)?|fields|exclude|orderBy)$/;

/** Where a query names entities and their properties: in builder strings and in find options. */
export function referencesInQuery(
  query: QueryFacts,
  schema: Schema,
  source: ts.SourceFile,
): Reference[] {
  const finder = new QueryReferences(schema, source);
  for (const text of builderStringsOf(query, source)) finder.inString(text);
  finder.inFindOptions(query);
  return finder.found;
}

class QueryReferences extends References {
  inString({ node, aliases }: BuilderString): void {
    for (const match of node.getText().matchAll(PATH)) {
      const [whole, name = '', path = ''] = match;
      const alias = aliases.find((candidate) => candidate.name === name);
      const entity = this.entities.get(alias?.entity);
      if (!entity || (!path && node.text !== name)) continue;
      const start = node.getStart() + match.index;
      const dot = start + whole.length - path.length;
      this.found.push({
        span: spanBetween(this.source, start, dot),
        schemaId: this.schema.id,
        entity: entity.name,
        aliasDefinition: alias?.definition,
      });
      if (path)
        this.inPath(entity, path.slice(1).replaceAll('"', ''), dot + 1, start + whole.length);
    }
  }

  inFindOptions({ calls, aliases: [main] }: QueryFacts): void {
    const entity = this.entities.get(main?.entity);
    for (const { method, span, depth } of calls) {
      if (
        !entity ||
        depth > 0 ||
        span.file !== this.source.fileName ||
        /Join|Parameter|rderBy/.test(method)
      )
        continue;
      const args = argumentsAt(this.source, span);
      for (const argument of /here$/.test(method) ? args.slice(0, 1) : args)
        if (!ts.isStringLiteralLike(argument)) this.inOption(argument, entity, '');
    }
  }

  private inOption(expression: ts.Expression, entity: Entity, prefix: string): void {
    const node = unwrap(expression);
    if (ts.isArrayLiteralExpression(node))
      for (const element of node.elements) this.inOption(element, entity, prefix);
    if (ts.isStringLiteralLike(node))
      this.inPath(entity, node.text, node.getStart() + 1, node.end - 1);
    if (!ts.isObjectLiteralExpression(node)) return;
    for (const property of node.properties) {
      const name = nameOf(property);
      if (name === undefined || !property.name) continue;
      const isOption =
        /^\$(?:and|or|not|some|none|every)$/.test(name) ||
        (FIND_OPTIONS.test(name) &&
          ts.isCallExpression(node.parent) &&
          !propertyNamed(entity, name));
      const target = isOption
        ? entity
        : this.entities.get(
            entity.relations.find((relation) => relation.property === prefix + name)?.target,
          );
      const isMember = !isOption && this.add(entity, prefix + name, property.name);
      const value = ts.isPropertyAssignment(property) ? property.initializer : undefined;
      if (value && (isOption || !ts.isStringLiteralLike(value)) && (target || !isMember))
        this.inOption(value, target ?? entity, target ? '' : `${prefix}${name}.`);
    }
  }

  /** Follows `items.product` through relations and embeddeds. */
  private inPath(start: Entity, path: string, from: number, to: number): void {
    const whole = propertyNamed(start, path);
    if (whole)
      return void this.found.push({
        span: spanBetween(this.source, from, to),
        schemaId: this.schema.id,
        entity: start.name,
        property: whole,
      });
    const [head = ''] = path.split('.');
    const target = this.entities.get(
      start.relations.find(({ property }) => property === head)?.target,
    );
    if (!target) return;
    this.inPath(start, head, from, from + head.length);
    this.inPath(target, path.slice(head.length + 1), from + head.length + 1, to);
  }
}
