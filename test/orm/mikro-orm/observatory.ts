import { decoratorsOf, type Line } from './real-mikro-orm';

/** An application of decorated classes, with its options as the default export. */
export const observatory = (line: Line, options = '') => `
import { Cascade, Collection, defineConfig, EntityRepository, Type, UnderscoreNamingStrategy, EntityCaseNamingStrategy, sql, types, type Opt, type Ref, type Rel } from '@mikro-orm/postgresql';
import { BeforeCreate, Check, Embeddable, Embedded, Entity, Enum, Filter, Formula, Index, ManyToMany, ManyToOne, OneToMany, OneToOne, PrimaryKey, Property, Unique } from '${decoratorsOf(line)}';

export enum Band { Radio = 'radio', Optical = 'optical' }
export enum Grade { Poor, Fair, Good }

class PointType extends Type<string, string> {
  getColumnType() { return 'point'; }
  convertToDatabaseValueSQL(key: string) { return \`cast(\${key} as point)\`; }
  convertToJSValueSQL(key: string) { return \`cast(\${key} as text)\`; }
}

export class PluralNames extends UnderscoreNamingStrategy {
  classToTableName(name: string, table?: string) { return table ?? super.classToTableName(name) + 's'; }
}

abstract class Row {
  @PrimaryKey() id!: number;
  @Property({ defaultRaw: 'now()', type: 'datetime' }) createdAt!: Date & Opt;
}

@Embeddable()
export class Position {
  @Property({ type: 'double' }) latitude!: number;
  @Property({ nullable: true }) altitude?: number;
}

@Entity()
export class Badge {
  @PrimaryKey({ type: 'uuid', defaultRaw: 'gen_random_uuid()' }) id!: string;
  @Property({ length: 12, fieldName: 'badge_no' }) code!: string;
  @OneToOne(() => Astronomer, (astronomer) => astronomer.badge) holder?: Rel<Astronomer>;
}

export class Astronomers extends EntityRepository<Astronomer> {
  named(name: string) { return this.findOne({ name }, { populate: ['badge'] }); }
}

@Entity({ repository: () => Astronomers })
@Filter({ name: 'active', cond: { leftAt: null }, default: true })
@Filter({ name: 'senior', cond: (args) => ({ years: { $gte: args.years } }) })
export class Astronomer extends Row {
  @Property() @Unique() name: string;
  @Property() years = 0;
  @Property() isStaff = false;
  @Property({ nullable: true }) leftAt?: Date;
  @Property({ type: types.text, lazy: true, nullable: true }) notes?: string;
  @Property({ type: 'json', nullable: true }) prefs?: { theme: string; zoom: number };
  @Property({ type: 'string[]' }) languages: string[] = [];
  @Property({ onUpdate: () => new Date(), nullable: true }) updatedAt?: Date;
  @OneToOne(() => Badge, (badge) => badge.holder, { owner: true, nullable: true }) badge?: Badge;
  @ManyToOne(() => Astronomer, { nullable: true, ref: true }) mentor?: Ref<Astronomer>;
  @OneToMany(() => Night, (night) => night.astronomer, { orphanRemoval: true }) nights = new Collection<Night>(this);
  @ManyToMany(() => Instrument) licences = new Collection<Instrument>(this);
  constructor(name: string) { super(); this.name = name; }
  promote() { this.isStaff = true; this.years += 1; }
}

@Entity({ discriminatorColumn: 'kind', abstract: true })
export abstract class Instrument extends Row {
  @Enum(() => Band) band!: Band;
  @Embedded(() => Position) position!: Position;
  @Property({ type: PointType, nullable: true }) aim?: string;
}

@Entity({ discriminatorValue: 'dish' })
export class Dish extends Instrument {
  @Property({ type: 'decimal', precision: 5, scale: 1 }) width!: string;
}

@Entity({ discriminatorValue: 'mirror' })
export class Mirror extends Instrument {
  @Embedded(() => Position, { object: true, nullable: true }) spare?: Position;
}

@Entity({ tableName: 'nights' })
@Index({ properties: ['instrument', 'hours'] })
@Index({ name: 'nights_good', expression: (${line === 6 ? 'table, columns' : 'columns, table'}) => \`create index "nights_good" on \${table} (\${columns.hours} desc) where grade = 2\` })
@Check({ expression: (columns) => \`\${columns.hours} >= 0\` })
export class Night extends Row {
  @ManyToOne(() => Astronomer, { deleteRule: 'cascade' }) astronomer!: Astronomer;
  @ManyToOne(() => Instrument, { ref: true }) instrument!: Ref<Instrument>;
  @Property() hours!: number;
  @Enum(() => Grade) grade: Grade = Grade.Fair;
  @Enum({ items: () => Band, nativeEnumName: 'band', nullable: true }) band?: Band;
  @Property({ type: 'bigint', nullable: true }) bytes?: string;
  @Property({ nullable: true }) slug?: string;
  @Formula('hours * 60') minutes?: number;
  @Property({ version: true }) version!: number;
  @Property({ persist: false }) get isLong(): boolean { return this.hours > 8; }
  @BeforeCreate() name() { this.slug = 'night'; }
}

@Entity()
export class Frame {
  @ManyToOne(() => Night, { primary: true, deleteRule: 'cascade' }) night!: Night;
  @PrimaryKey() number!: number;
  @Property({ default: sql\`now()\` }) takenAt!: Date;
}

export default defineConfig({ entities: [Astronomer, Badge, Dish, Frame, Instrument, Mirror, Night, Position], ${options} });
`;

/** Every key has a row, and no two relations lead to the same one. */
export const ROWS = `
  INSERT INTO badge (badge_no) SELECT 'b' || n FROM generate_series(1, 3) n;
  INSERT INTO astronomer (name, languages) SELECT 'a' || n, '{}' FROM generate_series(1, 9) n;
  UPDATE astronomer a SET mentor_id = id + 3, badge_id = (SELECT id FROM badge WHERE badge_no = 'b' || a.id) WHERE id <= 3;
  INSERT INTO instrument (kind, band, position_latitude, width) SELECT 'dish', 'radio', 1, 1 FROM generate_series(1, 9);
  INSERT INTO astronomer_licences SELECT n, m FROM generate_series(1, 3) n, generate_series(4, 6) m;
  INSERT INTO nights (astronomer_id, instrument_id, hours) SELECT n, n, n FROM generate_series(1, 3) n;
  INSERT INTO frame (night_id, number) VALUES (1, 1);`;

/** The same kinds of thing without decorators. */
export const SCHEMAS = `
import { defineConfig, defineEntity, EntitySchema } from '@mikro-orm/postgresql';
const p = defineEntity.properties;

export class Comet { id!: number; name!: string; period = 76; }
export const CometSchema = new EntitySchema<Comet>({
  class: Comet,
  schema: 'sky',
  uniques: [{ properties: ['name'] }],
  properties: {
    id: { type: 'number', primary: true },
    name: { type: String, length: 40 },
    period: { type: 'smallint', default: 76 },
    sightings: { kind: '1:m', entity: () => Sighting, mappedBy: 'comet' },
  },
});

const Base = defineEntity({ name: 'Base', abstract: true, properties: { id: p.bigint().primary() } });
const Sky = defineEntity({ name: 'Sky', embeddable: true, properties: (p) => ({ cloud: p.float().nullable() }) });
export const Sighting = defineEntity({
  name: 'Sighting',
  extends: Base,
  properties: {
    comet: () => p.manyToOne(CometSchema).deleteRule('cascade').index(),
    quality: p.enum(['low', 'high']).default('low').comment('As judged'),
    words: p.array().nullable(),
    seenAt: p.datetime(3).onCreate(() => new Date()),
    sky: () => p.embedded(Sky).prefix('in_'),
    earlier: () => p.manyToMany(Sighting).pivotTable('chain'),
  },
});
export default defineConfig({ entities: [CometSchema, Sighting, Base, Sky] });
`;
