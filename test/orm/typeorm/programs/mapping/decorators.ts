import {
  Column as OrmColumn,
  CreateDateColumn,
  Index,
  PrimaryGeneratedColumn,
  type ColumnOptions,
} from 'typeorm';

export { Entity as Table } from 'typeorm';

const MONEY: ColumnOptions = { type: 'numeric', precision: 12, scale: 2 };

export const Money = (options: ColumnOptions = {}) =>
  OrmColumn({ ...MONEY, default: 0, ...options });

export function Searchable(length = 80): PropertyDecorator {
  return (target, key) => {
    for (const decorate of [OrmColumn('varchar', { length, name: `${String(key)}_text` }), Index()])
      decorate(target, key);
  };
}

export function Stamped<Base extends new () => object>(base: Base) {
  class WithStamp extends base {
    @CreateDateColumn({ type: 'timestamptz' }) createdAt: Date;
  }
  return WithStamp;
}

export abstract class Identified {
  @PrimaryGeneratedColumn('uuid') id: string;
}
