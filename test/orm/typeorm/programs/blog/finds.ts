// These need TypeORM 0.3 or later.
import {
  And,
  Any,
  ArrayContains,
  Between,
  Equal,
  ILike,
  In,
  IsNull,
  JsonContains,
  LessThan,
  MoreThanOrEqual,
  Not,
  Or,
  Raw,
  type DataSource,
} from 'typeorm';
import { Post, Tag, User, Vote } from './entities';
import { UserRepository } from './helpers';
import type { Input } from './main';

export async function findAll(db: DataSource) {
  return db.getRepository(User).find();
}

export async function findBy(db: DataSource, input: Input) {
  return db.getRepository(User).findBy({ name: input.name, role: input.role });
}

export async function findOneWithRelations(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .findOne({ where: { id: input.id }, relations: { posts: { tags: true }, profile: true } });
}

export async function findOneByOrFail(db: DataSource, input: Input) {
  return db.manager.findOneByOrFail(User, { id: input.id });
}

export async function findPage(db: DataSource, input: Input) {
  return db.getRepository(Post).findAndCount({
    relations: { author: true },
    order: { title: input.direction },
    skip: (input.page - 1) * input.size,
    take: input.size,
  });
}

export async function findSelected(db: DataSource, input: Input) {
  return db.getRepository(User).find({
    select: { id: true, address: { city: true } },
    where: { address: { city: input.name } },
  });
}

export async function findEager(db: DataSource, input: Input) {
  return db.getRepository(Vote).find({ where: { topic: input.name } });
}

export async function findWithoutEager(db: DataSource) {
  return db.getRepository(Vote).find({ loadEagerRelations: false });
}

export async function findByQueryStrategy(db: DataSource) {
  return db.getRepository(User).find({
    take: 3,
    order: { id: 'ASC' },
    relations: { posts: true },
    relationLoadStrategy: 'query',
  });
}

export async function findThroughRelation(db: DataSource, input: Input) {
  return db.getRepository(Post).find({
    where: { author: { name: input.name }, tags: { id: In(input.ids) } },
    withDeleted: true,
  });
}

export async function findEither(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .find({ where: [{ name: ILike(`${input.name}%`) }, { age: Between(1, input.age) }] });
}

export async function findWithOperators(db: DataSource, input: Input) {
  return db.getRepository(User).findBy({
    age: And(MoreThanOrEqual(1), Not(LessThan(input.age))),
    name: Or(Equal('a'), Not(IsNull())),
    id: Any(input.ids),
  });
}

export async function findInArrayAndJson(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .findBy({ labels: ArrayContains(input.names), settings: JsonContains({ dark: true }) });
}

export async function findRaw(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .findBy({ name: Raw((column) => `lower(${column}) = :name`, { name: input.name }) });
}

export async function findWithSpreads(db: DataSource, input: Input) {
  return db.getRepository(User).find({
    where: { ...(input.name && { name: input.name }), ...(input.active ? { age: Not(0) } : {}) },
  });
}

export async function findWithBuiltWhere(db: DataSource, input: Input) {
  const where: Record<string, unknown> = {};
  if (input.ids?.length) where.id = In(input.ids);
  return db.getRepository(User).find({ where, take: Math.min(input.size, 100) });
}

export async function findTransformed(db: DataSource) {
  return db.getRepository(Tag).findBy({ name: 'LOUD' });
}

export async function countBy(db: DataSource, input: Input) {
  return db.getRepository(Post).countBy({ authorId: input.id });
}

export async function existsBy(db: DataSource, input: Input) {
  return db.getRepository(User).existsBy({ name: input.name });
}

export async function getExists(db: DataSource) {
  return db.getRepository(User).createQueryBuilder('u').where('u.age > 5').getExists();
}

export async function sum(db: DataSource, input: Input) {
  return db.getRepository(Post).sum('views', { authorId: input.id });
}

export async function maximum(db: DataSource) {
  return db.manager.maximum(User, 'age');
}

export async function activeRecordFind(_db, input: Input) {
  return Tag.findOneBy({ id: input.id });
}

export async function repositorySubclass(db: DataSource, input: Input) {
  return new UserRepository(db).olderThan(input.age);
}

export async function extendedRepository(db: DataSource) {
  const users = db.getRepository(User).extend({
    youngest() {
      return this.createQueryBuilder('u').orderBy('u.age').limit(1).getOne();
    },
  });
  return users.youngest();
}

export async function commonTableExpression(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .addCommonTableExpression(
      db.getRepository(Post).createQueryBuilder('p').select('p.authorId', 'id'),
      'authors',
    )
    .where('u.id IN (SELECT id FROM authors)')
    .getMany();
}

export async function whereExists(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .whereExists(db.getRepository(Post).createQueryBuilder('p').where('p.authorId = u.id'))
    .getMany();
}

export async function findOptionsOnBuilder(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .setFindOptions({ where: { age: input.age }, relations: { profile: true } })
    .getMany();
}

export async function sqlTag(db: DataSource, input: Input) {
  return db.sql`SELECT * FROM users WHERE name = ${input.name} AND id IN (${() => input.ids})`;
}

export async function upsert(db: DataSource, input: Input) {
  return db.getRepository(User).upsert({ name: input.name, age: 30 }, ['name']);
}

export async function softDeleteBy(db: DataSource) {
  return db.getRepository(Post).softDelete({ views: -1 });
}

export async function saveNew(db: DataSource, input: Input) {
  return db.getRepository(Tag).save(db.getRepository(Tag).create({ name: input.name }));
}
