import { DataSource, Entity, JoinTable, ManyToMany, OneToOne, PrimaryColumn } from 'typeorm';

@Entity()
class Reader {
  @PrimaryColumn() id: number;
  @ManyToMany(() => Reader) @JoinTable() friends: Reader[] = [];
}

@Entity()
class Card {
  @PrimaryColumn() id: number;
  @OneToOne(() => Card) spare: Card;
}

/** Saves two rows, the second related to the first, and loads what it is related to. */
async function related({ options }: DataSource, entity, relation: string, value: object) {
  const db = await new DataSource({ ...options, entities: [entity] }).initialize();
  try {
    await db.manager.save(entity, { id: 1 });
    await db.manager.save(entity, { id: 2, [relation]: value });
    const row = await db.manager.findOne(entity, {
      where: { id: 2 },
      relations: { [relation]: true },
    });
    return [row[relation]].flat();
  } finally {
    await db.destroy();
  }
}

export const initialized = (db: DataSource) => related(db, Reader, 'friends', [{ id: 1 }]);

export const withoutOwner = (db: DataSource) => related(db, Card, 'spare', { id: 1 });
