import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { BelongsTo, Model } from './model';

@Entity()
export class Shop extends Model {
  @BelongsTo(() => User) owner!: User;
  @Column({ unique: true }) name!: string;
  @Column({ unique: true }) slug!: string;
  @Column({ nullable: true }) description?: string;
}

@Entity()
export class ShopMember extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => User) user!: User;
  @Column() canRefund!: boolean;
}

@Entity()
export class ShopPolicy extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() kind!: string;
  @Column() text!: string;
}

@Entity()
export class ShopFollower extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => User) user!: User;
}
