import type { ts } from 'ts-morph';
import type { Evaluator } from '../evaluator/evaluator';
import type { Unknown } from '../evaluator/unknown';
import type { Problem, Span } from '../model/source';
import { spanOf } from '../workspace/syntax';
import { isPresetFile } from './presets/preset';

/** A node's span, unless it is in a preset. */
export function placeOf(node: ts.Node | undefined): Span | undefined {
  return node && !isPresetFile(node.getSourceFile().fileName) ? spanOf(node) : undefined;
}

export function problemAt(
  node: ts.Node | undefined,
  message: string,
  kind: Problem['kind'] = 'unresolved',
): Problem {
  return { message, span: placeOf(node), kind };
}

export function uniqueProblems(problems: readonly Problem[]): Problem[] {
  const keyOf = ({ message, span }: Problem): string =>
    [message, span?.file, span?.start.line].join('\0');
  return [...new Map(problems.map((problem) => [keyOf(problem), problem])).values()];
}

/** Such as "`sort`, which is not known until run time". */
export function describeUnknown({ name, reason }: Unknown): string {
  return reason
    ? `\`${name}\`, which cannot be read because ${reason}`
    : `\`${name}\`, which is not known until run time`;
}

/** Says what was assumed of each environment variable that decided something. */
export function environmentNotes({ assumptions }: Evaluator): Problem[] {
  const note = (subject: Unknown, assumption: string): Problem =>
    problemAt(
      subject.node,
      `Assuming that ${subject.name} ${assumption}. Set it with --env or the ormLens.env setting.`,
      'assumption',
    );
  return [
    ...assumptions.decisions
      .filter(
        ({ subject, on, value }) =>
          subject.isEnvironmentVariable && (value === undefined ? !on : on || !subject.assumed),
      )
      .map(({ subject, on, value }) =>
        note(subject, value === undefined ? 'is not set' : `is ${on ? '' : 'not '}'${value}'`),
      ),
    ...assumptions.picks
      .filter(({ unknown }) => unknown.isEnvironmentVariable)
      .map(({ unknown }) => note(unknown, 'is not set')),
  ];
}
