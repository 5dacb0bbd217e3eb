const manifest = (name, dependencies) => JSON.stringify({ name, dependencies });

/** A monorepo with a package for each library. Each has one table, and a `find.ts` with one query on it. */
export const MIXED: Record<string, string> = {
  'package.json': '{ "private": true }',
  'tsconfig.json':
    '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',

  'typeorm/package.json': manifest('billing', { typeorm: '^0.3.20' }),
  'typeorm/find.ts': `import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
@Entity('invoices')
export class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
}
export const byCode = (db: DataSource, code: string) =>
  db.getRepository(Invoice).find({ where: { code } });`,

  'mikro/package.json': manifest('stock', {
    '@mikro-orm/core': '^6.4.0',
    '@mikro-orm/postgresql': '^6.4.0',
  }),
  'mikro/find.ts': `import { Entity, EntityManager, PrimaryKey, Property } from '@mikro-orm/core';
@Entity({ tableName: 'crates' })
export class Crate {
  @PrimaryKey() id!: number;
  @Property() code!: string;
}
export const byCode = (em: EntityManager, code: string) =>
  em.find(Crate, { code });`,

  'sequelize/package.json': manifest('support', { sequelize: '^6.37.0' }),
  'sequelize/find.ts': `import { DataTypes, Sequelize } from 'sequelize';
const sequelize = new Sequelize({ dialect: 'postgres' });
export const Ticket = sequelize.define('ticket', { code: DataTypes.TEXT });
export const byCode = (code: string) =>
  Ticket.findAll({ where: { code } });`,

  'drizzle/package.json': manifest('gym', { 'drizzle-orm': '^0.45.0' }),
  'drizzle/find.ts': `import { eq } from 'drizzle-orm';
import { pgTable, serial, text } from 'drizzle-orm/pg-core';
export const lockers = pgTable('lockers', { id: serial().primaryKey(), code: text() });
export const byCode = (db, code: string) =>
  db.select().from(lockers).where(eq(lockers.code, code));`,

  'knex/package.json': manifest('mail', { knex: '^3.1.0' }),
  'knex/migrations/20240101_letters.js': `exports.up = (knex) =>
  knex.schema.createTable('letters', (table) => { table.increments(); table.text('code'); });`,
  'knex/find.ts': `export const byCode = (db, code: string) =>
  db.select().from('letters').where({ code });`,
};
