import { ts } from 'ts-morph';
import type { FunctionFacts } from '../model/facts';
import type { Finding } from '../model/finding';
import { type Span, spanContains } from '../model/source';
import { nodeAt, offsetOf, spanOf } from '../workspace/syntax';

/** Of a function's findings, those in the calls that build one query. */
export function findingsOfQuery(
  site: Span,
  source: ts.SourceFile,
  functions: readonly FunctionFacts[],
  findings: readonly Finding[],
): Finding[] {
  const isWithin = (span: Span, outer: Span): boolean =>
    spanContains(outer, { file: span.file, ...span.start });
  const calls = functions
    .flatMap(({ queries }) => queries)
    .filter(({ span }) => isWithin(span, site))
    .flatMap(({ calls }) => calls.flatMap(({ span, via }) => [span, ...via]))
    .filter(({ file }) => file === site.file);
  const places = calls.map(({ start }) => {
    const name = nodeAt(source, offsetOf(source, start));
    return spanOf(ts.findAncestor(name, ts.isCallExpression) ?? name);
  });
  return findings.filter(({ span }) => [site, ...places].some((place) => isWithin(span, place)));
}
