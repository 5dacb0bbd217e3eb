import type { ts } from 'ts-morph';
import { toPlain } from '../../evaluator/builtins/objects';
import { optionsOf, type Pick } from '../../evaluator/routing/assumptions';
import { decisionsShaping } from '../../evaluator/routing/relevance';
import { categoriesOf } from '../../evaluator/types/type';
import { isElement } from '../../evaluator/values/lists';
import type { Unknown } from '../../evaluator/values/unknown';
import type { Input, Query, Statement, Switch } from '../../model/query';
import type { Problem } from '../../model/source';
import { count, messageOf } from '../../model/wording';
import { splitRawStatement } from '../../sql/raw-statement';
import { contains, excerpt, nameOf, spanOf, type Invocation } from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import type { Presumption } from '../injection/injector';
import { placeOf, problemAt, uniqueProblems } from '../source-places';
import type { Approach } from './callers';
import { containerNameOf, isInvocation, siteOf } from './goals';
import { isOptional } from './lowering';
import type { Session } from './session';
import { toJson } from './statement';
import type { Execution, Sent, Trace } from './trace';

const MAX_EXECUTIONS = 12;
const MADE_UP_ROWS =
  'Relations are loaded for made-up rows, which may be fewer than the real ones.';

/** One evaluation on the way to a call, and what it led to. */
export interface Attempt {
  readonly approach: Approach;
  readonly session: Session;
  readonly executions: readonly Execution[];
  /** Why evaluation had to stop early. */
  readonly stopped: string | undefined;
}

export function noQuery(problem: Problem): Query {
  return {
    complete: false,
    statements: [],
    settings: [],
    switches: [],
    inputs: [],
    notes: [],
    problems: [problem],
  };
}

/** Sends an attempt's executions to the recorder, and gathers all that was assumed on the way. */
export async function describeQuery(
  attempt: Attempt,
  { schema }: IndexedApplication,
  path: string,
): Promise<Query> {
  const { session, approach, stopped } = attempt;
  const goal = approach.goals.at(-1) as Invocation;
  const distinct = withoutRepeats(attempt.executions);
  const executions = distinct.slice(0, MAX_EXECUTIONS);
  const statements: Statement[] = [];
  const settings: Query['settings'][number][] = [];
  const problems: Problem[] = [];
  for (const execution of executions) {
    const outcome = await sendSafely(execution);
    if ('message' in outcome) problems.push(outcome);
    for (const sent of 'statements' in outcome ? outcome.statements : []) {
      const parts =
        sent.purpose === 'raw SQL'
          ? await splitRawStatement(sent)
          : { statements: [sent], settings: [] };
      statements.push(...parts.statements);
      settings.push(...parts.settings);
    }
  }
  // Callbacks such as Raw() run while the SQL is written, so the traces are read only now.
  const traces = executions.flatMap(({ trace }) => trace.whole());
  problems.unshift(
    ...traces.flatMap(({ gaps }) => gaps.map(({ node, message }) => problemAt(node, message))),
  );
  if (distinct.length > MAX_EXECUTIONS)
    problems.push(
      problemAt(
        goal,
        `This leads to ${distinct.length} queries, and only the first ${MAX_EXECUTIONS} are shown.`,
      ),
    );
  if (stopped && executions.every(({ method }) => !method))
    problems.push(problemAt(goal, `Evaluation stopped because ${stopped}.`));
  if (!executions.length)
    problems.push(
      ...[...session.blocked]
        .filter(([node]) => contains(goal, node))
        .map(([, problem]) => problem)
        .slice(0, 1),
    );
  if (!statements.length && !problems.length)
    problems.push(
      [...session.blocked.values()][0] ??
        problemAt(goal, 'This call sends no statement that can be explained.'),
    );

  const terminal = executions
    .map(({ node }) => node)
    .filter(isInvocation)
    .find(
      (node) =>
        node.getSourceFile() === goal.getSourceFile() &&
        containerNameOf(node) === containerNameOf(goal),
    );
  return {
    site: siteOf(terminal ?? goal, path),
    schemaId: schema.id,
    library: schema.library,
    complete: !problems.length,
    statements,
    settings,
    switches: switchesOf(session, executions),
    inputs: inputsOf(session, traces, statements),
    notes: uniqueProblems([
      ...notesOn(attempt, schema.dialect),
      ...traces.flatMap(({ notes }) => notes),
      ...(statements.some(({ purpose }) => purpose === 'eager load')
        ? [problemAt(goal, MADE_UP_ROWS, 'assumption')]
        : []),
    ]),
    problems: uniqueProblems(problems),
  };
}

/** What a call sends, or what the library throws there. */
export async function sendSafely(execution: Execution): Promise<Sent | Problem> {
  const thrown = execution.trace.whole().find(({ error }) => error)?.error;
  try {
    return thrown ?? (await execution.send());
  } catch (error) {
    const hasGaps = execution.trace.whole().some(({ gaps }) => gaps.length);
    // With a piece missing, the fault may be ours and not the code's.
    return problemAt(
      execution.node,
      `${hasGaps ? 'Without that, the' : 'The'} library throws here: ${messageOf(error)}`,
      hasGaps ? 'unresolved' : 'library-error',
    );
  }
}

/** A loop over an unknown list is shown by its first pass. */
function withoutRepeats(executions: readonly Execution[]): Execution[] {
  return executions.filter(
    (execution, index) =>
      !execution.mayRepeat || executions.findIndex(({ node }) => node === execution.node) === index,
  );
}

/** The uses of presumed implementations that can have shaped an attempt's queries. */
export function presumptionsOf({ session, executions }: Attempt): Presumption[] {
  const { presumptions } = session.wiring;
  return presumptions.length
    ? decisionsShaping(session.evaluator, callsOf(executions), presumptions)
    : [];
}

function callsOf(executions: readonly Execution[]): Set<ts.Node> {
  return new Set(
    executions.flatMap(({ trace }) => trace.whole().flatMap(({ nodes }) => [...nodes])),
  );
}

function notesOn(attempt: Attempt, dialect: string): Problem[] {
  const { approach, session, executions } = attempt;
  const note = (node: ts.Node | undefined, message: string): Problem =>
    problemAt(node, message, 'assumption');
  const [caller, ...rest] = approach.goals;
  const place = (node: ts.Node): string =>
    `${spanOf(node).file.replace(/.*\//, '')}:${spanOf(node).start.line}`;
  return [
    ...(caller && rest.length
      ? [
          note(
            caller,
            `Shown as called from ${containerNameOf(caller) || 'the top level'} (${place(caller)}).`,
          ),
        ]
      : []),
    ...(approach.subclass
      ? [note(approach.subclass.name, `Shown as inherited by ${nameOf(approach.subclass)}.`)]
      : []),
    ...executions
      .filter(({ method }) => !method)
      .map(({ node }) =>
        note(node, 'Nothing here runs this builder, so it is shown as it stands.'),
      ),
    ...executions
      .filter(({ mayRepeat }) => mayRepeat)
      .map(({ node }) => note(node, 'This may be sent many times, and is shown once.')),
    ...executions
      .flatMap(({ trace }) => trace.whole().flatMap(({ loops }) => [...loops]))
      .map(([list, body]) =>
        note(body, `\`${list.name}\` is taken to have ${count(list.elements.length, 'element')}.`),
      ),
    ...[...session.guessed]
      .filter(([node]) =>
        executions.some(({ trace }) => [...trace.nodes].some((call) => contains(call, node))),
      )
      .map(([, guess]) => guess),
    ...presumptionsOf(attempt).map(({ note }) => note),
    ...session.evaluator.route.detours.map((node) =>
      note(node, `\`${excerpt(node)}\` was overruled to get to this call.`),
    ),
    ...(dialect === 'postgres'
      ? []
      : [note(undefined, `The project uses ${dialect}. This is the SQL for Postgres.`)]),
  ];
}

function switchesOf({ evaluator }: Session, executions: readonly Execution[]): Switch[] {
  const decided = Math.max(0, ...executions.map((execution) => execution.decided));
  const switches = new Map<string, Switch>();
  for (const { name, on, node, subject } of [
    ...executions.flatMap(({ trace }) => trace.whole().flatMap(({ decisions }) => decisions)),
    ...decisionsShaping(
      evaluator,
      callsOf(executions),
      evaluator.assumptions.decisions.slice(0, decided),
    ),
  ]) {
    const span = placeOf(node);
    // A preset asks of every value whether it is there.
    const isIdle =
      !span &&
      on &&
      !isOptional(subject) &&
      !categoriesOf(subject.type).some((category) => /any|list|boolean/.test(category)) &&
      !subject.parent?.key?.match(/^(?:length|size)$/);
    if (!isIdle && !switches.has(name)) switches.set(name, { name, on, span });
  }
  return [...switches.values()];
}

function inputsOf(
  { evaluator, options }: Session,
  traces: readonly Trace[],
  statements: readonly Statement[],
): Input[] {
  const inputs = new Map<string, Input>();
  const add = (unknown: Unknown, role: Input['role'], value?: Input['value']): void => {
    const { name, typeText: type, node } = unknown;
    const choices = optionsOf(unknown);
    const supplied = evaluator.assumptions.supplied.has(name);
    // That a value was chosen for it says more than that it is also bound.
    const isChosenToo = value !== undefined && !supplied && inputs.get(name)?.role === 'parameter';
    if (!inputs.has(name) || isChosenToo)
      inputs.set(name, {
        name,
        type,
        role,
        value,
        supplied,
        options: choices?.map(toJson),
        span: placeOf(node),
      });
  };
  const addPick = ({ unknown, value }: Pick): void =>
    add(
      unknown,
      typeof value === 'number' ? 'paging' : 'choice',
      toJson(unknown.node && toPlain(value, { evaluator, node: unknown.node })?.value),
    );

  for (const { unknown, mayBeElsewhere } of traces.flatMap(({ gaps }) => gaps))
    if (unknown && !mayBeElsewhere) add(unknown, 'sql');
  for (const [name, unknown] of evaluator.assumptions.supplied)
    add(unknown, 'parameter', options.choices?.values?.[name]);
  const bound = new Set(
    statements.flatMap(({ parameters }) =>
      parameters.flatMap((parameter) => (parameter.kind === 'unknown' ? parameter.name : [])),
    ),
  );
  for (const unknown of traces.flatMap(({ used }) => used)) {
    const list = isElement(unknown) ? unknown.parent?.of : undefined;
    const isExpanded = !bound.has(unknown.name) && bound.has(`${unknown.name}[0]`);
    add(list ?? unknown, list || isExpanded ? 'list' : 'parameter');
  }
  for (const { loops } of traces) for (const list of loops.keys()) add(list, 'list');
  [...traces.flatMap(({ picks }) => picks), ...evaluator.assumptions.picks].forEach(addPick);
  return [...inputs.values()];
}
