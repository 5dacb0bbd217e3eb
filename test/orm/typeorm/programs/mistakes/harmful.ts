import { DataSource } from 'typeorm';
import { Book, Shelf } from './entities';

export async function survivesRollback(db: DataSource) {
  const failing = db.transaction(async (manager) => {
    await manager.delete(Book, 1);
    await db.manager.delete(Book, 2);
    throw new Error('undo');
  });
  await failing.catch(() => undefined);
  return db.manager.find(Book);
}

export async function keepsConnection(db: DataSource) {
  const runner = db.createQueryRunner();
  await runner.query('SELECT 1');
  return runner.isReleased;
}

export async function detachesOthers(db: DataSource) {
  const shelf = await db.manager.findOneOrFail(Shelf, {
    where: { id: 1, books: { lent: true } },
    relations: { books: true },
  });
  await db.manager.save(shelf);
  return db.query('SELECT id FROM book WHERE "shelfId" IS NULL');
}

export async function skipsListener(db: DataSource, word: string) {
  await db.manager.update(Book, 1, { code: word });
  await db.manager.save(Book, { id: 2, code: word });
  return db.query('SELECT id FROM book WHERE code <> upper(code)');
}

export async function losesOrder(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .orderBy('s.room', 'DESC')
    .orderBy('s.id')
    .limit(1)
    .getMany();
}

export async function emptyList(db: DataSource) {
  return db.createQueryBuilder(Shelf, 's').where('s.id IN (:...ids)', { ids: [] }).getMany();
}

export async function lockAlone(db: DataSource) {
  return db.createQueryBuilder(Shelf, 's').setLock('pessimistic_write').getMany();
}

export async function lockOnOuterJoin(db: DataSource) {
  return db.transaction((manager) =>
    manager.find(Book, { relations: { shelf: true }, lock: { mode: 'pessimistic_write' } }),
  );
}

export async function pageByExpression(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .leftJoinAndSelect('s.books', 'b')
    .orderBy('LOWER(s.label)')
    .take(2)
    .getMany();
}

export async function pageByUnselected(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .select('s.id')
    .leftJoinAndSelect('s.books', 'b')
    .orderBy('s.label')
    .take(2)
    .getMany();
}

export async function addsText(db: DataSource) {
  return (await db.manager.findOneByOrFail(Shelf, { id: 2 })).width + 1;
}
