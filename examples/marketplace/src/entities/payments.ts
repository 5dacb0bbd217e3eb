import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { BelongsTo, Model } from './model';
import { Order } from './orders';
import { Shop } from './shops';

@Entity()
export class PaymentMethod extends Model {
  @BelongsTo(() => User) user!: User;
  @Column() provider!: string;
  @Column() lastDigits!: string;
}

@Entity()
export class Payment extends Model {
  @BelongsTo(() => Order) order!: Order;
  @BelongsTo(() => PaymentMethod) method!: PaymentMethod;
  @Column() amountCents!: number;
  @Column({ nullable: true }) capturedAt?: Date;
}

@Entity()
export class Refund extends Model {
  @BelongsTo(() => Payment) payment!: Payment;
  @BelongsTo(() => User) approvedBy!: User;
  @Column() amountCents!: number;
}

@Entity()
export class PayoutAccount extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() iban!: string;
}

@Entity()
export class Payout extends Model {
  @BelongsTo(() => PayoutAccount) account!: PayoutAccount;
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() amountCents!: number;
  @Column({ nullable: true }) paidAt?: Date;
}

@Entity()
export class PayoutItem extends Model {
  @BelongsTo(() => Payout) payout!: Payout;
  @BelongsTo(() => Payment) payment!: Payment;
  @Column() feeCents!: number;
}
