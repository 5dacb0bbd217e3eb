import fc from 'fast-check';

const KEYS = [
  '@PrimaryGeneratedColumn() id: number;',
  "@PrimaryGeneratedColumn('uuid') id: string;",
  "@PrimaryColumn({ name: 'code', length: 12 }) id: string;",
  '@PrimaryColumn() id: number; @PrimaryColumn() region: string;',
];

const COLUMNS = [
  ['', 'string'],
  ['', 'number'],
  ['', 'boolean'],
  ['', 'Date'],
  ["type: 'text', array: true,", 'string[]'],
  ["type: 'decimal', precision: 8, scale: 3,", 'string'],
  ["type: 'enum', enum: ['a', 'b'],", 'string'],
  ["type: 'jsonb',", 'object'],
  ["length: 9, default: 'x',", 'string'],
];

const RELATIONS = [
  (target, options) => `@ManyToOne(() => ${target}, { ${options} })`,
  (target, options) => `@ManyToOne('${target}', { ${options} }) @Index()`,
  (target, options) => `@OneToOne(() => ${target}, { ${options} }) @JoinColumn()`,
  (target) => `@ManyToMany(() => ${target}) @JoinTable()`,
];

const column = fc
  .record({
    kind: fc.constantFrom(...COLUMNS),
    options: fc.subarray(['nullable: true,', 'unique: true,']),
    indexed: fc.boolean(),
  })
  .map(
    ({ kind: [type, annotation], options, indexed }) =>
      (name) =>
        `${indexed ? '@Index() ' : ''}@Column({ ${type} ${options.join(' ')} }) ${name}: ${annotation};`,
  );

const relation = fc
  .record({
    make: fc.constantFrom(...RELATIONS),
    target: fc.nat(),
    options: fc.constantFrom('', "onDelete: 'CASCADE'", 'createForeignKeyConstraints: false'),
  })
  .map(
    ({ make, target, options }) =>
      (name, count) =>
        `${make(`Thing${target % count}`, options)} ${name}: unknown;`,
  );

export const entity = fc.record({
  key: fc.constantFrom(...KEYS),
  named: fc.boolean(),
  members: fc.array(fc.oneof(column, relation), { minLength: 1, maxLength: 7 }),
});

export const IMPORTS =
  "import { Column, Entity, Index, JoinColumn, JoinTable, ManyToMany, ManyToOne, OneToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';";

/** The source of the entity `Thing<index>`, one of `count`. */
export function sourceOf({ key, named, members }, index, count) {
  const lines = members.map((member, position) => member(`memberNo${position}`, count));
  return `@Entity(${named ? `'things_${index}'` : ''})\nexport class Thing${index} {\n  ${[key, ...lines].join('\n  ')}\n}`;
}

/** The source of a file of related entities. */
export const entitySet = fc
  .array(entity, { minLength: 4, maxLength: 8 })
  .map((entities) =>
    [IMPORTS, ...entities.map((one, index) => sourceOf(one, index, entities.length))].join('\n\n'),
  );
