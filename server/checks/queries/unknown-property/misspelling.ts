import type { Entity } from '../../../model/schema';
import type { Span } from '../../../model/source';
import { spanBetween } from '../../../workspace/syntax';
import type { CheckedApp, CheckedProject } from '../../checked-project';
import type { Report } from '../../rule';
import { didYouMean, nearestName } from '../../support/wording';

export interface Misspelling {
  readonly fault: string;
  readonly name: string;
  readonly candidates: readonly string[];
  /** The argument that holds the name, or the call. */
  readonly within: Span;
  /** The text right before and after the name, which tells it from its namesakes. */
  readonly before?: string;
  readonly after?: string;
}

/** Points at the name itself where the source spells it out, and then offers the nearest one. */
export function reportMisspelling(misspelling: Misspelling, project: CheckedProject): Report {
  const { fault, name, candidates, within } = misspelling;
  const nearest = nearestName(name, candidates);
  const span = locate(misspelling, project);
  const fix =
    span && nearest
      ? { title: `Change to "${nearest}"`, edits: [{ span, newText: nearest }] }
      : undefined;
  return { message: fault + didYouMean(nearest), span: span ?? within, fix };
}

/** An entity, unless part of it is unresolved: what seems missing may be in that part. */
export function knownEntity(name: string | undefined, app: CheckedApp): Entity | undefined {
  return app.declaration(name)?.fullyResolved ? app.entity(name) : undefined;
}

/** Those of its single-table children too, which a query on it may name. */
export function propertiesOf(entity: Entity, app: CheckedApp): string[] {
  return app.schema.entities
    .filter(({ table }) => table === entity.table)
    .flatMap(({ fields, relations }) => [...fields, ...relations].map(({ property }) => property));
}

function locate(misspelling: Misspelling, project: CheckedProject): Span | undefined {
  const { name, within, before = '', after = '' } = misspelling;
  const node = project.nodeAt(within);
  const wanted = (before + name + after).replace(/[^\w]/g, '\\$&');
  const match = new RegExp(`(?<!\\w)${wanted}${after ? '' : '(?!\\w)'}`).exec(
    node?.getText() ?? '',
  );
  if (!node || !match) return undefined;
  const start = node.getStart() + match.index + before.length;
  return spanBetween(node.getSourceFile(), start, start + name.length);
}
