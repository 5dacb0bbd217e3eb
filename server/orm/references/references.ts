import { ts } from 'ts-morph';
import type { QueryFacts } from '../../model/facts';
import type { Reference } from '../../model/reference';
import type { Entity, Schema } from '../../model/schema';
import { descendants, nameOf, spanBetween, spanOf, unwrap } from '../../workspace/syntax';
import type { FileQueries } from '../queries/file-queries';
import { survey } from '../queries/survey';
import { argumentsAt, builderStringsOf, type BuilderString } from './builder-strings';

/** `order`, `order.items` or `"order"."total"`, but not a `:parameter`. */
const PATH = /(?<![\w$.:])"?([A-Za-z_$][\w$]*)"?((?:\."?[\w$]+"?)*)/g;
const FIND_OPTIONS = /^(?:where|relations|select|order)$/;

/** Where a file uses entities and their properties: in builder strings, in find options, and as `order.items`. */
export async function findReferences(surveys: readonly FileQueries[]): Promise<Reference[]> {
  const references: Reference[] = [];
  for (const queries of surveys) {
    const { source, application } = queries;
    const finder = new ReferenceFinder(application.schema, source, references);
    for (const query of (await queries.facts()).flatMap((facts) => facts.queries)) {
      for (const text of builderStringsOf(query, source)) finder.inString(text);
      finder.inFindOptions(query);
    }
    finder.inAccesses(queries);
  }
  return [
    ...new Map(
      references.map((reference) => [JSON.stringify(reference.span.start), reference]),
    ).values(),
  ];
}

class ReferenceFinder {
  private readonly entities: ReadonlyMap<string | undefined, Entity>;

  constructor(
    private readonly schema: Schema,
    private readonly source: ts.SourceFile,
    private readonly found: Reference[],
  ) {
    this.entities = new Map(schema.entities.map((entity) => [entity.name, entity]));
  }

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

  /** The receiver's type comes from evaluating it, so `const [first] = await find()` is followed too. */
  inAccesses({ application }: FileQueries): void {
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
        FIND_OPTIONS.test(name) && ts.isCallExpression(node.parent) && !this.memberOf(entity, name);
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
    const whole = this.memberOf(start, path);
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

  private add(entity: Entity, name: string, node: ts.Node): boolean {
    const property = this.memberOf(entity, name);
    if (property)
      this.found.push({
        span: spanOf(node),
        schemaId: this.schema.id,
        entity: entity.name,
        property,
      });
    return property !== undefined;
  }

  /** SQL text may name a column where a property would do. */
  private memberOf({ fields, relations }: Entity, name: string): string | undefined {
    return (
      [...relations, ...fields].find(({ property }) => property === name) ??
      fields.find(({ column }) => column === name)
    )?.property;
  }
}
