import { Repository, type DataSource, type SelectQueryBuilder } from 'typeorm';
import { User } from './entities';

export const ALIAS = 'u';
export const ADULT = `${ALIAS}.age >= 18`;

export function paginate<Entity>(builder: SelectQueryBuilder<Entity>, page: number, size: number) {
  return builder.skip((page - 1) * size).take(size);
}

export function onlyAdults(builder: SelectQueryBuilder<User>): void {
  builder.andWhere(`${builder.alias}.age >= :adult`, { adult: 18 });
}

export function usersWithPosts(db: DataSource) {
  return db
    .getRepository(User)
    .createQueryBuilder(ALIAS)
    .leftJoinAndSelect(`${ALIAS}.posts`, 'post');
}

export abstract class CrudService<Entity> {
  constructor(protected readonly repository: Repository<Entity>) {}

  firstPage() {
    return this.repository.find({ take: 10 });
  }
}

export class UserService extends CrudService<User> {}

export class UserRepository extends Repository<User> {
  constructor(db: DataSource) {
    super(User, db.createEntityManager());
  }

  olderThan(age: number) {
    return this.createQueryBuilder('user').where('user.age > :age', { age }).getMany();
  }
}

export class Search {
  private readonly builder: SelectQueryBuilder<User>;

  constructor(db: DataSource) {
    this.builder = db.getRepository(User).createQueryBuilder('user');
  }

  named(name: string) {
    this.builder.andWhere('user.name = :name', { name });
    return this;
  }

  run() {
    return this.builder.getMany();
  }
}
