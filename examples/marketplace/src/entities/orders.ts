import { Column, Entity, ManyToOne, OneToMany } from 'typeorm';
import { Address, User } from './accounts';
import { ProductVariant } from './catalog';
import { BelongsTo, Model } from './model';
import { Coupon } from './promotions';
import { Shop } from './shops';

@Entity()
export class Order extends Model {
  /** Its key is left without an index on purpose, as is that of the lines. */
  @ManyToOne(() => User, { nullable: false })
  buyer!: User;

  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => Address) address!: Address;
  @BelongsTo(() => Coupon, { nullable: true }) coupon?: Coupon;
  @Column() status!: string;
  @Column() totalCents!: number;
  @Column() placedAt!: Date;

  @OneToMany(() => OrderLine, (line) => line.order)
  lines!: OrderLine[];
}

@Entity()
export class OrderLine extends Model {
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false, onDelete: 'CASCADE' })
  order!: Order;

  @BelongsTo(() => ProductVariant) variant!: ProductVariant;
  @Column() quantity!: number;
  @Column() priceCents!: number;
}

@Entity()
export class OrderEvent extends Model {
  @BelongsTo(() => Order) order!: Order;
  @BelongsTo(() => User, { nullable: true }) actor?: User;
  @Column() kind!: string;
}
