import { Connection } from 'typeorm';
import { Author, Book } from './entities';

interface Input {
  id: number;
  title?: string;
  current: number;
  size: number;
}

const books = (db: Connection) => db.getRepository(Book).createQueryBuilder('book');

export function skipsDeleted(db: Connection) {
  return db.getRepository(Author).find();
}

export function joinsDeleted(db: Connection) {
  return books(db).leftJoinAndSelect('book.author', 'author').getMany();
}

export function defaultScope(db: Connection) {
  return db.getRepository(Book).findAndCount();
}

export function paginated(db: Connection, { current, size }: Input) {
  return books(db).paginate(current, size).getManyAndCount();
}

export function paginatedRaw(db: Connection, input: Input) {
  const builder = books(db).select('book.title');
  builder.paginateRaw(input.current, 5);
  return builder.getRawMany();
}

export function pageOptions(db: Connection, { current, size }: Input) {
  return db.getRepository(Book).find({ current, size });
}

export function conditional(db: Connection, { title }: Input) {
  return books(db)
    .when(title, (builder) => builder.where('book.title = :title', { title }))
    .when(false, (builder) => builder.andWhere('book.pages = 0'))
    .getMany();
}

export function softDeleted(db: Connection, { id }: Input) {
  return db.getRepository(Author).softDelete(id);
}

export function restored(db: Connection, { id }: Input) {
  return db.createQueryBuilder().restore().from(Author).where('id = :id', { id }).execute();
}

// Only on 0.0

export function namedScope(db: Connection) {
  return books(db).setScope('long').getCount();
}

export function textScope(db: Connection) {
  return books(db).setScope('odd').getMany();
}

export function scopeOption(db: Connection) {
  return db.getRepository(Book).find({ scope: 'removed' });
}

export function noScope(db: Connection) {
  return db.manager.count(Book, { scope: false });
}
