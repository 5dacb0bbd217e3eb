import { DefaultNamingStrategy } from 'typeorm';
import { snakeCase } from 'typeorm/util/StringUtils';

export class HouseStyle extends DefaultNamingStrategy {
  constructor(private readonly suffix: string) {
    super();
  }

  tableName(className: string, given: string | undefined) {
    return `${super.tableName(className, given)}${this.suffix}`;
  }

  columnName(property: string, given: string | undefined, prefixes: string[]) {
    return [...prefixes, given ?? snakeCase(property)].join('__');
  }

  foreignKeyName(table: string | { name: string }, columns: string[]) {
    const name = typeof table === 'string' ? table : table.name;
    return `fk_${name.replace(/.*\./, '')}_${[...columns].sort().join('_')}`.slice(0, 63);
  }
}
