import type { FileQueries } from '../adapter/queries/file-queries';
import { References } from '../adapter/queries/references';
import type { QueryFacts } from '../model/facts';
import type { Completion, Reference } from '../model/reference';
import type { Cursor } from '../model/source';
import { adapterOf } from '../orm/adapters';
import { offsetOf } from '../workspace/syntax';
import type { Project } from './project';

/** Where a file uses entities and their properties: by name, and as `order.items`. */
export async function findReferences(project: Project, file: string): Promise<Reference[]> {
  const references = await namedReferences(project, file);
  for (const { source, application } of project.queriesIn(file)) {
    const accesses = new References(application.schema, source);
    accesses.inAccesses(application);
    references.push(...accesses.found);
  }
  return [
    ...new Map(
      references.map((reference) => [JSON.stringify(reference.span.start), reference]),
    ).values(),
  ];
}

/** Those in queries and in entities' options. A place that several queries pass has one from each. */
export async function namedReferences(project: Project, file: string): Promise<Reference[]> {
  const references: Reference[] = [];
  for (const survey of project.queriesIn(file)) {
    const { source, application } = survey;
    const { schema } = application;
    const { strings } = adapterOf(schema);
    if (!strings) continue;
    references.push(...(strings.referencesInDeclarations?.(schema, source) ?? []));
    for (const query of await queriesOf(survey))
      references.push(...strings.referencesIn(query, schema, source));
  }
  return references;
}

/** The names that fit at a cursor inside a query's string. */
export async function findCompletions(
  surveys: readonly FileQueries[],
  cursor: Cursor,
): Promise<Completion[]> {
  for (const survey of surveys) {
    const { source, application } = survey;
    const { strings } = adapterOf(application.schema);
    for (const query of await queriesOf(survey)) {
      const found = strings?.completionsIn(
        query,
        application.schema,
        source,
        offsetOf(source, cursor),
      );
      if (found) return found;
    }
  }
  return [];
}

async function queriesOf(survey: FileQueries): Promise<QueryFacts[]> {
  return (await survey.facts()).flatMap(({ queries }) => queries);
}
