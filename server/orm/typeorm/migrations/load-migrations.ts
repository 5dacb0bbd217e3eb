import type { Migration, Stage } from '../../../migrations/migration';
import { leftOut } from '../../../migrations/reading/evaluation';
import { messageOf } from '../../../model/wording';
import type { FoundMigrations } from './find-migrations';
import {
  findClasses,
  record,
  type MigrationClass,
  type MigrationContext,
  type Recording,
} from './record-migration';
import { Runner } from './runner';
import type { TransactionMode } from './options';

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
  return classes.map((found, position) => {
    // TypeORM refuses a migration's own choice under `all`, so one that has been run tells of a flag.
    const isOverridden = (other: MigrationClass, at: number): boolean =>
      other.transaction !== undefined && (at < position || (at === position && !mode));
    const actual =
      mode === 'each' || mode === 'none' ? mode : classes.some(isOverridden) ? 'each' : 'all';
    return {
      id: `${found.file} ${found.exportName}`,
      file: found.file,
      transaction: transactionOf(found, actual, context),
      play: (stage) => play(found, stage, runner, context),
    };
  });
}

function transactionOf(
  { transaction }: MigrationClass,
  mode: TransactionMode,
  { typeorm }: MigrationContext,
): string | undefined {
  if (typeorm.line === '0.2')
    return mode === 'none'
      ? undefined
      : "set `migrationsTransactionMode: 'none'` on the connection";
  if (mode !== 'all')
    return (transaction ?? mode === 'each')
      ? 'set `transaction = false` on the migration'
      : undefined;
  const own = transaction === false ? '' : ', and `transaction = false` on the migration';
  return `set \`migrationsTransactionMode: 'each'\` on the data source${own}`;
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
