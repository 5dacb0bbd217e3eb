import { expect, onTestFinished } from 'vitest';
import { configurationFor, ServerProcess } from './server-process';
import { temporaryProject } from './temporary-project';

export const ENTITIES = `
import { Column, Entity, Index, JoinColumn, JoinTable, ManyToMany, ManyToOne, OneToMany, OneToOne, PrimaryGeneratedColumn } from 'typeorm';

/** Somebody who buys. */
@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  /** Never <b>shown</b>, see [this](command:quit). */
  @Column({ length: 60, select: false }) secret: string;
  @OneToMany(() => Order, (order) => order.customer) orders: Order[];
  @OneToOne(() => Customer) @JoinColumn() partner: Customer;
}

@Entity('orders')
@Index('by_state', ['state'])
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'enum', enum: ['open', 'paid'], default: 'open' }) state: string;
  /** Who pays. */
  @ManyToOne(() => Customer, (customer) => customer.orders, { nullable: false, onDelete: 'CASCADE' })
  customer: Customer;
  @ManyToMany(() => Tag, { cascade: ['insert'], eager: true }) @JoinTable() tags: Tag[];
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id: number;
}
`;

export const SERVICE = `
import { Repository } from 'typeorm';
import { Order } from './entities/shop';

export class Orders {
  constructor(private readonly orders: Repository<Order>) {}

  list(state?: string) {
    const query = this.orders.createQueryBuilder('o').select('o.id').leftJoin('o.customer', 'buyer');
    if (state) query.where('o.state = :state', { state });
    return query.getMany();
  }

  payer(order: Order) {
    return order.customer;
  }

  byCustomer() {
    return this.orders.find({ relations: { customer: true } });
  }
}
`;

/** A server on a small project whose two source files are open. */
export async function openShop() {
  const project = await openFiles(
    { typeorm: '^0.3.20' },
    { 'src/entities/shop.ts': ENTITIES, 'src/orders.ts': SERVICE },
  );
  const { root } = project;
  return { ...project, entities: `${root}/src/entities/shop.ts`, service: `${root}/src/orders.ts` };
}

/** Resolves once the server has settled on all of them. */
export async function openFiles(dependencies: object, files: Record<string, string>) {
  const root = temporaryProject({ 'package.json': JSON.stringify({ dependencies }), ...files });
  const server = new ServerProcess(configurationFor(root));
  onTestFinished(() => server.stop());
  await server.start();

  for (const [name, text] of Object.entries(files)) await server.setText(`${root}/${name}`, text);
  await eventually(() => server.diagnostics.size).toBe(Object.keys(files).length);
  /** The Markdown, with each link cut down to its label. */
  const hover = async (file: string, marked: string): Promise<string | undefined> =>
    (await server.ask('hover', file, marked))?.contents.value.replace(/(?<!\\)\]\(\S+?\)/g, ']');
  return { server, root, hover };
}

export function eventually<Value>(read: () => Value) {
  return expect.poll(read, { timeout: 60_000 });
}
