import type { ts } from 'ts-morph';
import type { Evaluator } from '../evaluator/evaluator';
import type { Unknown } from '../evaluator/values/unknown';
import { isPrimitive } from '../evaluator/values/values';
import type { Library } from '../model/library';
import type { Problem, Span } from '../model/source';
import { messageOf } from '../model/wording';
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

/** A problem with a file as a whole. */
export function problemInFile(file: string, message: string): Problem {
  const start = { line: 1, column: 1 };
  return { message, span: { file, start, end: start }, kind: 'unresolved' };
}

export function notLoadedProblem(name: string, error: unknown, bundled: Library): Problem {
  const [cause] = messageOf(error).split('\n');
  const message = `The project's ${name} could not be loaded (${cause}), so the bundled ${bundled.version} is used.`;
  return { message, kind: 'assumption' };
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

/** Says what was assumed of each unknown, such as an environment variable, that decided something. */
export function assumptionNotes(
  { assumptions }: Evaluator,
  isWanted: (unknown: Unknown) => boolean = () => true,
): Problem[] {
  const note = (subject: Unknown, assumption: string): Problem => {
    const remedy = subject.isEnvironmentVariable
      ? ' Set it with --env or the ormLens.env setting.'
      : '';
    return problemAt(
      subject.node,
      `Assuming that ${subject.name} ${assumption}.${remedy}`,
      'assumption',
    );
  };
  // What a value is taken to be says more than all that it is taken not to be.
  const telling = assumptions.decisions.filter(
    ({ subject, on, value }) =>
      isWanted(subject) && (on === (value !== undefined) || !subject.assumed),
  );
  return [
    ...telling.map(({ subject, on, value }) =>
      note(subject, `is ${on ? '' : 'not '}${value === undefined ? 'set' : `'${value}'`}`),
    ),
    ...assumptions.picks
      .filter(({ unknown }) => isWanted(unknown))
      .map(({ unknown, value }) =>
        note(
          unknown,
          isPrimitive(value) && value !== unknown.fallback?.value ? `is '${value}'` : 'is not set',
        ),
      ),
  ];
}
