import type { CheckedApp } from '../../../checks/checked-project';
import type { Report, Rule } from '../../../checks/rule';
import { didYouMean, nearestName } from '../../../checks/support/wording';
import type { QueryFacts } from '../../../model/facts';
import { optionNames, propertyOf, spanOfName, type OptionName } from '../option-names';

export const unknownProperty: Rule = {
  id: 'unknown-property',
  severity: 'warning',
  summary: 'A query names an attribute or an association that its model does not have.',
  *check(project) {
    for (const [query, app] of project.queries()) {
      const source = project.nodeAt(query.span)?.getSourceFile();
      for (const name of source ? optionNames(query, app.schema, source) : []) {
        const report = propertyOf(name) ? undefined : reportOn(name, query, app);
        if (report) yield report;
      }
    }
  },
};

/** Only where the library has shown that it does not know the name either: a virtual attribute is no field. */
function reportOn(
  name: OptionName,
  { error, sql, complete }: QueryFacts,
  app: CheckedApp,
): Report | undefined {
  const { text, entity, kind, option } = name;
  const span = spanOfName(name);
  if (!complete) return undefined;
  if (kind === 'relation')
    return error?.includes(text)
      ? {
          message: `${entity.name} has no association "${text}", so Sequelize throws.${didYouMean(
            nearestName(
              text,
              entity.relations.map(({ property }) => property),
            ),
          )}`,
          span,
        }
      : undefined;

  const table = app.table(entity.table);
  const isSent =
    /^(?:where|attributes)$/.test(option) &&
    /^\w+$/.test(text) &&
    sql.some((each) => each.includes(`"${text}"`));
  if (!isSent || !table || table.columns.some((column) => column.name === text)) return undefined;
  // A table may have columns that its model leaves out.
  const isWhole = table.migration !== undefined && !table.doubt;
  return {
    message: `${entity.name} has no attribute "${text}". It is sent as a column, which "${table.id}" is not known to have.${didYouMean(
      nearestName(
        text,
        entity.fields.map(({ property }) => property),
      ),
    )}`,
    span,
    mild: !isWhole,
  };
}
