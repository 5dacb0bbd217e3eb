// These are the forms of TypeORM 0.2.
import {
  createQueryBuilder,
  EntityRepository,
  getConnection,
  getCustomRepository,
  getManager,
  getRepository,
  In,
  Like,
  Repository,
} from 'typeorm';
import { Post, Tag, User } from './entities';
import type { Input } from './main';

@EntityRepository(User)
class Users extends Repository<User> {
  named(name: string) {
    return this.find({ name });
  }
}

export async function findOneById(_db, input: Input) {
  return getRepository(User).findOne(input.id);
}

export async function findOneByIdWithRelations(_db, input: Input) {
  return getRepository(User).findOne(input.id, { relations: ['posts', 'posts.tags'] });
}

export async function findByConditions(_db, input: Input) {
  return getRepository(User).find({ name: Like(input.name), id: In(input.ids) });
}

export async function findByIds(_db, input: Input) {
  return getManager().findByIds(User, input.ids);
}

export async function findWithJoin() {
  return getRepository(Post).find({
    join: { alias: 'p', leftJoinAndSelect: { author: 'p.author' } },
    where: 'author.age > 5',
  });
}

export async function findWithCallback(_db, input: Input) {
  return getRepository(Post).find({
    take: 5,
    where: (builder) => void builder.where('views > :views', { views: input.age }),
  });
}

export async function findByRelationId(_db, input: Input) {
  return getRepository(User).find({
    where: { profile: input.id },
    select: ['id', 'name'],
    order: { name: 'DESC' },
  });
}

export async function globalBuilder(_db, input: Input) {
  return createQueryBuilder(User, 'u').where({ name: input.name }).getMany();
}

export async function connectionBuilder() {
  return getConnection().createQueryBuilder().select('t').from(Tag, 't').getMany();
}

export async function customRepository(_db, input: Input) {
  return getCustomRepository(Users).named(input.name);
}
