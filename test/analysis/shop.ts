/** Two related entities, as the first file of a fixture. */
export const SHOP = `
//- entities.ts
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';

/** Someone who buys. */
@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @OneToMany(() => Order, (order) => order.customer) orders: Order[];
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column() state: string;
  @ManyToOne(() => Customer, (customer) => customer.orders) customer: Customer;
}
`;

export const IMPORTS = `
import { Brackets, DataSource, EntityManager, In, Repository, SelectQueryBuilder, FindManyOptions } from 'typeorm';
import { Customer, Order } from './entities';
`;
