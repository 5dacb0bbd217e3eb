import type { Column } from '../../model/schema';
import { profileOf } from '../../orm/libraries';
import type { Rule } from '../rule';

export const largeColumnSelected: Rule = {
  id: 'large-column-selected',
  severity: 'hint',
  summary: 'A column that is likely to be large is loaded by every query.',
  *check(project) {
    for (const [entity, app] of project.entities()) {
      const table = app.table(entity.table);
      if (table?.kind !== 'table') continue;
      for (const { property, column: name, selected, span } of entity.fields) {
        if (!selected || !project.isChecked(span)) continue;
        const column = table.columns.find((candidate) => candidate.name === name);
        if (!column || !isLikelyLarge(column, property)) continue;
        const message =
          `Every query that loads this entity fetches the ${column.type} column "${property}". ` +
          `If it is large and seldom needed, set "${profileOf(app.schema.library.name)?.entityWords?.notSelected}".`;
        yield { message, span };
      }
    }
  },
};

const ALWAYS_LARGE = /^(bytea|xml|tsvector|vector|(medium|long)?blob|(medium|long)text)$/;
const UNBOUNDED = /^(text|jsonb?)$/;
const DOCUMENT_NAME =
  /^(body|contents?|html|markdown|payload|raw|document|snapshot|transcript|logs?|data|json)$/i;

/** Postgres users take `text` and `jsonb` for short values too, so there the name must say so. */
function isLikelyLarge({ type }: Column, property: string): boolean {
  const lastWord = property.split(/[_.]|(?=[A-Z][a-z])/).at(-1) ?? '';
  return ALWAYS_LARGE.test(type) || (UNBOUNDED.test(type) && DOCUMENT_NAME.test(lastWord));
}
