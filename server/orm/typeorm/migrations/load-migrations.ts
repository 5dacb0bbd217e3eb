import type { Migration, Stage } from '../../../migrations/migration';
import { leftOut } from '../../../migrations/reading/evaluation';
import { messageOf } from '../../../model/wording';
import type { FoundMigrations } from './find-migrations';
import { findClasses, record } from './record-migration';
import type { MigrationClass, MigrationContext, Recording } from './recording';
import { Runner } from './runner';
import { actualMode, wayOutOfTransaction } from './transactions';

/** Each answer costs another evaluation from the start. */
const MOST_QUESTIONS = 300;

/** In the order of the timestamps that end their names. */
export function loadMigrations(
  { files, mode }: FoundMigrations,
  context: MigrationContext,
): Migration[] {
  const { memos } = context.workspace;
  const runner = new Runner(context);
  const classes = files
    .flatMap((file) => memos.get(`migration classes ${file}`, () => findClasses(file, context)))
    .sort((left, right) => left.timestamp - right.timestamp);
  const firstOverride = classes.findIndex(({ transaction }) => transaction !== undefined);
  return classes.map((found, position) => {
    const wasOverridden =
      firstOverride >= 0 && (firstOverride < position || (firstOverride === position && !mode));
    return {
      id: `${found.file} ${found.exportName}`,
      file: found.file,
      transaction: wayOutOfTransaction(
        actualMode(mode, wasOverridden),
        found.transaction,
        context.typeorm,
      ),
      play: (stage) => play(found, stage, runner, context),
    };
  });
}

/**
 * The query runner waits and the evaluator cannot. So an evaluation ends at the first question
 * about the schema, and starts again with the answer once the calls before it have been made.
 */
async function play(
  found: MigrationClass,
  stage: Stage,
  runner: Runner,
  context: MigrationContext,
): Promise<void> {
  const { schema, entityPrefix } = context.naming;
  const key = ['migration', found.file, found.exportName, schema, entityPrefix].join('\0');
  let recording: Recording = context.workspace.memos.get(key, () => record(found, context, []));
  const answers: unknown[] = [];
  for (let made = 0; ; recording = record(found, context, answers)) {
    for (const call of recording.calls.slice(made)) {
      if ('sql' in call) stage.send(call);
      else
        await runner
          .call(call, stage)
          .catch((error: unknown) =>
            stage.doubt(
              leftOut(call.node, 'This change', messageOf(error).replace(/\.$/, '')),
              subjectOf(call.args),
            ),
          );
    }
    made = recording.calls.length;
    const { question } = recording;
    if (!question) break;
    if (answers.length === MOST_QUESTIONS)
      return stage.doubt(
        leftOut(
          question.node,
          'The rest of this migration',
          `it asks about the schema over ${MOST_QUESTIONS} times`,
        ),
      );
    answers.push(await runner.answer(question, stage));
  }
  for (const { problem, code } of recording.doubts) stage.doubt(problem, code);
}

function subjectOf([table]: readonly unknown[]): string | undefined {
  return typeof table === 'string' ? `ALTER TABLE "${table.replace(/.*\./, '')}"` : undefined;
}
