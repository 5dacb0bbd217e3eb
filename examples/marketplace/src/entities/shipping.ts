import { Column, Entity } from 'typeorm';
import { BelongsTo, Model } from './model';
import { Order } from './orders';
import { Shop } from './shops';

@Entity()
export class Carrier extends Model {
  @Column({ unique: true }) name!: string;
}

@Entity()
export class ShippingRate extends Model {
  @BelongsTo(() => Shop) shop!: Shop;
  @BelongsTo(() => Carrier) carrier!: Carrier;
  @Column() country!: string;
  @Column() priceCents!: number;
}

@Entity()
export class Shipment extends Model {
  @BelongsTo(() => Order) order!: Order;
  @BelongsTo(() => ShippingRate) rate!: ShippingRate;
  @Column({ nullable: true }) trackingCode?: string;
}

@Entity()
export class ShipmentScan extends Model {
  @BelongsTo(() => Shipment) shipment!: Shipment;
  @Column() place!: string;
}
