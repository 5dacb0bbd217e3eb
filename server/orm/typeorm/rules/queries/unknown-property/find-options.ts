import type { CheckedApp, CheckedProject } from '../../../../../checks/checked-project';
import type { Report } from '../../../../../checks/rule';
import { callAt } from '../../../../../checks/support/queries';
import type { QueryFacts } from '../../../../../model/facts';
import { spanOf } from '../../../../../workspace/syntax';
import { knownEntity, mayBeMappedLater, propertiesOf, reportMisspelling } from './misspelling';

/** How TypeORM's lines word it. The first group is the property, and a second is its entity. */
const NOT_FOUND = [
  /Property "([\w.]+)" was not found in "(\w+)"/,
  /No entity column "([\w.]+)" was found/,
  /Relation "([\w.]+)" was not found/,
  /([\w.]+) column was not found in the (\w+) entity/,
];

/** TypeORM checks the names in an options object itself, so its error has the unknown one. */
export function* findOptionFaults(
  query: QueryFacts,
  app: CheckedApp,
  project: CheckedProject,
): Generator<Report> {
  const match = NOT_FOUND.map((wording) => wording.exec(query.error ?? '')).find(Boolean);
  const [, path, entityName = query.aliases[0]?.entity] = match ?? [];
  const entity = knownEntity(entityName, app);
  const name = path?.split('.').at(-1);
  if (!entity || !path || !name) return;

  const argument = query.calls
    .flatMap((call) => callAt(project, call)?.arguments ?? [])
    .find((candidate) => new RegExp(`\\b${name}\\b`).test(candidate.getText()));
  const misspelling = {
    fault: `${entity.name} has no property "${path}".`,
    name,
    candidates: propertiesOf(entity, app).filter((property) => property !== name),
    within: argument ? spanOf(argument) : query.span,
    mayExist: mayBeMappedLater(entity, path, project),
  };
  // A data source that lacks the entity takes a table's name, and then its columns' names.
  const table = app.table(entity.table);
  const isByTableName = query.calls.some(
    ({ method, arguments: [target] }) =>
      /^(update|into|from)$/.test(method) && target?.kind === 'text' && target.text === table?.name,
  );
  const mayBeColumn = isByTableName && table?.columns.some((column) => column.name === name);
  // In `{ emial }` the name is a variable's too, so changing it is not safe.
  const report = reportMisspelling(misspelling, project);
  yield { ...report, mild: report.mild || mayBeColumn };
}
