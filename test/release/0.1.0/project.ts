/** A project that makes release 0.1.0 print each of its JSON fields. */
export const PROJECT = {
  'package.json': '{ "name": "shop", "dependencies": { "typeorm": "0.3" } }',
  'src/entities.ts': `
import { Check, ChildEntity, Column, Entity, Index, JoinTable, ManyToMany, ManyToOne, OneToMany,
  PrimaryGeneratedColumn, TableInheritance, ViewColumn, ViewEntity } from 'typeorm';
import { mystery } from 'a-package-that-is-not-installed';

@Entity() @TableInheritance({ column: { type: 'varchar', name: 'kind' } })
export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 80 }) name!: string;
  @OneToMany(() => Sale, (sale) => sale.customer, { cascade: ['insert'] }) sales!: Sale[];
}

@ChildEntity()
export class Company extends Customer {}

@Entity({ schema: 'extra' })
export class Tag {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @ManyToOne(() => Tag) parent!: Tag;
  @Column(mystery()) label!: string;
}

@Entity() @Check('total >= 0') @Index('by_hand', { synchronize: false })
@Index(['total'], { where: 'total > 1000000' })
export class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) total!: number;
  @Column({ generatedType: 'STORED', asExpression: 'total * 2' }) twice!: number;
  @Column({ type: 'enum', enum: ['open', 'paid'] }) state!: string;
  @Column('text', { array: true }) notes!: string[];
  @Index({ spatial: true }) @Column('point') place!: string;
  @ManyToOne(() => Customer, (customer) => customer.sales, { onDelete: 'CASCADE', onUpdate: 'CASCADE' })
  customer!: Customer;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@ViewEntity({ expression: 'SELECT id FROM sale' })
export class SaleId {
  @ViewColumn() id!: number;
}`,
  'src/account.ts': `
import { Model, PrimaryColumn, TableModel } from 'alapa';

@TableModel()
export class Account extends Model {
  @PrimaryColumn('increment') id!: number;
  protected includeFields = ['id'];
}`,
  'src/sales.ts': `
import { Like, type Repository } from 'typeorm';
import { mystery } from 'a-package-that-is-not-installed';
import { Customer, Sale, Tag } from './entities';

export class Sales {
  constructor(private sales: Repository<Sale>, private customers: Repository<Customer>) {}

  page(customerId: number, pageNumber: number, isOpen: boolean, order: 'ASC' | 'DESC') {
    const query = this.sales.createQueryBuilder('s').leftJoinAndSelect('s.customer', 'c');
    if (isOpen) query.where("s.state = 'open'");
    query.andWhere('s.customerId = :customerId', { customerId }).orderBy('s.id', order);
    return query.skip(pageNumber * 10).take(10).getMany();
  }

  search(term: string) {
    return this.customers.findBy({ name: Like(\`%\${term}%\`) });
  }

  unresolved() {
    return this.sales.createQueryBuilder('s').where(mystery()).getRawMany();
  }

  tenant() {
    return this.sales.query("SET app.tenant = '7'; SELECT * FROM absent");
  }

  tags() {
    return this.sales.manager.find(Tag, { relations: { parent: true }, take: 2 });
  }
}`,
};

/** Its database, which has drifted. */
export const DATABASE = `
  CREATE EXTENSION hypopg;
  CREATE TABLE customer AS SELECT n AS id, md5(n::text)::varchar(80) AS name, 'Customer' AS kind
    FROM generate_series(1, 20000) n;
  CREATE TABLE sale AS SELECT n AS id, n AS total, n AS twice, 'open' AS state, '{}'::text[] AS notes,
    point(0, 0) AS place, n % 5000 AS "customerId" FROM generate_series(1, 50000) n;
  ALTER TABLE customer ADD PRIMARY KEY (id);
  ALTER TABLE sale ADD PRIMARY KEY (id);
  ANALYZE`;

/** The command lines whose output, taken together, has the fields. `URL` stands for the database. */
export const RUNS = {
  schema: ['schema --format json'],
  sql: [
    `sql ${[13, 17, 21, 25, 29].map((line) => `src/sales.ts:${line}:12`).join(' ')} --format json`,
  ],
  explain: [
    'explain src/sales.ts:13:12 --set pageNumber=0 --analyze --db URL --format json',
    'explain src/sales.ts:17:12 --db URL --format json',
    'explain src/sales.ts:25:12 --db URL --format json',
  ],
  check: ['check --format json'],
  sarif: ['check --format sarif'],
  drift: ['drift --db URL --format json'],
  review: ['review --db URL --format json'],
};
