import { memoize, uniq } from 'es-toolkit';
import type { Sides } from '../model/changes';
import type { Query, Statement } from '../model/query';
import type { SqlParser } from '../sql/parse';

type Sent = Pick<Query, 'statements' | 'complete'>;

/** Tells whether two texts are the same SQL, whatever their spacing, comments and letter case. */
export class SqlIdentity {
  constructor(private readonly parser: SqlParser) {}

  isSameQuery({ before, after }: Partial<Sides<Sent>>): boolean {
    return !!before && !!after && this.of(before) === this.of(after);
  }

  private of({ statements, complete }: Sent): string {
    return [complete, ...statements.map(({ sql }) => this.tokensOf(sql))].join(';');
  }

  /** With the values that the code fixes, which can change a plan, and in no order. Empty for no SQL. */
  withValues({ statements, complete }: Sent): string {
    const texts = statements.map((each) => this.tokensOf(each.sql) + fixedValuesOf(each));
    return texts.length ? [complete, ...uniq(texts).sort()].join(';') : '';
  }

  private readonly tokensOf = memoize((sql: string): string => {
    try {
      return this.parser
        .scan(sql)
        .filter(({ tokenName, text }) => !tokenName.endsWith('COMMENT') && text !== ';')
        .map(({ text }) => (/^\w+$/.test(text) ? text.toLowerCase() : text))
        .join(' ');
    } catch {
      return sql.replace(/\s+/g, ' ').trim();
    }
  });
}

function fixedValuesOf({ parameters }: Statement): string {
  return JSON.stringify(
    parameters.map((each) => {
      if (each.kind === 'known') return each.value;
      return each.kind === 'unknown' ? [each.prefix, each.suffix] : null;
    }),
  );
}
