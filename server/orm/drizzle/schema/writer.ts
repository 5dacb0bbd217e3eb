import { hasHoles } from '../../../evaluator/values/text';
import { createDatabase, type Drizzle, type Internal } from '../library';
import { isA } from '../queries/internals';

/** Writes a schema's names and expressions as drizzle-kit does, under one `casing`. */
export class Writer {
  private readonly dialect: Internal;

  constructor(
    readonly drizzle: Drizzle,
    casing: string | undefined,
  ) {
    this.dialect = createDatabase(drizzle, { casing }).dialect;
  }

  nameOf({ name, keyAsName }: Internal): string {
    return keyAsName ? this.dialect.casing.convert(name) : name;
  }

  isSql(value: unknown): boolean {
    return isA(this.drizzle, value, 'SQL');
  }

  /** Its columns go without their table. Missing where a piece of it is not known. */
  expression(sql: Internal): string | undefined {
    return typeof sql === 'string' ? sql : this.write(sql, 'indexes');
  }

  query(sql: Internal): string | undefined {
    return this.write(sql);
  }

  private write(sql: Internal, source?: 'indexes'): string | undefined {
    if (sql === undefined) return undefined;
    const whole = this.drizzle.orm.sql.join([sql]).inlineParams();
    const text: string = this.dialect.sqlToQuery(whole, source).sql.trim();
    return hasHoles(text) || /\b__\w+__\b/.test(text) ? undefined : text;
  }
}
