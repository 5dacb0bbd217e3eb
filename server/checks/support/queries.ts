import path from 'node:path';
import { ts } from 'ts-morph';
import type { AliasFacts, ArgumentFacts, CallFacts, QueryFacts } from '../../model/facts';
import type { Span } from '../../model/source';
import { homeOf } from '../../workspace/syntax';
import type { CheckedProject } from '../checked-project';
import type { Report } from '../rule';
import { ancestorsOf, isLoopBody } from './control-flow';
import { isSamePlace } from './places';

/** The aliases from the main one down to `alias`. */
export function pathTo(alias: AliasFacts, aliases: readonly AliasFacts[]): AliasFacts[] {
  const earlier = aliases.slice(0, aliases.indexOf(alias));
  const parent = earlier.find(({ name }) => name === alias.join?.parent);
  return parent ? [...pathTo(parent, aliases), alias] : [alias];
}

/** `items.product`, for the alias of that join. */
export function relationPath(alias: AliasFacts, aliases: readonly AliasFacts[]): string {
  const steps = pathTo(alias, aliases).flatMap(({ join }) => join?.relation ?? []);
  return steps.join('.');
}

/**
 * For a fault that lies in how a query uses a helper. In another file the helper is not at fault by
 * itself, and the editor would not show it there, so the report moves to the query.
 */
export function blameQuery(report: Report, query: QueryFacts): Report {
  if (report.span.file === query.span.file) return report;
  const message = `In ${path.basename(report.span.file)}: ${report.message}`;
  return { message, span: query.span, mild: report.mild };
}

/** The call expression of a method or function whose name is at `span`. */
export function callAt(
  project: CheckedProject,
  { span }: Pick<CallFacts, 'span'>,
): ts.CallExpression | undefined {
  const holder = project.nodeAt(span)?.parent;
  const call = holder && ts.isPropertyAccessExpression(holder) ? holder.parent : holder;
  return call && ts.isCallExpression(call) ? call : undefined;
}

export function memberOf(
  object: ArgumentFacts | undefined,
  name: string,
): ArgumentFacts | undefined {
  return object?.kind === 'object' && Object.hasOwn(object.members, name)
    ? object.members[name]
    : undefined;
}

/** The loop that makes a call more than once on one builder, also through a helper. */
export function loopAround(
  call: CallFacts,
  query: QueryFacts,
  project: CheckedProject,
): ts.Node | undefined {
  const loopsOf = (each: CallFacts | undefined): ts.Node[] =>
    (each ? [...each.via, each.span] : []).flatMap((span) =>
      ancestorsOf(project.nodeAt(span)).filter(isLoopBody),
    );
  const shared = loopsOf(query.calls[0]);
  return loopsOf(call).find((loop) => !shared.includes(loop));
}

export function textOf(value: ArgumentFacts | undefined): string | undefined {
  return value?.kind === 'text' ? value.text : undefined;
}

/** Where the way to a call parts from the way to another: the place that brings the two together. */
export function partingCall(call: CallFacts, other: CallFacts): Span {
  return call.via.find((span, depth) => !isSamePlace(span, other.via[depth])) ?? call.span;
}

/** Whether a call is written in the function that runs the query. A helper serves other queries too. */
export function isOwnCall(call: CallFacts, query: QueryFacts, project: CheckedProject): boolean {
  const [written, run] = [project.nodeAt(call.span), project.nodeAt(query.span)];
  return written !== undefined && run !== undefined && homeOf(written) === homeOf(run);
}
