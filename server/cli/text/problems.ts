import type { Inspection } from '../../model/inspection';
import type { Query } from '../../model/query';
import type { Problem } from '../../model/source';
import { paragraphs, place, section, type Lines } from './layout';

/** What went wrong, apart from the guesses that were made in order to go on. */
export function problemsText(problems: readonly Problem[]): Lines {
  const assumptions = problems.filter(({ kind }) => kind === 'assumption');
  const others = problems.filter(({ kind }) => kind !== 'assumption');
  return paragraphs(
    section('Assumed', assumptions.map(problemText)),
    section('Problems', others.map(problemText)),
  );
}

export function problemText({ message, span }: Problem): string {
  return span ? `${place(span)}: ${message}` : message;
}

/** The problems of a query and of its inspection, each once. */
export function inspectionProblems(query: Query, inspection: Inspection | undefined): Problem[] {
  const problems = [...query.problems, ...(inspection?.problems ?? [])];
  if (inspection?.needsConsentFor?.length) {
    const functions = inspection.needsConsentFor.join(', ');
    problems.push({
      message:
        `The query was not run, because a rollback may not undo what these do: ${functions}. ` +
        'Add --allow-volatile to run it.',
    });
  }
  return [...new Map(problems.map((problem) => [problemText(problem), problem])).values()];
}
