import { ts } from 'ts-morph';
import type { CheckedApp, CheckedProject } from '../../../../../checks/checked-project';
import type { Report } from '../../../../../checks/rule';
import { isOwnCall } from '../../../../../checks/support/queries';
import { didYouMean, nearestName } from '../../../../../checks/support/wording';
import type { CallFacts, DeclaredRelation, QueryFacts } from '../../../../../model/facts';
import type { Entity } from '../../../../../model/schema';
import type { Span } from '../../../../../model/source';
import { decoratorsOf, nameOf, spanBetween } from '../../../../../workspace/syntax';

export interface Misspelling {
  readonly fault: string;
  readonly name: string;
  readonly candidates: readonly string[];
  /** The argument that holds the name, or the call. */
  readonly within: Span;
  /** The name may well exist at run time. Without a near one to suggest, the report is mild. */
  readonly mayExist?: boolean;
  /** The text right before and after the name, which tells it from its namesakes. */
  readonly before?: string;
  readonly after?: string;
}

/** Points at the name itself where the source spells it out, and offers the nearest one for a builder's call. */
export function reportMisspelling(
  misspelling: Misspelling,
  project: CheckedProject,
  call?: CallFacts,
): Report {
  const { fault, name, candidates, within } = misspelling;
  const nearest = nearestName(name, candidates);
  const span = locate(misspelling, project);
  const wasWrong = (query: QueryFacts): boolean =>
    query.error !== undefined || query.sql.some((text) => text.includes(writtenAs(misspelling)));
  const fix =
    call && span && nearest
      ? {
          title: `Change to "${nearest}"`,
          edits: [{ span, newText: nearest }],
          intent: {
            call,
            holds: (query: QueryFacts) => isOwnCall(call, query, project) && wasWrong(query),
          },
        }
      : undefined;
  return {
    message: fault + didYouMean(nearest),
    span: span ?? within,
    fix,
    mild: misspelling.mayExist && !nearest,
  };
}

/** An entity, unless part of it is unresolved or was rejected: what seems missing may be in that part. */
export function knownEntity(name: string | undefined, app: CheckedApp): Entity | undefined {
  const [declaration, entity] = [app.declaration(name), app.entity(name)];
  const isMapped = ({ property }: DeclaredRelation): boolean =>
    entity?.relations.some((relation) => relation.property === property) === true;
  return declaration?.fullyResolved && declaration.relations.every(isMapped) ? entity : undefined;
}

/** Plug-ins map a class's plain properties, and add fields to its embeddeds, at start-up. */
export function mayBeMappedLater(entity: Entity, path: string, project: CheckedProject): boolean {
  const declaration = project.nodeAt(entity.span)?.parent;
  const members = declaration && ts.isClassLike(declaration) ? [...declaration.members] : [];
  const isPlain = members.some((member) => nameOf(member) === path && !decoratorsOf(member).length);
  return isPlain || path.includes('.');
}

/** Those of its single-table children too, which a query on it may name. */
export function propertiesOf(entity: Entity, app: CheckedApp): string[] {
  return app.schema.entities
    .filter(({ table }) => table === entity.table)
    .flatMap(({ fields, relations }) => [...fields, ...relations].map(({ property }) => property));
}

function writtenAs({ before = '', name, after = '' }: Misspelling): string {
  return before + name + after;
}

function locate(misspelling: Misspelling, project: CheckedProject): Span | undefined {
  const { name, within, before = '', after = '' } = misspelling;
  const node = project.nodeAt(within);
  const wanted = writtenAs(misspelling).replace(/[^\w]/g, '\\$&');
  const match = new RegExp(`(?<!\\w)${wanted}${after ? '' : '(?!\\w)'}`).exec(
    node?.getText() ?? '',
  );
  if (!node || !match) return undefined;
  const start = node.getStart() + match.index + before.length;
  return spanBetween(node.getSourceFile(), start, start + name.length);
}
