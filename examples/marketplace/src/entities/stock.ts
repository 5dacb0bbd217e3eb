import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { ProductVariant } from './catalog';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Warehouse extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @Column() name!: string;
  @Column() country!: string;
}

@Entity()
export class StockLevel extends Model {
  @BelongsTo(() => Warehouse) warehouse!: Warehouse;
  @BelongsTo(() => ProductVariant) variant!: ProductVariant;
  @Column() onHand!: number;
}

@Entity()
export class StockMovement extends Model {
  @BelongsTo(() => StockLevel) level!: StockLevel;
  @BelongsTo(() => User) movedBy!: User;
  @Column() quantity!: number;
  @Column() reason!: string;
}
