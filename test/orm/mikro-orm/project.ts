import { fixture } from '../../support/fixture';
import { decoratorsOf, dependenciesOf, type Line } from './real-mikro-orm';

export const importsOf = (line: Line) => `
import { Collection, defineConfig, EntityManager, EntityRepository, type FilterQuery, type Opt, type Ref } from '@mikro-orm/postgresql';
import { BeforeUpsert, Embeddable, Embedded, Entity, Enum, Filter, ManyToMany, ManyToOne, OneToMany, PrimaryKey, Property } from '${decoratorsOf(line)}';`;

export const HIVES = `
@Entity() export class Hive {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @OneToMany(() => Harvest, (harvest) => harvest.hive) harvests = new Collection<Harvest>(this);
  @ManyToMany(() => Harvest) favourites = new Collection<Harvest>(this);
  @OneToMany(() => Visit, 'hive') visits = new Collection<Visit>(this);
}
@Entity() export class Harvest {
  @PrimaryKey() id!: number;
  @Property() grams!: number;
  @ManyToOne(() => Hive) hive!: Hive;
}
@Entity() export class Visit {
  @PrimaryKey() id!: number;
  @ManyToOne(() => Hive, { index: true }) hive!: Hive;
}
`;

/** `text` is main.ts, after the imports, and may go on with further files. */
export function project(text: string, line: Line = 6, dependencies: object = {}, options?: object) {
  const manifest = JSON.stringify({ dependencies: { ...dependenciesOf(line), ...dependencies } });
  return fixture(`${importsOf(line)}\n${text}\n//- package.json\n${manifest}`, options);
}

export async function queryIn(...args: Parameters<typeof project>) {
  const { analysis, cursor } = project(...args);
  const query = await analysis.queryAt(cursor);
  return { ...query, withSwitches: (switches) => analysis.queryAt(cursor, { switches }) };
}
