import { mentions } from '../../sql/mentions';

/** The statements on rows that a migration has sent so far. They are read as text, since few of them matter. */
export class RowWork {
  /** There were others, which may have done anything. */
  hasUnseen = false;
  private readonly statements: string[] = [];

  add(sql: string): void {
    this.statements.push(sql);
  }

  /** Whether an UPDATE or a DELETE names the column, and so may have put its values in order. */
  mends(table: string, column: string): boolean {
    const isAbout = (sql: string): boolean =>
      /\b(?:update|delete)\b/i.test(sql) && mentions(sql, column);
    return this.hasUnseen || this.empties(table) || this.about(table).some(isAbout);
  }

  empties(table: string): boolean {
    return this.about(table).some((sql) => EMPTIES.test(sql));
  }

  /** Whether its values have been read, and so may live on elsewhere. */
  copies(table: string, column?: string): boolean {
    if (this.hasUnseen) return true;
    return this.about(table).some((sql) => {
      const isQuery = /\bselect\b/i.test(sql) && !/^\s*delete\b/i.test(sql);
      if (column === undefined) return isQuery || /\bupdate\b[^]*\bfrom\b/i.test(sql);
      if (isQuery && /(?<!\()\*/.test(sql)) return true;
      // What an UPDATE only sets or filters by is not copied.
      const read = isQuery ? sql : sql.replace(/\bwhere\b[^]*/i, '').replace(/[\w"]+\s*=/g, '');
      return mentions(read, column);
    });
  }

  private about(table: string): string[] {
    return this.statements.filter((sql) => mentions(sql, table));
  }
}

const EMPTIES = /^\s*(?:truncate\b|delete\s+from\s+\S+\s*$)/i;
