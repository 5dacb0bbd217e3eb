import { type Connection, type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { Finding, Severity } from '../../model/finding';
import type { Graph } from '../../model/schema';
import { comparePoints, type Problem, type Span } from '../../model/source';
import { toRange, toUri } from '../positions';
import type { FileSnapshot } from '../snapshot';
import { ruleLink } from './rule-link';

const SOURCE = 'ORM Lens';

const SEVERITIES: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

const PROBLEM_SEVERITIES: Record<NonNullable<Problem['kind']>, Severity> = {
  'library-error': 'error',
  unresolved: 'warning',
  assumption: 'information',
};

type PlacedProblem = Problem & { readonly span: Span };

/** The graph's problems and the findings of each file, and in open files what a query would throw. */
export class Diagnostics {
  private problems = new Map<string, PlacedProblem[]>();

  constructor(
    private readonly connection: Connection,
    private readonly snapshotOf: (file: string) => FileSnapshot | undefined,
    private readonly closedFindingsOf: (file: string) => readonly Finding[],
  ) {}

  setGraph(graph: Graph): void {
    const earlier = this.problems;
    this.problems = new Map();
    for (const { span, ...problem } of graph.problems) {
      if (!span) continue;
      const others = this.problems.get(span.file) ?? [];
      this.problems.set(span.file, [...others, { ...problem, span }]);
    }
    for (const file of new Set([...earlier.keys(), ...this.problems.keys()])) {
      const isSame = JSON.stringify(earlier.get(file)) === JSON.stringify(this.problems.get(file));
      // An open file follows when it has settled, so that half-typed code does not flicker.
      if (!isSame && !this.snapshotOf(file)) this.publish(file);
    }
  }

  publish(file: string): void {
    const snapshot = this.snapshotOf(file);
    const findings = snapshot ? (snapshot.findings ?? []) : this.closedFindingsOf(file);
    const problems = [...(this.problems.get(file) ?? []), ...(snapshot ? thrownIn(snapshot) : [])];
    const diagnostics = [
      ...findings.map(findingToDiagnostic),
      ...problems.filter((problem) => !isExplained(problem, findings)).map(problemToDiagnostic),
    ];
    void this.connection.sendDiagnostics({ uri: toUri(file), diagnostics });
  }
}

export function findingToDiagnostic({ rule, severity, message, span }: Finding): Diagnostic {
  return {
    source: SOURCE,
    code: rule,
    codeDescription: { href: ruleLink(rule) },
    severity: SEVERITIES[severity],
    message,
    range: toRange(span),
  };
}

function problemToDiagnostic({ kind = 'unresolved', message, span }: PlacedProblem): Diagnostic {
  const severity = SEVERITIES[PROBLEM_SEVERITIES[kind]];
  return { source: SOURCE, severity, message, range: toRange(span) };
}

function thrownIn({ sites, queries }: FileSnapshot): PlacedProblem[] {
  return sites.flatMap((site) =>
    (queries.get(site.key)?.query.problems ?? [])
      .filter(({ kind }) => kind === 'library-error')
      .map((problem) => ({
        ...problem,
        span: problem.span?.file === site.span.file ? problem.span : site.span,
      })),
  );
}

/** A rule's error at the same place says more than the library's own, and has the fix. */
function isExplained(problem: PlacedProblem, findings: readonly Finding[]): boolean {
  return (
    problem.kind === 'library-error' &&
    findings.some(
      ({ severity, span }) =>
        severity === 'error' &&
        comparePoints(span.start, problem.span.end) <= 0 &&
        comparePoints(problem.span.start, span.end) <= 0,
    )
  );
}
