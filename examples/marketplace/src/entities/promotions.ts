import { Column, Entity, JoinTable, ManyToMany } from 'typeorm';
import { Product } from './catalog';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Promotion extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() name!: string;
  @Column() percentOff!: number;
  @Column() endsAt!: Date;
  @ManyToMany(() => Product) @JoinTable() products!: Product[];
}

@Entity()
export class Coupon extends Model {
  @BelongsTo(() => Promotion) promotion!: Promotion;
  @Column({ unique: true }) code!: string;
  @Column() usesLeft!: number;
}
