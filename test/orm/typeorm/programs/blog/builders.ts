// These work on every line of TypeORM.
import { Brackets, type DataSource } from 'typeorm';
import { Category, Post, Role, Tag, User, Vote } from './entities';
import { ADULT, ALIAS, onlyAdults, paginate, Search, usersWithPosts, UserService } from './helpers';
import type { Input } from './main';

export async function plainChain(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where('u.name = :name', { name: input.name })
    .getMany();
}

export async function pageWithJoin(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .leftJoinAndSelect('u.posts', 'p')
    .orderBy('u.name', 'DESC')
    .skip(input.offset)
    .take(input.size)
    .getManyAndCount();
}

export async function pageOfUuidKeys(db: DataSource) {
  return db
    .getRepository(Post)
    .createQueryBuilder('p')
    .leftJoinAndSelect('p.tags', 't')
    .take(5)
    .getMany();
}

export async function pageOfCompositeKeys(db: DataSource) {
  return db
    .getRepository(Vote)
    .createQueryBuilder('v')
    .innerJoinAndSelect('v.user', 'u')
    .where('v.userId = 1')
    .take(1)
    .getMany();
}

export async function oneOrFail(db: DataSource) {
  return db.getRepository(User).createQueryBuilder('u').whereInIds([1]).getOneOrFail();
}

export async function countWithJoin(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .innerJoin('u.posts', 'p', 'p.views >= :views', { views: 0 })
    .getCount();
}

export async function rawAggregate(db: DataSource, input: Input) {
  return db
    .getRepository(Post)
    .createQueryBuilder('p')
    .select('p.authorId', 'author')
    .addSelect('COUNT(*)', 'posts')
    .groupBy('p.authorId')
    .having('COUNT(*) > :least', { least: input.age })
    .getRawMany();
}

export async function rawAndEntities(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .addSelect('u.age * 2', 'double')
    .limit(5)
    .offset(input.offset)
    .getRawAndEntities();
}

export async function distinctOn(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .distinctOn(['u.role'])
    .orderBy('u.role')
    .addOrderBy('u.age', 'DESC', 'NULLS LAST')
    .getRawOne();
}

export async function unknownList(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where('u.id IN (:...ids)', { ids: input.ids })
    .getMany();
}

export async function listAsArray(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where('u.id = ANY(:ids)', { ids: input.ids })
    .getMany();
}

export async function mappedList(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where('u.name IN (:...names)', { names: input.names.map((name) => name.trim()) })
    .getMany();
}

export async function nestedBrackets(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where('u.age > 1')
    .andWhere(
      new Brackets((outer) =>
        outer
          .where('u.role = :role', { role: Role.Editor })
          .orWhere(
            new Brackets((inner) => inner.where('u.name LIKE :name', { name: `%${input.name}%` })),
          ),
      ),
    )
    .getMany();
}

export async function whereCallback(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where(
      (builder) =>
        `u.id IN ${builder.subQuery().select('p.authorId').from(Post, 'p').where('p.views > :views').getQuery()}`,
    )
    .setParameter('views', 5)
    .getMany();
}

export async function fromSubquery(db: DataSource) {
  return db
    .createQueryBuilder()
    .select('n.name')
    .from((sub) => sub.select('u.name', 'name').from(User, 'u'), 'n')
    .getRawMany();
}

export async function selectSubquery(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .addSelect((sub) => sub.select('COUNT(*)').from(Post, 'p').where('p.authorId = u.id'), 'posts')
    .getRawMany();
}

export async function splicedBuilder(db: DataSource, input: Input) {
  const popular = db
    .getRepository(Post)
    .createQueryBuilder('p')
    .select('p.authorId')
    .where('p.views > :views', { views: input.age });
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .where(`u.id IN (${popular.getQuery()})`)
    .setParameters(popular.getParameters())
    .getMany();
}

export async function cloned(db: DataSource) {
  const base = db.getRepository(User).createQueryBuilder('u').where('u.age > 1');
  const narrow = base.clone().andWhere('u.age < 9');
  base.andWhere('u.age < 99');
  return narrow.getCount();
}

export async function mapMany(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .leftJoinAndMapMany('u.written', Post, 'p', 'p.authorId = u.id')
    .getMany();
}

export async function withDeleted(db: DataSource) {
  return db
    .getRepository(Post)
    .createQueryBuilder('p')
    .withDeleted()
    .comment('audit')
    .cache(true)
    .getMany();
}

export async function lockInTransaction(db: DataSource, input: Input) {
  return db.transaction((manager) =>
    manager
      .createQueryBuilder(User, 'u')
      .setLock('pessimistic_write')
      .where('u.id = :id', { id: input.id })
      .getOne(),
  );
}

export async function optionalFilters(db: DataSource, input: Input) {
  const query = db.getRepository(User).createQueryBuilder('u');
  if (input.name) query.andWhere('u.name = :name', { name: input.name });
  if (input.age !== undefined) query.andWhere('u.age > :age', { age: input.age });
  return query.getMany();
}

export async function guardClauses(db: DataSource, input: Input) {
  if (!input.name) throw new Error('no name');
  if (input.ids.length === 0) return [];
  return db.getRepository(User).createQueryBuilder('u').whereInIds(input.ids).getMany();
}

export async function reassigned(db: DataSource, input: Input) {
  let query = db.getRepository(User).createQueryBuilder('u');
  query = input.active ? query.where('u.age > 0') : query;
  query = query.orderBy('u.id');
  return query.getMany();
}

export async function loopOverKnownList(db: DataSource, input: Input) {
  const query = db.getRepository(User).createQueryBuilder('u');
  for (const [index, column] of ['name', 'address.city'].entries())
    query.orWhere(`u.${column} = :value${index}`, { [`value${index}`]: input.name });
  return query.getMany();
}

export async function loopOverUnknownList(db: DataSource, input: Input) {
  const query = db.getRepository(User).createQueryBuilder('u');
  input.names.forEach((name, index) =>
    query.orWhere(`u.name = :n${index}`, { [`n${index}`]: name }),
  );
  return query.getMany();
}

export async function conditionsJoined(db: DataSource, input: Input) {
  const parts = [ADULT];
  const values = {};
  if (input.name) {
    parts.push('u.name <> :name');
    values['name'] = input.name;
  }
  return db
    .getRepository(User)
    .createQueryBuilder(ALIAS)
    .where(parts.join(' AND '), values)
    .getMany();
}

export async function switchOnEnum(db: DataSource, input: Input) {
  const query = db.getRepository(User).createQueryBuilder('u');
  switch (input.role) {
    case Role.Reader:
      query.where('u.age < 50');
      break;
    default:
      query.where('u.age > 50');
  }
  return query.getMany();
}

export async function sortByChoice(db: DataSource, input: Input) {
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .orderBy(`u.${input.sort}`, input.direction)
    .getMany();
}

export async function sortByTable(db: DataSource, input: Input) {
  const columns = { name: 'u.name', age: 'u.age' };
  return db
    .getRepository(User)
    .createQueryBuilder('u')
    .orderBy({ [columns[input.sort]]: input.direction })
    .getMany();
}

export async function helperReturnsBuilder(db: DataSource) {
  return usersWithPosts(db).where(ADULT).getMany();
}

export async function helperExtendsBuilder(db: DataSource, input: Input) {
  return paginate(usersWithPosts(db), input.page, input.size).getManyAndCount();
}

export async function helperChangesBuilder(db: DataSource) {
  const query = db.getRepository(User).createQueryBuilder('u');
  onlyAdults(query);
  return query.getMany();
}

export async function builderInAClass(db: DataSource, input: Input) {
  return new Search(db).named(input.name).run();
}

export async function genericBaseService(db: DataSource) {
  return new UserService(db.getRepository(User)).firstPage();
}

export async function activeRecordBuilder(_db, input: Input) {
  return Tag.named(input.name);
}

export async function queryRunner(db: DataSource) {
  const runner = db.createQueryRunner();
  try {
    return await runner.manager.getRepository(User).createQueryBuilder().getCount();
  } finally {
    await runner.release();
  }
}

export async function relationLoad(db: DataSource, input: Input) {
  return db.createQueryBuilder().relation(User, 'posts').of(input.id).loadMany();
}

export async function treeRoots(db: DataSource) {
  return db.getTreeRepository(Category).findRoots();
}

export async function treeDescendants(db: DataSource, input: Input) {
  return db.getTreeRepository(Category).countDescendants({ id: input.id } as Category);
}

export async function rawSql(db: DataSource, input: Input) {
  return db.query('SELECT * FROM users WHERE id = $1 AND age > $2', [input.id, 3]);
}

export async function rawSqlFromParts(db: DataSource, input: Input) {
  const table = db.getRepository(User).metadata.tableName;
  return db.manager.query(
    `SELECT id FROM "${table}" WHERE id IN (${input.ids.map((_, index) => `$${index + 1}`).join(', ')})`,
    input.ids,
  );
}

export async function insertBuilder(db: DataSource, input: Input) {
  return db
    .createQueryBuilder()
    .insert()
    .into(User)
    .values([{ name: input.name, age: () => '1 + 1' }])
    .orIgnore()
    .execute();
}

export async function updateBuilder(db: DataSource, input: Input) {
  return db
    .createQueryBuilder()
    .update(Post)
    .set({ title: input.name, views: () => 'views + 1' })
    .where('views < :least', { least: 0 })
    .returning('id')
    .execute();
}

export async function deleteBuilder(db: DataSource) {
  return db.getRepository(Post).createQueryBuilder().delete().where('views < 0').execute();
}

export async function softDeleteBuilder(db: DataSource) {
  return db.getRepository(Post).createQueryBuilder().softDelete().where('views < 0').execute();
}

export async function restoreBuilder(db: DataSource) {
  return db.getRepository(Post).createQueryBuilder().restore().where('views < 0').execute();
}

export async function updateById(db: DataSource, input: Input) {
  return db.getRepository(User).update(input.id, { age: input.age });
}

export async function deleteByCondition(db: DataSource) {
  return db.manager.delete(Post, { views: -1 });
}

export async function increment(db: DataSource, input: Input) {
  return db.getRepository(Post).increment({ authorId: input.id }, 'views', 5);
}

export async function insertRow(db: DataSource) {
  return db.getRepository(Tag).insert({ name: 'LOUD' });
}
