import { uniqBy } from 'es-toolkit';
import type { ts } from 'ts-morph';
import { Lowering } from '../../../adapter/queries/lowering';
import type { Sent, Trace } from '../../../adapter/queries/trace';
import { writtenStatement } from '../../../adapter/queries/written-values';
import { problemAt } from '../../../adapter/source-places';
import { categoriesOf } from '../../../evaluator/types/type';
import { Unknown } from '../../../evaluator/values/unknown';
import type { Value } from '../../../evaluator/values/values';
import type { Statement, StatementPurpose } from '../../../model/query';
import type { Internal } from '../library';
import { USER_CODE, type UserCode } from '../user-code';
import type { MikroOrmSession } from './mikro-orm-session';
import { RECORDER, recordingManager } from './recording';
import { formOf, Rows } from './rows';
import { Run, type Step } from './run';
import { shapeOf } from './shape';

const CIRCULAR =
  'Eager relations lead in a circle here. Their statements are shown once, and repeat until no new row comes.';

export interface Sending {
  readonly trace: Trace;
  readonly node: ts.Node;
  /** What the manager has been through. The statements of that are not the query's. */
  readonly before: readonly Step[];
  readonly work: Step;
  readonly isRaw?: boolean;
}

/** Has the real library do the work, and gives the statements that it would send. */
export async function send(
  session: MikroOrmSession,
  { trace, node, before, work, isRaw }: Sending,
): Promise<Sent> {
  const { discovery, mikroOrm } = session.context.built;
  const run = new Run(mikroOrm.api, recordingManager(discovery, mikroOrm.api), session.keys);
  const rows = new Rows(discovery);
  let sent: string[] = [];
  const note = (sql: string): object[] => (sent.push(sql), rows.answer(sql));
  try {
    await USER_CODE.run(userCodeOf(session, run, new Lowering(session, trace, node)), async () => {
      for (const step of before) await RECORDER.run((sql) => rows.answer(sql), step, run);
      await RECORDER.run(note, work, run);
    });
  } catch (error) {
    // After its first line comes the entity, with markers for its values.
    if (error instanceof Error) error.message = error.message.replace(/\n[^]*/, '');
    throw error;
  } finally {
    if (!isRaw) noteDoubts(session, trace, node, sent);
  }
  if (rows.isCircular) {
    sent = uniqBy(sent, formOf);
    trace.notes.push(problemAt(node, CIRCULAR, 'assumption'));
  }
  const statements = sent.map((sql, index) =>
    writtenStatement(
      session.evaluator.holes,
      { sql },
      isRaw ? 'raw SQL' : purposeOf(sql, sent.slice(0, index)),
      rows,
    ),
  );
  const shape = isRaw ? undefined : shapeOf(sent, discovery);
  return { statements: statements.map(withKeysFromZero), shape };
}

function purposeOf(sql: string, earlier: readonly string[]): StatementPurpose {
  const isCount = (text: string): boolean => text.startsWith('select count(');
  const isRead = (text: string): boolean => /^(?:\/\*[^]*?\*\/ )?(?:select|with)\b/.test(text);
  if (!isRead(sql)) return 'write';
  if (isCount(sql)) return 'count';
  return earlier.some((text) => isRead(text) && !isCount(text)) ? 'eager load' : 'rows';
}

/** Made-up keys are counted over a whole run, and a statement's are to be the first rows of their table. */
function withKeysFromZero(statement: Statement): Statement {
  const keys = statement.parameters.filter((parameter) => parameter.kind === 'key');
  const parameters = statement.parameters.map((parameter) => {
    if (parameter.kind !== 'key') return parameter;
    const rows = new Set(
      keys.filter(({ source }) => source === parameter.source).map(({ row }) => row),
    );
    return { ...parameter, row: [...rows].indexOf(parameter.row) };
  });
  return { ...statement, parameters };
}

/** What is not known of the version, the options or the entities in the statements is a gap in the query. */
function noteDoubts(
  { context: { application, built } }: MikroOrmSession,
  trace: Trace,
  node: ts.Node,
  sent: readonly string[],
): void {
  const { graph, discovery } = built;
  const named = graph.entities.filter(({ key }) => {
    const meta = discovery.entities.get(key);
    return meta && sent.some((sql) => sql.includes(`"${meta.tableName}"`));
  });
  const problems = [
    ...application.problems,
    ...built.generalProblems(),
    ...named.flatMap((entity) => built.doubtsAbout(entity)),
  ];
  trace.notes.push(...problems.filter(({ kind }) => kind === 'assumption'));
  for (const { kind, message } of problems)
    if (kind !== 'assumption') trace.gaps.push({ node, message });
}

function userCodeOf(session: MikroOrmSession, run: Run, lowering: Lowering): UserCode {
  const { evaluator } = session;
  const lower = session.lowerWith(lowering);
  const call = (node: ts.Node, args: Value[], use: (result: Value) => unknown): unknown => {
    const result = lowering.decide(() =>
      evaluator.attempt(node, () =>
        use(evaluator.call(evaluator.evaluateDetached(node as ts.Expression), args, node)),
      ),
    );
    if (!(result instanceof Unknown)) return run.realize(result);
    lowering.gap(result, 'What a function of the mapping gives');
    return undefined;
  };
  return {
    filter(node, args: Internal, operation) {
      const [first] = (node as ts.ArrowFunction).parameters;
      const given =
        args?.given?.() ?? new Unknown(first?.name.getText().replace(/^\{[^]*/, '') ?? '', first);
      return (
        call(node, [given, operation, new Unknown('em', node)], (result) => lower.where(result)) ??
        {}
      );
    },
    generate: (node) => call(node, [new Unknown('entity', node)], (result) => lower.value(result)),
    unknown: (node) => String(lowering.parameter(evaluator.unknown(node))),
    typeOf(marker) {
      const [hole] = evaluator.holes.in(marker);
      const [category = 'any', ...others] =
        hole && evaluator.holes.mark(hole.unknown, hole.node) === marker
          ? categoriesOf(hole.unknown.type)
          : ['string'];
      if (hole && (category === 'any' || others.length))
        lowering.gap(hole.unknown, 'The type of a value that is compared inside a JSON column');
      return /^(?:number|boolean|bigint)$/.test(category) ? category : 'string';
    },
  };
}
