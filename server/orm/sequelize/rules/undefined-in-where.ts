import { ts } from 'ts-morph';
import type { Rule } from '../../../checks/rule';
import { memberOf } from '../../../checks/support/queries';
import { optionNames, spanOfName } from '../option-names';

export const undefinedInWhere: Rule = {
  id: 'undefined-in-where',
  severity: 'warning',
  summary: 'A value in a where object may be undefined.',
  *check(project) {
    for (const [query, { schema }] of project.queries()) {
      const source = project.nodeAt(query.span)?.getSourceFile();
      const where = query.calls
        .at(-1)
        ?.arguments.map((argument) => memberOf(argument, 'where'))
        .find(Boolean);
      for (const name of source && where ? optionNames(query, schema, source) : []) {
        const isOwn = name.option === 'where' && name.entity.name === query.aliases[0]?.entity;
        const value = isOwn ? memberOf(where, name.text) : undefined;
        if (value?.kind !== 'unknown' || !value.maybeUndefined) continue;
        yield {
          message: `The value for "${name.text}" may be undefined, and then Sequelize throws.`,
          span: spanOfName(name),
          // Many an optional property is there whenever this runs, as a row's `id` is.
          mild: !ts.isParameter(project.nodeAt(value.origin ?? query.span)?.parent ?? name.source),
        };
      }
    }
  },
};
