import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { normalizePath } from '../../server/model/source';
import { folderWith } from '../cli/run-cli';

export const ENTITIES = `import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
@Entity() export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Purchase, (purchase) => purchase.customer) purchases!: Purchase[];
}
@Entity() export class Purchase {
  @PrimaryGeneratedColumn() id!: number;
  @Index() @Column() reference!: string;
  @Column() note!: string;
  @Index() @ManyToOne(() => Customer, (customer) => customer.purchases) customer!: Customer;
}
`;

export const SERVICE = `import { DataSource } from 'typeorm';
import { Customer, Purchase } from './entities';
export class Shop {
  constructor(private readonly db: DataSource) {}
  byReference(reference: string) {
    return this.db.getRepository(Purchase).findBy({ reference });
  }
  customer(id: number) {
    return this.db.getRepository(Customer).findOneBy({ id });
  }
  notes(id: number) {
    return this.db.query('SELECT note FROM purchase WHERE id = $1', [id]);
  }
  search(id: number, newest: boolean) {
    const query = this.db.getRepository(Purchase).createQueryBuilder('p');
    if (newest) query.where('p.id > :id', { id }).orderBy('p.id').limit(5);
    else query.where('p.id = :id', { id });
    return query.getMany();
  }
}
`;

/** A small shop, or `files`, in one commit. */
export function repository(files = { 'src/entities.ts': ENTITIES, 'src/shop.ts': SERVICE }) {
  const root = normalizePath(folderWith(files));
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.invalid', ...args], {
      cwd: root,
      encoding: 'utf8',
      env: { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' },
      stdio: 'pipe',
    }).trim();
  const commit = () => {
    git('add', '--all');
    git('commit', '--message=A change');
    return git('rev-parse', 'HEAD');
  };
  const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
  const write = (file, text) => {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  };
  const edit = (file, from, to) => {
    const edited = read(file).replace(from, () => to);
    if (edited === read(file)) throw new Error(`${file} has no ${from}`);
    write(file, edited);
  };
  git('init', '--initial-branch=main');
  return { root, git, commit, read, write, edit, base: commit() };
}
