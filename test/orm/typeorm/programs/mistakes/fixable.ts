import { DataSource } from 'typeorm';
import { Book, Shelf } from './entities';

export async function pastedInCondition(db: DataSource, word: string) {
  return db.createQueryBuilder(Shelf, 's').where(`s.label = '${word}'`).getMany();
}

export async function pastedInPattern(db: DataSource, word: string) {
  return db
    .createQueryBuilder(Shelf, 's')
    .where(`s.label LIKE '%${word}%' AND s.room = :word`, { word: 1 })
    .getMany();
}

export async function pastedInRawSql(db: DataSource, word: string) {
  return db.query(`SELECT id FROM shelf WHERE room = $1 AND label IN ('art', '${word}')`, [1]);
}

export async function overwritten(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .where('s.room = 1')
    .where("s.label = 'art' OR s.id = 3")
    .getMany();
}

export async function overwrittenByIds(db: DataSource, _: string, ids: number[]) {
  return db.createQueryBuilder(Shelf, 's').where('s.room = 1').whereInIds(ids).getMany();
}

export async function limitedJoin(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .leftJoinAndSelect('s.books', 'b')
    .orderBy('s.id')
    .limit(2)
    .getMany();
}

export async function needlessTake(db: DataSource) {
  return db
    .createQueryBuilder(Book, 'b')
    .leftJoinAndSelect('b.shelf', 's')
    .orderBy('b.id')
    .skip(1)
    .take(2)
    .getMany();
}

export async function misspelt(db: DataSource) {
  return db.createQueryBuilder(Shelf, 's').where('s.rooom = 2').getMany();
}

export async function bareOr(db: DataSource) {
  return db
    .createQueryBuilder(Shelf, 's')
    .where('s.room = 1')
    .andWhere('s.id = 2 OR s.id = 3')
    .getMany();
}

export async function listAsOneValue(db: DataSource, _: string, ids: number[]) {
  return db.createQueryBuilder(Shelf, 's').where('s.id IN (:ids)', { ids }).getMany();
}
