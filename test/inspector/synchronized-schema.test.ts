import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { schemaToDdl, tableName } from '../../server/formats/ddl';
import { createInspector } from '../../server/inspector/create-inspector';
import { createProject } from '../orm/project';
import { createDatabase } from '../support/postgres';
import { queryOf, SANDBOX_CACHE } from '../support/postgres-fixtures';

const COLUMNS =
  `'varchar', { length: 20 }|'char'|'char', { length: 3 }|'decimal'|'decimal', { precision: 5 }
  |'numeric', { precision: 10, scale: 2 }|'int2'|'int8'|'float'|'float4'|'bool'|'citext'
  |'timestamp', { precision: 3 }|'timestamptz', { precision: 6 }|'time'|'timetz'|'date'|'interval'|'bit'|'varbit', { length: 4 }
  |'simple-array'|'simple-json'|'jsonb', { default: {} }|'hstore'|'ltree'|'bytea'|'money'|'inet'|'tsvector'|'int', { array: true }
  |'varchar', { length: 9, array: true }|'enum', { enum: Mood }|'enum', { enum: [1, 2] }|'simple-enum', { enum: Mood }
  |'enum', { enum: Mood, array: true, enumName: 'moods', default: [] }|'text', { nullable: true, default: 'none' }
  |'int', { default: -1 }|'float', { default: 0.5 }|'bool', { default: false }|'text', { nullable: true, default: null }
  |'date', { default: () => 'CURRENT_DATE' }|'timestamptz', { default: () => 'CURRENT_TIMESTAMP(3)' }|'time', { default: () => 'LOCALTIME' }
  |'enum', { enum: Mood, default: Mood.Calm }|'json', { default: { a: [1] } }|'text', { array: true, default: () => 'ARRAY[]::text[]' }`.split(
    '|',
  );

const ENTITIES = `
import {
  Check, Column, CreateDateColumn, DeleteDateColumn, Entity, Generated, Index, JoinColumn, JoinTable, ManyToMany, ManyToOne,
  OneToOne, PrimaryColumn, PrimaryGeneratedColumn, Tree, TreeChildren, TreeParent, Unique, VersionColumn, ViewColumn, ViewEntity,
} from 'typeorm';

enum Mood { Calm = 'calm', Cross = 'cross' }

@Entity() export class Everything {
  @PrimaryGeneratedColumn('increment', { type: 'bigint' }) id!: string;
  ${COLUMNS.map((options, i) => `@Column(${options}) c${i}!: string;`).join('\n')}
}
@Entity({ schema: 'people' }) export class Author {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column({ unique: true }) @Index() email!: string;
  @Column('enum', { enum: Mood }) mood!: Mood;
  @Column() @Generated('increment') number!: number;
  @Column() aColumnWhoseNameIsLongerThanTheSixtyThreeBytesThatPostgresKeepsOfAName!: string;
}
@Entity() export class Profile {
  @PrimaryColumn('uuid') authorId!: string;
  @OneToOne(() => Author, { onDelete: 'CASCADE' }) @JoinColumn() author!: Author;
}
@Entity() @Tree('closure-table') export class Topic {
  @PrimaryGeneratedColumn() id!: number;
  @TreeParent() parent!: Topic;
  @TreeChildren() children!: Topic[];
}
@Entity() export class Shelf {
  @PrimaryColumn() level!: number;
  @PrimaryColumn() aisle!: number;
}
@Entity() @Unique(['title', 'author']) @Index(['createdAt', 'title'], { where: '"deletedAt" IS NULL' }) @Check('stars <= 5')
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() stars!: number;
  @CreateDateColumn() createdAt!: Date;
  @DeleteDateColumn() deletedAt!: Date;
  @VersionColumn() version!: number;
  @ManyToOne(() => Author, { nullable: false, onUpdate: 'RESTRICT' }) author!: Author;
  @ManyToOne(() => Author, { createForeignKeyConstraints: false }) editor!: Author;
  @OneToOne(() => Shelf, { onDelete: 'SET NULL' }) @JoinColumn() shelf!: Shelf;
  @ManyToMany(() => Topic) @JoinTable() topics!: Topic[];
}
@ViewEntity({ expression: 'SELECT title FROM post' }) export class Headline {
  @ViewColumn() title!: string;
}`;

test.each(['typeorm', 'typeorm-0.3', 'typeorm-0.2'])(
  '%s, our DDL and the sandbox agree on a schema',
  async (installed) => {
    const built = ts.transpile(ENTITIES, {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2021,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    });
    const project = createProject(
      { 'src/entities.ts': ENTITIES, 'build/entities.js': built },
      installed,
    );
    const synchronized = await createDatabase('CREATE SCHEMA people');
    // The three versions share one global store of decorators.
    Reflect.deleteProperty(globalThis, 'typeormMetadataArgsStorage');
    const typeorm = project.require('typeorm');
    const entities = Object.values(project.require('./build/entities.js'));
    const options = { type: 'postgres', url: synchronized.url, entities, synchronize: true };
    const connection = new (typeorm.DataSource ?? typeorm.Connection)(options);
    await (connection.initialize?.() ?? connection.connect());
    await (connection.destroy?.() ?? connection.close());

    const schema = (await createAnalysis({ roots: [project.root], trusted: false }).graph())
      .schemas[0]!;
    const inspector = createInspector({ cacheFolder: SANDBOX_CACHE });
    onTestFinished(() => inspector.dispose());
    expect(await inspector.drift(schema, synchronized.target)).toEqual([]);
    expect(
      await inspector.drift(schema, (await createDatabase(schemaToDdl(schema))).target),
    ).toEqual([]);

    const query = queryOf(
      ...schema.tables.map((table) => `SELECT * FROM ${tableName(table)} LIMIT 1`),
    );
    const { statements, problems } = await inspector.inspect({
      query,
      schema,
      target: { kind: 'sandbox' },
      analyze: true,
    });
    expect(problems).toEqual([]);
    expect(statements.map(({ tree }) => tree?.actual?.rows)).toEqual(Array(9).fill(1));
  },
);
